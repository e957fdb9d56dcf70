"""How often a period holds an earthquake, going by the catalogue alone."""

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.history import History

MIN_GAPS = 10


def climatological_probability(history: History, time_days: Floats, days: float) -> float | None:
    """The climatological probability: the share of past periods of `days` that held an event.

    It is taken over the covered time between the first and last of `time_days`, and is None with fewer than
    ten gaps. Aftershocks cluster, so for all earthquakes it lies well below the Poisson probability.
    """
    interval = history.coverage.interval_of(history.region.min_magnitude, time_days)
    gaps = np.diff(time_days)[(np.diff(interval) == 0) & (interval[1:] >= 0)]
    return float(np.minimum(gaps, days).sum() / gaps.sum()) if len(gaps) >= MIN_GAPS and gaps.any() else None
