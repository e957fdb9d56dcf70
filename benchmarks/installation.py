"""A database for the benchmarks of the whole service: real California events, moved to end just now."""

import atexit
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from app.seismicity.times import iso, to_days
from benchmarks.harness import california_catalog
from tests.support.running import environment
from tests.support.world import write_csv

NO_EVENT_SERVICE = "http://127.0.0.1:9/fdsnws/event/1"
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


@cache
def scratch() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="quakecast-bench-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def catalog_file(copies: int) -> Path:
    """The catalogue, repeated end to end so that the history is `copies` times as long."""
    catalog = california_catalog()
    length = catalog.time_days[-1] - catalog.time_days[0] + 1
    shift = to_days(datetime.now(UTC)) - catalog.time_days[-1] - 0.01
    events = list(zip(*(column.tolist() for column in catalog.columns), strict=True))
    rows = (
        (
            iso(round(time + shift - back * length, 6)),
            north,
            east,
            "" if km != km else km,
            size,
            f"c{back}{name}",
        )
        for back in reversed(range(copies))
        for time, north, east, km, size, name in events
    )
    return write_csv(scratch() / f"california-{copies}.csv", rows)


def settings_of(name: str) -> dict[str, str]:
    return {"database_url": f"sqlite:///{scratch() / name}.db", "fdsn_url": NO_EVENT_SERVICE, "config": ""}


def start(name: str, *arguments: object) -> subprocess.Popen[bytes]:
    """A command on the named database."""
    command, quiet = [sys.executable, "-m", "app", *map(str, arguments)], subprocess.DEVNULL
    return subprocess.Popen(command, env=environment(**settings_of(name)), stdout=quiet, stderr=quiet)


def usage(variables: dict[str, str], *arguments: object) -> tuple[float, float]:
    """A command's CPU seconds and peak MB. A small process starts it, as the peak is inherited."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "app", *map(str, arguments)]
    seconds, kilobytes = subprocess.run(
        command, env=variables, capture_output=True, check=True
    ).stdout.split()
    return float(seconds), float(kilobytes) / 1024


def complete(name: str, *arguments: object) -> None:
    assert start(name, *arguments).wait() == 0, f"quakecast {arguments[0]} failed"


@cache
def _fitted() -> Path:
    complete("fitted", "import", catalog_file(1), "--through", iso(datetime.now(UTC)))
    complete("fitted", "fit")
    return scratch() / "fitted.db"


def fitted_copy(name: str) -> dict[str, str]:
    """The settings of a new database that holds the catalogue and a fit of every model."""
    complete(_fitted().stem, "backup", scratch() / f"{name}.db")
    return settings_of(name)
