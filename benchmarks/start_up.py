"""How soon the command answers, and how soon a first start with no event service serves the demo."""

import os
import subprocess
import sys
import time
from unittest import mock

from benchmarks.harness import Result, at_most, timed
from benchmarks.installation import scratch, settings_of
from tests.support.running import Server, eventually

DEMO = "/v1/regions/demo"


def run() -> list[Result]:
    def python(*arguments: str) -> float:
        return timed(
            lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), repeats=9
        )[0]

    results = [
        at_most(
            "`quakecast --help`",
            "Importing Typer",
            python("-m", "app", "--help"),
            python("-c", "import typer"),
            "s",
            3,
        )
    ]
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch() / "numba")):
        for state in ("cold", "warm"):
            began = time.perf_counter()
            with Server(**settings_of(f"demo-{state}")) as server:
                server.json_when_ready(f"{DEMO}/forecast")
                first = time.perf_counter() - began
                eventually(lambda: "ensemble" in server.get(DEMO).json()["models"], seconds=900)
                job = f"First demo forecast, compiled code {state}"
                results.append(
                    at_most(job, "Its slowest model's first fit", first, time.perf_counter() - began, "s", 1)
                )
    return results
