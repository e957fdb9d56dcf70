"""Declustering by the windows of Gardner and Knopoff (1974).

Events are ranked by magnitude, the earlier first on ties. An event is a mainshock unless it lies in the
window of a mainshock that outranks it. So a label depends only on larger events, and a change can be
followed downwards through the ranking instead of starting again.
"""

import heapq
import math
from bisect import bisect_left, bisect_right

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints, compiled, uncompiled
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.geodesy import KM_PER_DEGREE, distance_km
from app.seismicity.loops import count_below

TRIGGERING_MAGNITUDE = 6.0
LONGEST_WINDOW_DAYS = 1150.0  # of an M10

_WORTH_LOADING_NUMBA = 100_000  # events
_Columns = tuple[Floats, Floats, Floats, Floats]


@compiled
def window_radius_km(magnitude: float) -> float:
    """The radius in km of a mainshock's window, 10^(0.1238 M + 0.983) (Gardner and Knopoff, 1974)."""
    return math.pow(10.0, 0.1238 * magnitude + 0.983)


@compiled
def window_days(magnitude: float) -> float:
    """The duration in days of a mainshock's window, by the usual fit to Gardner and Knopoff (1974)."""
    return math.pow(10.0, 0.5409 * magnitude - 0.547 if magnitude < 6.5 else 0.032 * magnitude + 2.7389)


def decluster(catalog: Catalog, foreshock_fraction: float = 1.0) -> Bools:
    """Shape (events,): whether each event is a mainshock (Gardner and Knopoff, 1974).

    A window reaches back before its mainshock by `foreshock_fraction` of its duration.
    """
    if not len(catalog):  # a first start need not wait for the compiler
        return np.zeros(0, dtype=np.bool_)
    ranking = np.argsort(-catalog.magnitude, kind="stable")
    return _label(_columns(catalog), ranking, float(foreshock_fraction))


def decluster_once(catalog: Catalog, foreshock_fraction: float = 1.0) -> Bools:
    """The labels of `decluster`, for a process that will run no other compiled loop.

    Loading Numba takes about a second, in which plain Python labels some 100,000 events.
    """
    if len(catalog) > _WORTH_LOADING_NUMBA:
        return decluster(catalog, foreshock_fraction)
    duration, reach, distance = uncompiled(window_days), uncompiled(window_radius_km), uncompiled(distance_km)
    time, latitude, longitude, magnitude = (column.tolist() for column in _columns(catalog))
    mainshock, claimed = np.zeros(len(time), dtype=np.bool_), [False] * len(time)
    for centre in np.argsort(-catalog.magnitude, kind="stable").tolist():
        if claimed[centre]:
            continue
        mainshock[centre] = True
        days, radius = duration(magnitude[centre]), reach(magnitude[centre])
        when, north, east = time[centre], latitude[centre], longitude[centre]
        first, end = bisect_left(time, when - foreshock_fraction * days), bisect_right(time, when + days)
        in_band = abs(catalog.latitude[first:end] - north) <= radius / KM_PER_DEGREE + 1e-9
        for row in (first + in_band.nonzero()[0]).tolist():
            claimed[row] = claimed[row] or distance(north, east, latitude[row], longitude[row]) <= radius
    return mainshock


def relabel(
    catalog: Catalog, mainshock: Bools, added: Ints, lost: Catalog, foreshock_fraction: float
) -> None:
    """Bring `mainshock` up to date, in place, after a change to the catalogue.

    `added` are the rows that are new, and false in `mainshock`. `lost` are the mainshocks that were removed.
    """
    _propagate(_columns(catalog), mainshock, added, _columns(lost), float(foreshock_fraction))


def without_triggered(catalog: Catalog, mainshock: Bools, triggered_days: float) -> Bools:
    """Also drop whatever follows an M ≥ 6 mainshock, anywhere, within `triggered_days` (Ebel et al. 2007)."""
    if triggered_days == 0:
        return mainshock
    kept, times = mainshock.copy(), catalog.time_days
    for start in times[mainshock & reaches(catalog.magnitude, TRIGGERING_MAGNITUDE)]:
        kept[times.searchsorted(start, "right") : times.searchsorted(start + triggered_days, "right")] = False
    return kept


def _columns(catalog: Catalog) -> _Columns:
    return catalog.time_days, catalog.latitude, catalog.longitude, catalog.magnitude


@compiled
def _in_window(events: _Columns, centres: _Columns, centre: int, foreshock_fraction: float) -> list[int]:
    """The rows of `events` in the window of row `centre` of `centres`, bounds included."""
    time, latitude, longitude, _ = events
    when, north, east = centres[0][centre], centres[1][centre], centres[2][centre]
    days, radius = window_days(centres[3][centre]), window_radius_km(centres[3][centre])
    reach = radius / KM_PER_DEGREE + 1e-9
    rows = []
    for row in range(count_below(time, when - foreshock_fraction * days), len(time)):
        if time[row] > when + days:
            break
        if (
            abs(latitude[row] - north) <= reach
            and distance_km(north, east, latitude[row], longitude[row]) <= radius
        ):
            rows.append(row)
    return rows


@compiled
def _label(events: _Columns, ranking: Ints, foreshock_fraction: float) -> Bools:
    mainshock = np.zeros(len(ranking), dtype=np.bool_)
    claimed = np.zeros(len(ranking), dtype=np.bool_)
    for centre in ranking:
        if not claimed[centre]:
            mainshock[centre] = True
            for row in _in_window(events, events, centre, foreshock_fraction):
                claimed[row] = True
    return mainshock


@compiled
def _is_claimed(events: _Columns, mainshock: Bools, row: int, foreshock_fraction: float) -> bool:
    time, latitude, longitude, magnitude = events
    for other in range(count_below(time, time[row] - LONGEST_WINDOW_DAYS), len(time)):
        if time[other] > time[row] + foreshock_fraction * LONGEST_WINDOW_DAYS:
            break
        if mainshock[other] and (-magnitude[other], other) < (-magnitude[row], row):
            days = window_days(magnitude[other])
            if time[other] - foreshock_fraction * days <= time[row] <= time[other] + days and distance_km(
                latitude[other], longitude[other], latitude[row], longitude[row]
            ) <= window_radius_km(magnitude[other]):
                return True
    return False


@compiled
def _propagate(
    events: _Columns, mainshock: Bools, added: Ints, lost: _Columns, foreshock_fraction: float
) -> None:
    """Re-examine doubtful events in rank order. A label that flips puts those in its window in doubt."""
    magnitude = events[3]
    doubtful = [(-magnitude[row], row) for row in added]
    for centre in range(len(lost[0])):
        for row in _in_window(events, lost, centre, foreshock_fraction):
            doubtful.append((-magnitude[row], row))
    heapq.heapify(doubtful)
    previous = -1
    while doubtful:
        centre = heapq.heappop(doubtful)[1]
        if centre == previous:
            continue
        previous = centre
        label = not _is_claimed(events, mainshock, centre, foreshock_fraction)
        if label != mainshock[centre]:
            mainshock[centre] = label
            for row in _in_window(events, events, centre, foreshock_fraction):
                if mainshock[row] == label and (-magnitude[row], row) > (-magnitude[centre], centre):
                    heapq.heappush(doubtful, (-magnitude[row], row))
