"""What a list of events shows about its own coverage. A file does not say what it leaves out."""

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.magnitudes import BIN_WIDTH

_NEIGHBOURS = 50
_SILENCE_FACTOR = 12
_SHORTEST_SILENCE_DAYS = 7.0
_SMALL = 0.25  # nearly half of all events lie this close to the smallest magnitude
_RUN_EVENTS, _RUN_DAYS = 60, 30.0


def smallest_magnitude(magnitude: Floats, wanted: list[float]) -> float:
    """The lowest of the `wanted` magnitudes that the events plausibly reach down to, else their own least.

    With a b-value of one, n events all miss the lowest Δ of their range with probability 10^(−nΔ).
    """
    least = float(magnitude.min())
    plausible = (m for m in sorted(wanted) if len(magnitude) * (least - BIN_WIDTH / 2 - m - 1e-9) <= 3)
    return min(least, next(plausible, least))


def longest_silence_days(time_days: Floats, before: int) -> float:
    """The longest believable time without events just ahead of event `before`.

    That is twelve times the 90th percentile of the gaps on its quieter side, or a year if there are few.
    """
    sides = time_days[max(before - _NEIGHBOURS, 0) : before], time_days[before : before + _NEIGHBOURS]
    usual = [float(np.quantile(np.diff(side), 0.9)) for side in sides if len(side) >= 10]
    return max(_SILENCE_FACTOR * max(usual), _SHORTEST_SILENCE_DAYS) if usual else 365.0


def active_days(time_days: Floats) -> Floats:
    """The first and last of each day's events, so that a burst does not set the usual gap."""
    day = np.floor(time_days)
    return time_days[(np.diff(day, prepend=-np.inf) > 0) | (np.diff(day, append=np.inf) > 0)]


def silences(time_days: Floats, start_days: float, end_days: float) -> list[Interval]:
    """The stretches of a period that are too long, beside the events around them, to be merely quiet."""
    times = active_days(time_days)
    edges = np.concatenate(([start_days], times, [end_days]))
    long = np.flatnonzero(np.diff(edges) > _SHORTEST_SILENCE_DAYS).tolist()
    return [
        (float(edges[i]), float(edges[i + 1]))
        for i in long
        if edges[i + 1] - edges[i] > longest_silence_days(times, i)
    ]


def lacking(time_days: Floats, magnitude: Floats, level: float) -> list[Interval]:
    """The stretches with many events, over more than a month, and none near the magnitude `level`."""
    small = np.concatenate(([-1], np.flatnonzero(magnitude < level + _SMALL), [len(time_days)]))
    times = np.concatenate(([-np.inf], time_days, [np.inf]))
    return [
        (float(times[first + 1]), float(times[last + 1]))
        for first, last in zip(
            *(ends[np.diff(small) > _RUN_EVENTS] for ends in (small[:-1], small[1:])), strict=True
        )
        if time_days[last - 1] - time_days[first + 1] > _RUN_DAYS
    ]


def spans_between(start_days: float, end_days: float, holes: list[Interval], level: float) -> list[Span]:
    """A period without its holes."""
    if start_days == end_days:
        return [Span(start_days, end_days, level)]
    left_out = Coverage(tuple(Span(start, end, level) for start, end in holes))
    return [Span(start, end, level) for start, end in left_out.holes(level, start_days, end_days)]
