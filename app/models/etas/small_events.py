"""Triggering by the events that were recorded although they lie below the completeness magnitude.

A fit from completeness up credits each event with the aftershocks of the unrecorded small ones around it.
Where those are recorded, they take that credit back: as many aftershocks are expected, in better places.
"""

import numpy as np

from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.geodesy import points_km

SMALL_UNITS = 1.0
"""How far below the completeness magnitude a new fit lets events trigger."""

_LATEST_EVENTS, _AROUND_KM, _PRIOR_EVENTS = 500, 60.0, 20.0
_ALPHA = 0.65
_BALANCE = 1.15  # at which the expected total is about the same with the small events as without
_UNTOUCHED_EXCESS = 2.0


def triggers(
    catalog: Catalog, start_days: float, end_days: float, completeness: float, small_units: float
) -> tuple[Ints, Floats]:
    """The rows of a period down to `small_units` below completeness, and a factor on each one's offspring.

    The factor falls as small events do more of the triggering nearby, and is one where none is recorded.
    """
    rows, count = catalog.lead_up(start_days, end_days, completeness - small_units, _LATEST_EVENTS)
    events, own = catalog[rows], np.arange(count, len(rows))
    excess, counted = events.magnitude - completeness, reaches(events.magnitude, completeness)
    if counted.all():
        return rows[count:], np.ones(len(own))
    small = np.where(counted, 0.0, 10 ** (_ALPHA * excess))
    ratios = _ratios(points_km(events.latitude, events.longitude), small, counted.astype(np.float64), own)
    return rows[count:], (1 + _BALANCE * ratios) ** np.minimum(excess[own] / _UNTOUCHED_EXCESS - 1, 0.0)


@compiled
def _ratios(points: Floats, small: Floats, counted: Floats, rows: Ints) -> Floats:
    """`small` over `counted` around each row. Where few are near, the whole region's ratio prevails."""
    ratios = np.empty(len(rows))
    for place, row in enumerate(rows):
        first = max(row - _LATEST_EVENTS, 0)
        prior = _PRIOR_EVENTS / (row + 1 - first)
        above, below = 0.0, prior
        for other in range(first, row + 1):
            km2 = 0.0
            for axis in range(3):
                km2 += (points[row, axis] - points[other, axis]) ** 2
            say = prior + 1 / (1 + km2 / _AROUND_KM**2) ** 2
            above, below = above + say * small[other], below + say * counted[other]
        ratios[place] = above / below
    return ratios
