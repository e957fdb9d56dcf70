"""Install the oldest version that pyproject.toml allows of every dependency, and run Quakecast on them.

    python scripts/check_lower_bounds.py

Run it with the oldest supported Python. It builds a scratch environment, so it needs the package index, and
takes a few minutes. What the dependencies need in turn, and the test tools, are the newest that fit.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOOLS = ("hypothesis", "pytest", "pytest-xdist")
TESTS = (
    "tests/api/test_caching.py",
    "tests/api/test_places.py",
    "tests/cli/test_commands.py",
    "tests/exports/test_basemap.py",
    "tests/operations/publishing/test_webhooks.py",
    "tests/sources/test_tables.py",
    "tests/store/test_database.py",
    "tests/store/test_leadership.py",
    "tests/store/test_migrations.py",
    "tests/faults/test_first_start.py",
)
"""A smoke run. The tests against the peers are left out, since those need newer versions."""


def lowest_requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["postgres"]
    if unbounded := [each for each in requirements if ">=" not in each]:
        sys.exit(f"No lower bound: {', '.join(unbounded)}")
    return [re.sub(r">=([^,;]+)[^;]*", r"==\1", each, count=1) for each in requirements]


def main(tests: list[str]) -> int:
    with tempfile.TemporaryDirectory(prefix="quakecast-lowest-") as folder:
        python = Path(folder, "bin", "python")
        steps = (
            [sys.executable, "-m", "venv", folder],
            [python, "-m", "pip", "install", "--quiet", "--no-compile", ROOT, *lowest_requirements(), *TOOLS],
            [python, "-m", "pytest", "-q", "--disable-warnings", "-p", "no:cacheprovider", *(tests or TESTS)],
        )
        for step in steps:
            if status := subprocess.run(step, cwd=ROOT).returncode:
                return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
