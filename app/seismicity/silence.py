"""When a time without events is too long to be merely quiet. Files, backfills and polls share this rule.

The limit is twelve times the 90th percentile of the gaps on the quieter side, and at least a week. Without
clustering that is 28 mean gaps. The percentile is taken over the nearest 50 gaps and over the nearest 500,
and the larger counts, so that the calm after an aftershock sequence is not measured against the sequence.
"""

import math

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.coverage import Interval

UNJUDGED_DAYS = 90.0
"""The limit where neither side has ten events."""

_NEIGHBOURS, _FEWEST_GAPS = (50, 500), 9
_FACTOR, _SHORTEST_DAYS = 12, 7.0
_THINNING = 20


def silences(
    time_days: Floats, start_days: float, end_days: float, unjudged_days: float = UNJUDGED_DAYS
) -> list[Interval]:
    """The stretches of a period that exceed the limit. `time_days` is sorted, and may reach beyond it."""
    return _too_long(_active_days(time_days), start_days, end_days, unjudged_days)


def thin_stretches(time_days: Floats, start_days: float, end_days: float) -> list[Interval]:
    """The stretches with a few events in place of many: the same rule, for every twentieth event."""
    times = _active_days(time_days)
    return [
        stretch
        for first in range(0, _THINNING, _THINNING // 4)
        for stretch in _too_long(times[first::_THINNING], start_days, end_days, math.inf)
    ]


def longest_silence_days(time_days: Floats, at_days: float) -> float | None:
    """The limit for the gap around `at_days`; None if there are too few events to judge."""
    times = _active_days(time_days)
    limit = float(_limits(times, np.array([at_days]), max(_NEIGHBOURS))[0])
    return None if math.isnan(limit) else limit


def _active_days(time_days: Floats) -> Floats:
    """The first and last of each day's events, so that a burst does not set the usual gap."""
    day = np.floor(time_days)
    return time_days[(np.diff(day, prepend=-np.inf) > 0) | (np.diff(day, append=np.inf) > 0)]


def _too_long(times: Floats, start_days: float, end_days: float, unjudged_days: float) -> list[Interval]:
    edges = np.concatenate(([start_days], times[(times > start_days) & (times < end_days)], [end_days]))
    gaps = np.column_stack((edges[:-1], edges[1:]))[np.diff(edges) > _SHORTEST_DAYS]
    for reach in _NEIGHBOURS:  # the nearest neighbours clear most gaps cheaply
        limits = _limits(times, gaps.mean(axis=1), reach)
        gaps = gaps[gaps[:, 1] - gaps[:, 0] > np.where(np.isnan(limits), unjudged_days, limits)]
    return [(first, last) for first, last in gaps.tolist()]


def _limits(times: Floats, at_days: Floats, reach: int) -> Floats:
    """The limit in days at each of `at_days`, from at most `reach` neighbours; NaN if there are too few."""
    padded = np.pad(np.diff(times), reach + 1, constant_values=np.inf)
    own = times.searchsorted(at_days) + reach
    usual = np.full(len(at_days), np.nan)
    for count in (count for count in _NEIGHBOURS if count <= reach):
        for side in (-1, 1):
            gaps = np.sort(padded[own[:, None] + side * np.arange(1, count + 1)], axis=1)
            known = np.isfinite(gaps).sum(axis=1)
            percentile = gaps[np.arange(len(gaps)), np.ceil(0.9 * known).astype(np.int64) - 1]
            usual = np.fmax(usual, np.where(known >= _FEWEST_GAPS, percentile, np.nan))
    return np.asarray(np.maximum(_FACTOR * usual, _SHORTEST_DAYS))
