"""Gardner–Knopoff on the California catalogue: the function, and the whole command."""

import resource
import subprocess
import sys
import time

import numpy as np

from app.seismicity.decluster import decluster
from benchmarks.harness import Result, california_catalog, california_file, speedup, timed
from tests.support import seismostats


def command() -> tuple[float, list[str]]:
    """The CPU seconds of `quakecast decluster`, from the interpreter's start, and the rows that it prints."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    arguments = [sys.executable, "-m", "app", "decluster", str(california_file())]
    printed = subprocess.run(arguments, check=True, capture_output=True, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed.splitlines()[1:]


def run() -> list[Result]:
    catalog = california_catalog()
    frame = seismostats.frame_of(catalog)
    seismostats.mainshocks(frame[:10])
    ours_s, ours = timed(lambda: decluster(catalog), repeats=7)
    began = time.process_time()
    theirs_s, theirs = timed(lambda: seismostats.mainshocks(frame))
    theirs_cpu_s = time.process_time() - began
    assert np.array_equal(ours, theirs), "the labels differ"
    command_s, rows = min(command() for _ in range(5))
    printed = [float(row.split(",")[2]) for row in rows]
    assert np.array_equal(printed, catalog.latitude[theirs]), "the command prints other mainshocks"
    return [
        speedup(f"Decluster {len(catalog):,} events", "SeismoStats", ours_s, theirs_s, 500),
        speedup("The whole `decluster` command, CPU time", "SeismoStats' call", command_s, theirs_cpu_s, 15),
    ]
