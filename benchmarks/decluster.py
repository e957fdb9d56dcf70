"""Gardner–Knopoff on the California catalogue."""

import numpy as np

from app.seismicity.decluster import decluster
from benchmarks.harness import Result, california_catalog, speedup, timed
from tests.support import seismostats


def run() -> list[Result]:
    catalog = california_catalog()
    frame = seismostats.frame_of(catalog)
    seismostats.mainshocks(frame[:10])
    ours_s, ours = timed(lambda: decluster(catalog), repeats=7)
    theirs_s, theirs = timed(lambda: seismostats.mainshocks(frame))
    assert np.array_equal(ours, theirs), "the labels differ"
    return [speedup(f"Decluster {len(catalog):,} events", "SeismoStats", ours_s, theirs_s, 500)]
