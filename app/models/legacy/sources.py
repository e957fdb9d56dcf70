"""What triggers: recorded events, small ones, stand-ins for missed ones, and the patches of ruptures."""

from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.geodesy import distances_km, points_km

RUPTURE_DAYS = 5.0
"""The aftershocks of this long outline a rupture."""

EPICENTRE_WEIGHT = 5.0
"""A large shock's epicentre counts for as much as this many patches."""

_RUPTURE_MAGNITUDE, _RUPTURE_EXCESS = 5.0, 2.0
_MAX_PATCHES = 200
_MAX_HIDDEN_UNITS = 1.0
_MISSED = 0.5  # the rest of the events under a raised threshold are recorded all the same

LONGEST_DAYS = 10.0
"""No shock blinds the network for longer than this."""

_DROP, _RECOVERY = 4.5, 0.75
_LEAST_EXCESS = 2.0  # a shock this little above completeness hides others for under a minute

_LATEST_EVENTS, _AROUND_KM, _PRIOR_EVENTS = 500, 60.0, 20.0
_ALPHA = 0.65
_BALANCE = 1.15  # at which the expected total is about the same with the small events as without
_UNTOUCHED_EXCESS = 2.0


@dataclass(frozen=True, eq=False)
class Sources:
    """Parallel arrays, oldest first. A large shock's row is followed by those of its patches.

    A patch has the shock's time and magnitude, and the place of one of its first aftershocks.
    """

    time_days: Floats
    latitude: Floats
    longitude: Floats
    magnitude: Floats
    weight: Floats
    """How many events of this magnitude the row stands for. A shock and its patches add up to one."""
    patch_number: Ints
    """Counts from one within each rupture, and is zero for other rows."""
    known_days: Floats
    row: Ints
    """In the catalogue, of the event that gives the source its time."""

    @property
    def patch(self) -> Bools:
        return self.patch_number > 0


@dataclass(frozen=True)
class Network:
    """What the catalogue records in quiet times."""

    completeness: float
    b_value: float
    small_units: float = 0.0
    """Events this far below the completeness magnitude trigger too, where they are recorded."""

    def sources(
        self,
        catalog: Catalog,
        start_days: float = -np.inf,
        end_days: float = np.inf,
        since_days: float = -np.inf,
    ) -> Sources:
        """Those that start in a period. They depend on no event more than `RUPTURE_DAYS` after it.

        No event before `since_days` is a source, or hides others.
        """
        earliest_days = max(start_days - LONGEST_DAYS, since_days)
        context = catalog.between(earliest_days, end_days + RUPTURE_DAYS).above(self.completeness)
        start_days = min(max(start_days, since_days), end_days)
        rows, weight = triggers(catalog, start_days, end_days, self.completeness, self.small_units)
        events = catalog[rows]
        parts = [self._missed(context, events, weight)]
        large = max(_RUPTURE_MAGNITUDE, self.completeness + _RUPTURE_EXCESS)
        for row in np.flatnonzero(reaches(events.magnitude, large)).tolist():
            patches = _first_aftershocks(context, events[row : row + 1])
            share = 1 / (EPICENTRE_WEIGHT + len(patches))
            weight[row] = EPICENTRE_WEIGHT * share
            numbers = np.arange(1, len(patches) + 1)
            parts.append(_table(row, patches, events.magnitude[row], share, numbers))
        parts.insert(0, _table(np.arange(len(events)), events, events.magnitude, weight, 0))
        table = np.concatenate(parts, axis=1)
        table = table[:, np.argsort(table[0], kind="stable")]
        owner, latitude, longitude, magnitude, weights, number, known = np.ascontiguousarray(table)
        rows, numbers = rows[owner.astype(np.int64)], number.astype(np.int64)
        return Sources(catalog.time_days[rows], latitude, longitude, magnitude, weights, numbers, known, rows)

    def _missed(self, context: Catalog, events: Catalog, weight: Floats) -> Floats:
        """Each event seen over a raised threshold stands for the smaller ones that were hidden near it."""
        threshold = thresholds(context, self.completeness, events.time_days)
        rows = np.flatnonzero((threshold > self.completeness) & reaches(events.magnitude - threshold, 0.0))
        hidden = np.minimum(threshold[rows] - self.completeness, _MAX_HIDDEN_UNITS)
        count = weight[rows] * _MISSED * (10 ** (self.b_value * hidden) - 1)
        return _table(
            rows.astype(np.float64) + 0.5, events[rows], self.completeness + 0.45 * hidden, count, 0
        )


def _first_aftershocks(catalog: Catalog, shock: Catalog) -> Catalog:
    start = float(shock.time_days[0])
    later = catalog.between(np.nextafter(start, np.inf), start + RUPTURE_DAYS)
    distance = distances_km(shock.latitude[0], shock.longitude[0], later.latitude, later.longitude)
    return later[np.flatnonzero(distance <= 5 + 0.02 * 10 ** (shock.magnitude[0] / 2))[:_MAX_PATCHES]]


def _table(
    owner: Floats | Ints | int, places: Catalog, magnitude: Floats, weight: Floats | float, number: Ints | int
) -> Floats:
    """Rows are put in order by `owner`, whose whole part is the event that gives them their time."""
    columns = owner, places.latitude, places.longitude, magnitude, weight, number, places.time_days
    table = np.empty((len(columns), len(places)))
    for line, column in zip(table, columns, strict=True):
        line[:] = column
    return table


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
