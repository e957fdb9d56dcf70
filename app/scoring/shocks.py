"""The large shocks after which forecasts are scored, and the sequences that they form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Ints
from app.seismicity.catalog import reaches
from app.seismicity.geodesy import distances_km
from app.seismicity.region import Region
from app.seismicity.timeline import Timeline

LAGS_DAYS = (3 / 1440, 1 / 24, 1.0)
"""From a shock's origin time to each forecast."""

LARGE_ABOVE_THRESHOLD = 2.0
"""About one in a hundred of the forecast earthquakes is so large."""

_OVERLAP_DAYS = 8.0  # the longest lag and horizon: shocks this close in time share their outcomes
_SEQUENCE_DAYS, _SEQUENCE_KM = 180.0, 100.0
_SAME_ORIGIN_DAYS = 1 / 1440


@dataclass(frozen=True)
class Shock:
    """A large earthquake as it was known `lag_days` after its origin time."""

    event_id: str
    time_days: float
    latitude: float
    longitude: float
    magnitude: float
    lag_days: float

    @property
    def at_days(self) -> float:
        """The forecast time, in days since 1970."""
        return self.time_days + self.lag_days


@dataclass(frozen=True)
class LargeShocks:
    """The occasions for a forecast in one period, in order of forecast time."""

    min_magnitude: float
    shocks: tuple[Shock, ...]
    unreported: int
    """The lags, of shocks that are large in the latest catalogue, at which they were not known as such."""


def large_magnitude(region: Region) -> float:
    """The default least magnitude of a large shock: two above the region's threshold."""
    return round(region.min_magnitude + LARGE_ABOVE_THRESHOLD, 6)


def large_shocks(timeline: Timeline, min_magnitude: float, start_days: float, end_days: float) -> LargeShocks:
    """Each lag of each earthquake in the region's cells with its origin time in [start, end).

    A shock is chosen by the version known at the forecast time. Choosing by the final magnitude would pick
    cases with knowledge that no forecast had, and a true forecast would no longer score best (Lerch et al.,
    2017). Aftershocks count too.
    """
    versions = timeline.versions
    in_period = (start_days <= versions.time_days) & (versions.time_days < end_days)
    rows = np.flatnonzero(in_period & reaches(versions.magnitude, min_magnitude))
    rows = rows[timeline.region.grid.locate(versions.latitude[rows], versions.longitude[rows]) >= 0]
    large, since, until = versions[rows], timeline.known_from_days[rows], timeline.known_until_days[rows]
    found: dict[tuple[str, float], Shock] = {}
    unreported = 0
    for lag in LAGS_DAYS:
        known = large[(since <= large.time_days + lag) & (large.time_days + lag < until)]
        columns = known.ids, known.time_days, known.latitude, known.longitude, known.magnitude
        for name, time, latitude, longitude, magnitude in zip(*(c.tolist() for c in columns), strict=True):
            found.setdefault((name, lag), Shock(name, time, latitude, longitude, magnitude, lag))
        final = large.time_days[np.isinf(until)]  # matched by time, since a revision may change the id
        first, last = (known.time_days.searchsorted(final + side * _SAME_ORIGIN_DAYS) for side in (-1, 1))
        unreported += int((first == last).sum())
    return LargeShocks(min_magnitude, tuple(sorted(found.values(), key=lambda s: s.at_days)), unreported)


def sequence_starts(shocks: Sequence[Shock]) -> Ints:
    """For each shock, the position in `shocks` of the earliest one of its sequence. Shape (shocks,).

    Single-link clustering (Frohlich and Davis, 1990): two shocks are linked within 100 km and 180 days, and
    at any distance within 8 days, since their forecasts then count the same earthquakes.
    """
    time, latitude, longitude = (
        np.array([getattr(shock, name) for shock in shocks], dtype=np.float64)
        for name in ("time_days", "latitude", "longitude")
    )
    order = np.argsort(time, kind="stable")
    time, latitude, longitude, start = time[order], latitude[order], longitude[order], np.arange(len(order))
    for row, first in enumerate(time.searchsorted(time - _SEQUENCE_DAYS).tolist()):
        recent = slice(first, row + 1)
        near = (
            distances_km(latitude[row], longitude[row], latitude[recent], longitude[recent]) <= _SEQUENCE_KM
        )
        linked = start[recent][near | (time[recent] >= time[row] - _OVERLAP_DAYS)]
        start[np.isin(start, linked)] = linked.min()
    return np.asarray(order[start][np.argsort(order)])
