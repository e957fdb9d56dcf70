"""The small earthquakes that a network misses in the wake of a large one."""

import math

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog

LONGEST_DAYS = 10.0
"""No shock blinds the network for longer than this."""

_DROP, _RECOVERY = 4.5, 0.75
_LEAST_EXCESS = 2.0  # a shock this little above completeness hides others for under a minute
_STEP = 0.1


def thresholds(events: Catalog, completeness: float, time_days: Floats) -> Floats:
    """The completeness at each of the rising times: M − 4.5 − 0.75 log₁₀(days since a shock of size M)."""
    raised = np.full(len(time_days), completeness)
    shocks = events.above(completeness + _LEAST_EXCESS)
    for start, magnitude in zip(shocks.time_days.tolist(), shocks.magnitude.tolist(), strict=True):
        end = start + min(10 ** ((magnitude - _DROP - completeness) / _RECOVERY), LONGEST_DAYS)
        rows = slice(time_days.searchsorted(start, "right"), time_days.searchsorted(end))
        blind = magnitude - _DROP - _RECOVERY * np.log10(time_days[rows] - start)
        raised[rows] = np.maximum(raised[rows], np.minimum(blind, magnitude))
    return raised


def change_times(events: Catalog, completeness: float) -> Floats:
    """Times between which `thresholds` changes by no more than a tenth of a unit."""
    shocks = events.above(completeness + _LEAST_EXCESS)
    times = [shocks.time_days]
    for start, magnitude in zip(shocks.time_days.tolist(), shocks.magnitude.tolist(), strict=True):
        levels = completeness + _STEP * np.arange(math.ceil((magnitude - completeness) / _STEP))
        times.append(start + np.minimum(10 ** ((magnitude - _DROP - levels) / _RECOVERY), LONGEST_DAYS))
    return np.unique(np.concatenate(times))
