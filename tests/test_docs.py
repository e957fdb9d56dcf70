"""The manual's examples run, its links lead somewhere, and it leaves nothing out."""

import re
import shlex

import pytest
import typer
from fastapi.testclient import TestClient

from app import notebook
from app.api.main import create_app
from app.cli.main import cli
from app.config.load import load_config
from app.config.schema import RegionTable, WebhookTable
from app.config.settings import Settings
from app.models.registry import MODELS
from app.operations.service import Service
from tests.support.command import Command
from tests.support.data import ROOT

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
COMMANDS = typer.main.get_command(cli).commands


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def shell_lines(*pages):
    script = "".join(block for page in pages for block in blocks(page, "sh")).replace("\\\n", " ")
    return [words for line in script.splitlines() if (words := shlex.split(line, comments=True))]


@pytest.fixture
def workspace(shared, tmp_path, monkeypatch):
    """A working directory with the catalogues and examples that the manual names."""
    for path in (*(shared / "data").glob("*.csv"), ROOT / "examples"):
        (tmp_path / path.name).symlink_to(path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def transcript(page):
    """Each command of the page's console blocks, with the output that is shown for it."""
    for step in "".join(blocks(page, "console")).split("$ quakecast ")[1:]:
        command, shown = step.split("\n", 1)
        yield shlex.split(command), shown


def numbers(output):
    return re.findall(r"\d+(?:\.\d+)?", output)


def run_shell_examples(quakecast, *pages):
    ran = 0
    for program, *arguments in shell_lines(*pages):
        if program == "export":
            quakecast.settings |= dict(argument.split("=", 1) for argument in arguments)
        elif program == "quakecast" and arguments[0] != "serve":
            quakecast(*arguments)
            ran += 1
        elif program == "curl":
            with quakecast.environment(), TestClient(create_app(Service())) as client:
                assert client.get(arguments[-1].removeprefix("localhost:8000")).status_code == 200
    return ran


@pytest.fixture
def quakecast(workspace, monkeypatch):
    """The command, without the models that are slow to fit."""
    for name in [name for name, spec in MODELS.items() if spec.slow]:
        monkeypatch.delitem(MODELS, name)
    return Command(workspace)


def test_the_tutorial_prints_the_numbers_it_shows_and_the_reference_examples_run(quakecast, workspace):
    for arguments, shown in transcript("tutorial.md"):
        output = quakecast(*arguments)
        printed = iter(numbers(output))
        assert all(number in printed for number in numbers(shown)), output
    assert all((workspace / file).stat().st_size for file in ("ridgecrest.png", "report/index.html"))
    quakecast("fit", "--model", "hmm-east-west")
    assert run_shell_examples(quakecast, "README.md", "api.md") >= 6


def test_the_commands_that_repeat_the_papers_run(quakecast):
    assert run_shell_examples(quakecast, "papers.md") >= 8


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_exist_links_hold_and_toml_loads(page, tmp_path):
    for name, rest in re.findall(
        r"(?m)(?:^|`|^\$ )quakecast ([a-z][a-z-]*)([^`\n]*)", text(page).replace("\\\n", " ")
    ):
        flags = {flag for option in COMMANDS[name].params for flag in (*option.opts, *option.secondary_opts)}
        assert set(re.findall(r"--[a-z0-9-]+", rest)) <= flags | {"--help"}, name
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / (file or page)
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
    for block in blocks(page, "toml"):
        (tmp_path / "example.toml").write_text(block)
        assert load_config(tmp_path / "example.toml").regions


def test_the_notebook_example_runs(workspace, capsys):
    exec(blocks("api.md", "python")[0], {})
    probability, large, gain, hotspots, hours = map(float, capsys.readouterr().out.split())
    assert 0.2 < probability < 0.4
    assert 0.3 < large < 1.5
    assert abs(gain) < 0.02
    assert min(hotspots, hours) > 1


def test_the_example_model_can_be_backtested(workspace, monkeypatch):
    scope = {}
    exec(blocks("architecture.md", "python")[0], scope)
    monkeypatch.setitem(MODELS, "shrunk", scope["SHRUNK"])
    history = notebook.read_history("california_m3_1932_2019.csv")
    scores = notebook.backtest("shrunk", history, "2015-01-01", "2019-01-01", train_start="1972-01-01")
    assert scores.timing.horizons[0].brier == pytest.approx(
        scores.timing.horizons[0].baseline_brier, rel=0.02
    )


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if page != "README.md" and f"docs/{page}" not in text("README.md")] == []


def test_every_route_command_setting_key_and_model_is_documented(local):
    routes = create_app(local.service).openapi()["paths"]
    wanted = {
        "api.md": [*(path.replace("/v1/regions/{region}", "…") for path in routes), *COMMANDS],
        "configuration.md": [
            *(f"QUAKECAST_{name.upper()}" for name in Settings.model_fields),
            *RegionTable.model_fields,
            *WebhookTable.model_fields,
        ],
        "methods.md": MODELS,
    }
    assert [name for page, names in wanted.items() for name in names if f"`{name}" not in text(page)] == []
