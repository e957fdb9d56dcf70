"""How soon the command answers, and how soon a first start or a first advisory does with nothing compiled."""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.harness import Result, at_most, california_file, timed
from benchmarks.installation import scratch, settings_of, usage
from benchmarks.release import RELEASE, release_folder
from tests.support.data import ROOT
from tests.support.running import Server, environment

_PATIENCE_SECONDS = 900


def run() -> list[Result]:
    for folder in (ROOT, release_folder()):  # as pip does
        compileall.compile_dir(folder / "app", quiet=1)
    (ours_s, ours_cpu_s), (theirs_s, theirs_cpu_s) = _first_forecast(ROOT), _first_forecast(release_folder())
    cache = _empty_cache()
    cold_s, warm_s = _advisory_seconds(cache), _advisory_seconds(cache)
    help_s, typer_s = _python_seconds("-m", "app", "--help"), _python_seconds("-c", "import typer")
    return [
        at_most("`quakecast --help`", "Importing Typer", help_s, typer_s, "s", 3),
        at_most(
            "First start to the first forecast, empty cache",
            RELEASE,
            ours_s,
            theirs_s,
            "s",
            0.5,
            f"{ours_cpu_s:.0f} s of CPU beside {theirs_cpu_s:.0f} s. A first advisory from a file takes "
            f"{cold_s:.1f} s of CPU, and the next {warm_s:.1f} s.",
        ),
    ]


class _FirstStart(Server):
    """The `app` in a folder, with no event service, an empty database and an empty Numba cache."""

    def __init__(self, folder: Path) -> None:
        super().__init__(**settings_of(f"start-{folder.name}"))
        self._command.insert(1, "-P")
        self._environment |= _empty_cache() | {"PYTHONPATH": str(folder)}


def _first_forecast(folder: Path) -> tuple[float, float]:
    """Seconds until the demo's forecast is served: by the clock, and of CPU in the server and its workers."""
    began = time.perf_counter()
    with _FirstStart(folder) as server:
        while server.get("/v1/regions/demo/forecast").status_code != 200:
            assert time.perf_counter() - began < _PATIENCE_SECONDS, server.log
            time.sleep(0.2)
        took, process = time.perf_counter() - began, psutil.Process(server.process.pid)
        return took, sum(sum(each.cpu_times()[:4]) for each in (process, *process.children(recursive=True)))


def _advisory_seconds(cache: dict[str, str]) -> float:
    """CPU time for Ridgecrest's M7.1, a day later."""
    arguments = "advisory", "ci38457511", "--catalog", california_file(), "--at", "2019-07-07"
    return usage(environment(**settings_of("advisory")) | cache, *arguments)[0]


def _empty_cache() -> dict[str, str]:
    return {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch())}


def _python_seconds(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True), repeats=9)[0]
