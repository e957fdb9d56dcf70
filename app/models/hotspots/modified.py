"""The modified pattern informatics of appendix B."""

import math

import numpy as np

from app.errors import InvalidInput
from app.models.hotspots.activity import Activity, Scores
from app.models.hotspots.moore import neighbours
from app.seismicity.arrays import Floats

ACTIVE_SHARE = 0.1
"""The share of the cells that is analysed. The paper keeps "the most active" and gives no number."""

BASE_TIMES = 200
"""Evenly spaced from t0 to t1 − (t2 − t1). The paper allows any step from days to years."""


def modified_pattern_informatics(activity: Activity) -> Scores:
    """A score per cell by equations B1 to B6 of Holliday et al. (2005).

    Counts are summed over each cell's Moore neighbourhood, and only the most active cells are scored.
    """
    t0, t1, t2 = activity.t0_days, activity.t1_days, activity.t2_days
    base_days = activity.covered(np.linspace(t0, t1 - (t2 - t1), BASE_TIMES))
    if t1 - t0 <= t2 - t1 or len(base_days) < 2:
        raise InvalidInput("The modified method needs a longer catalogue before t1 than from t1 to t2.")

    around = neighbours(activity.grid)
    total = np.append(activity.counts(), 0)[around].sum(axis=1)
    threshold = np.sort(total)[-math.ceil(ACTIVE_SHARE * len(total))]
    active = total >= max(threshold, 1)
    around = around[active]

    def counts(start_days: float, end_days: float) -> Floats:
        return np.asarray(np.append(activity.counts(start_days, end_days), 0)[around].sum(axis=1))

    recent = counts(t1, t2)
    change = np.empty((len(base_days), len(around)))
    for row, base in enumerate(base_days.tolist()):
        early = counts(base, t1)
        early_days, all_days = activity.observed_days(base, t1), activity.observed_days(base, t2)
        change[row] = (early + recent) / all_days - (early / early_days if early_days else 0)

    values = np.zeros(len(activity.grid))
    values[active] = np.abs(_standardise(_standardise(change, axis=0), axis=1)).mean(axis=0) ** 2
    return Scores(activity.grid, values, float(values[active].mean()))


def _standardise(values: Floats, axis: int) -> Floats:
    """Zero where the values do not vary."""
    sigma = values.std(axis=axis, keepdims=True)
    varies = sigma > 1e-12 * np.abs(values).max()
    return np.asarray((values - values.mean(axis=axis, keepdims=True)) / np.where(varies, sigma, np.inf))
