"""Pattern informatics (section 5): the squared mean change of each cell's normalised activity."""

import numpy as np

from app.models.hotspots.activity import Activity, Scores
from app.seismicity.arrays import Floats, Ints


def pattern_informatics(activity: Activity) -> Scores:
    """A score per cell by equations 1 to 6 of Holliday et al. (2005).

    There is a base time on every covered day from t0 up to t1.
    """
    base_days = activity.covered(np.arange(activity.t0_days, activity.t1_days))
    before, after = (
        _mean_intensity(activity, base_days, end) for end in (activity.t1_days, activity.t2_days)
    )
    values = (after - before) ** 2
    return Scores(activity.grid, values, float(values.mean()))


def _mean_intensity(activity: Activity, base_days: Floats, end_days: float) -> Floats:
    """The normalised intensity of equation 2, averaged over the base times.

    Normalising cancels the duration in equation 1 and leaves (count − mean) / σ. That is linear in the
    events, so no map need be made per base time: an event adds 1/σ for each base time up to its own.
    """
    cell_count, count = len(activity.grid), int(activity.time_days.searchsorted(end_days))
    time_days, cell = activity.time_days[:count], activity.cell[:count]
    # Going back in time, an event raises its cell's count from k to k + 1, and the square by 2k + 1.
    squares_from = np.append((2 * _later_in_cell(cell) + 1)[::-1].cumsum()[::-1], 0)
    first = time_days.searchsorted(base_days)
    events = count - first
    sigma = np.sqrt(cell_count * squares_from[first] - events**2) / cell_count
    weight = np.divide(1, sigma, out=np.zeros(len(sigma)), where=sigma > 0) / len(base_days)
    event_weight = np.append(0, weight.cumsum())[base_days.searchsorted(time_days, side="right")]
    return np.asarray(np.bincount(cell, event_weight, cell_count) - weight @ events / cell_count)


def _later_in_cell(cell: Ints) -> Ints:
    """For each event, how many follow it in the same cell."""
    order = np.argsort(cell, kind="stable")
    later = np.empty_like(cell)
    later[order] = cell[order].searchsorted(cell[order], side="right") - 1 - np.arange(len(cell))
    return later
