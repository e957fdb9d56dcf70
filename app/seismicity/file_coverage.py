"""What a list of events shows about its own coverage. A file does not say what it leaves out.

With a b-value of one, n events all miss the lowest Δ of their range with probability 10^(−nΔ).
"""

from itertools import pairwise

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.magnitudes import BIN_WIDTH

_NEIGHBOURS = 50
_SILENCE_FACTOR = 12
_SHORTEST_SILENCE_DAYS, _UNJUDGED_SILENCE_DAYS = 7.0, 90.0
_MISSED_RANGES = 0.25, 0.5, 1.0
_RUN_EVIDENCE, _RUN_DAYS = 10, 30.0  # nΔ, and how long a large shock can hide small ones


def smallest_magnitude(magnitude: Floats, stored: float, forecast: float) -> float:
    """The least of the magnitudes, or one of the two thresholds if chance explains that none came closer.

    A few large events say nothing about the small ones, so the `stored` threshold must be near.
    """
    least = float(magnitude.min())
    wanted = (stored, forecast) if least - stored <= 0.5 else (forecast,)
    plausible = (m for m in wanted if len(magnitude) * (least - BIN_WIDTH / 2 - m - 1e-9) <= 3)
    return max(min(least, next(plausible, least)), stored)


def longest_silence_days(time_days: Floats, at_days: float) -> float | None:
    """The longest believable time without events around `at_days`; None if there are too few to judge.

    That is twelve times the 90th percentile of the gaps on its quieter side.
    """
    split = int(time_days.searchsorted(at_days))
    sides = time_days[max(split - _NEIGHBOURS, 0) : split], time_days[split : split + _NEIGHBOURS]
    usual = [float(np.quantile(np.diff(side), 0.9)) for side in sides if len(side) >= 10]
    return max(_SILENCE_FACTOR * max(usual), _SHORTEST_SILENCE_DAYS) if usual else None


def active_days(time_days: Floats) -> Floats:
    """The first and last of each day's events, so that a burst does not set the usual gap."""
    day = np.floor(time_days)
    return time_days[(np.diff(day, prepend=-np.inf) > 0) | (np.diff(day, append=np.inf) > 0)]


def silences(time_days: Floats, start_days: float, end_days: float) -> list[Interval]:
    """The stretches of a period that are too long, beside the events around them, to be merely quiet."""
    times = active_days(time_days)
    edges = [start_days, *times[(times > start_days) & (times < end_days)].tolist(), end_days]
    return [
        (first, last)
        for first, last in pairwise(edges)
        if last - first > _SHORTEST_SILENCE_DAYS
        and last - first > (longest_silence_days(times, (first + last) / 2) or _UNJUDGED_SILENCE_DAYS)
    ]


def lacking(time_days: Floats, magnitude: Floats, level: float) -> list[Interval]:
    """The stretches of over a month whose events all lie too far above the magnitude `level` for chance."""
    times, runs = np.concatenate(([-np.inf], time_days, [np.inf])), []
    for missed in _MISSED_RANGES:
        small = np.concatenate(([-1], np.flatnonzero(magnitude < level + missed), [len(time_days)]))
        long = (np.diff(small) - 1) * (missed - BIN_WIDTH / 2) > _RUN_EVIDENCE
        runs += [
            Span(float(times[first + 1]), float(times[last + 1]), level)
            for first, last in zip(small[:-1][long], small[1:][long], strict=True)
            if time_days[last - 1] - time_days[first + 1] > _RUN_DAYS
        ]
    return Coverage(tuple(runs)).intervals(level)


def spans_between(start_days: float, end_days: float, holes: list[Interval], level: float) -> list[Span]:
    """A period without its holes."""
    if start_days == end_days:
        return [Span(start_days, end_days, level)]
    left_out = Coverage(tuple(Span(start, end, level) for start, end in holes))
    return [Span(start, end, level) for start, end in left_out.holes(level, start_days, end_days)]
