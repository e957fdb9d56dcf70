"""What a list of events shows about its own coverage. A file does not say what it leaves out.

With a b-value of one, n events all miss the lowest Δ of their range with probability 10^(−nΔ).
"""

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.magnitudes import BIN_WIDTH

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


def around(missing: list[Interval]) -> list[Interval]:
    """The periods spoiled by events that are known to be missing, each somewhere in an interval.

    Half a day goes on either side, and all between two that are under a month apart.
    """
    reach = _RUN_DAYS / 2
    widened = Coverage(tuple(Span(first - reach, last + reach, 0) for first, last in missing))
    return [(first + reach - 0.5, last - reach + 0.5) for first, last in widened.intervals(0)]
