"""A fitted California, served at a time of the benchmark's choosing by this tree or by the last release."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import httpx
import numpy as np
import psutil

from app.seismicity.california import california
from benchmarks.installation import NO_EVENT_SERVICE, scratch
from tests.support.data import ROOT
from tests.support.running import environment, eventually, free_port

REGION = "/v1/regions/california"


@dataclass(frozen=True)
class Served:
    process: subprocess.Popen[str]
    port: int
    client: httpx.Client

    def set_clock(self, now: datetime, speed: float = 1.0) -> None:
        print(now.isoformat(), speed, file=self.process.stdin, flush=True)

    def cpu_seconds(self) -> float:
        return sum(psutil.Process(self.process.pid).cpu_times()[:2])


def fitted(name: str, commands: list[list[object]], tree: Path = ROOT, **settings: object) -> Path:
    """A copy of the database that these commands make. With BENCHMARK_FITS, that folder keeps the first."""
    made = Path(os.environ.get("BENCHMARK_FITS") or scratch()) / f"{name}.db"
    if not made.exists():
        variables = _variables(scratch() / f"{name}-making.db", tree, settings)
        for arguments in (*commands, ["backup", made]):
            command = [sys.executable, "-P", "-m", "app", *map(str, arguments)]
            subprocess.run(command, env=variables, capture_output=True, check=True)
    return Path(shutil.copy(made, scratch() / f"{name}-copy.db"))


@contextmanager
def serving(
    database: Path, now: datetime, tree: Path = ROOT, poll: bool = False, **settings: object
) -> Iterator[Served]:
    """The crowd comes from one address, so the limit on each client is lifted."""
    port, variables = free_port(), _variables(database, tree, settings | {"costly_per_minute": 10**9})
    command = [sys.executable, "-P", ROOT / "benchmarks" / "replay_server.py", str(port), *["poll"] * poll]
    with (
        subprocess.Popen(command, env=variables, stdin=subprocess.PIPE, text=True) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=300, trust_env=False) as client,
    ):

        def answers() -> bool:
            assert process.poll() is None, "the server ended"
            with suppress(httpx.TransportError):
                return client.get(f"{REGION}/forecast").is_success
            return False

        try:
            served = Served(process, port, client)
            served.set_clock(now)
            eventually(answers, 600)
            yield served
        finally:
            process.kill()


def random_places(seed: int = 0) -> Iterator[str]:
    """Queries for places anywhere in the region, none twice."""
    grid, random = california().grid, np.random.default_rng(seed)
    while True:
        cell, (north, east) = random.integers(len(grid)), random.random(2) * grid.cell_degrees
        yield f"latitude={grid.latitude[cell] + north:.5f}&longitude={grid.longitude[cell] + east:.5f}"


def _variables(database: Path, tree: Path, settings: dict[str, object]) -> dict[str, str]:
    values = {"database_url": f"sqlite:///{database}", "fdsn_url": NO_EVENT_SERVICE, "config": ""}
    return environment(**values | settings) | {"PYTHONPATH": str(tree)}
