PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

# Modules are compiled when first imported, which is far quicker than compiling all that is installed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test check tests quick-tests lint bench clean

run: $(VENV)/.run
	$(BIN)/quakecast serve

# The linters run beside the tests, and a failure of either fails the whole.
test: $(VENV)/.dev
	@$(MAKE) --no-print-directory --jobs 2 lint tests

check: $(VENV)/.dev
	@$(MAKE) --no-print-directory --jobs 2 lint quick-tests

tests: $(VENV)/.dev
	$(PYTEST)

quick-tests: $(VENV)/.dev
	$(PYTEST) --quiet -m "not slow"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) dist .mypy_cache .ruff_cache .pytest_cache .hypothesis .import_linter_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Quakecast needs Python 3.11 or later")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[postgres,dev]'
	touch $@ $(VENV)/.run
