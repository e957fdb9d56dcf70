"""What the filter needs to know of each event that no fitted kernel changes: above all, its possible parents.

Every earlier event could be one. Those that matter most by a rough kernel are all kept, and a systematic
sample stands for the rest (Horvitz and Thompson, 1952). It is drawn from earlier events alone, and in whole
numbers, so that every machine draws the same.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.models.branching.areas import Area, contains, shares_within
from app.models.etas.ages import EDGES_DAYS, OCTAVES, octave
from app.models.etas.network import Network
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Interval
from app.seismicity.geodesy import points_km
from app.seismicity.loops import count_below

PARENTS = 20
DISTANCES_KM2 = np.expm1(0.05 * np.arange(320))
"""The ladder of squared distances on which kernels are tabulated."""

Records = NDArray[Any]
EVENT = np.dtype(
    [
        ("time_days", "f8"),
        ("clock_days", "f8"),  # the covered time so far
        ("counted", "i4"),  # in the domain and in covered time
        ("mainshock", "i4"),  # the larger event on whose rupture it may lie, or −1
        ("parents", "i4"),
        ("parent", "i4", PARENTS),
        ("weight", "f4", PARENTS),
        ("distance", "f4", PARENTS),  # on the ladder
        ("age", "f4", (PARENTS, 2)),  # in octaves, of the parent and of the parent's mainshock
        ("inside", "f4", len(SCALES_KM)),
        ("blindness", "f4", OCTAVES),
        ("exposure", "f4", OCTAVES),  # the share of its aftershocks that is recorded, in each octave
    ],
    align=True,
)

_LAPSE_DAYS = 1 / 24
_ROWS_AT_ONCE = 1024  # in a dense sequence, each lies in the wake of hundreds of shocks
_UNIT, _HIGHEST, _BLOCK = np.float32(2.0**46), np.float32(1.0), 64


@dataclass(frozen=True)
class Observed:
    """Where and when events from the completeness magnitude up were collected."""

    domain: Area
    intervals: tuple[Interval, ...]
    """The last runs on for ever while the catalogue is being kept up."""
    share: float = 1.0
    """Below one where the catalogue starts above the completeness magnitude of the parameters."""

    @classmethod
    def of(
        cls, domain: Area, coverage: Coverage, magnitude: float, period: Interval, share: float = 1.0
    ) -> "Observed":
        """A coverage that reaches the period's end is left open, so that it stays the same as time passes."""
        intervals = coverage.intervals(magnitude, *period)
        if intervals and intervals[-1][1] >= period[1] - _LAPSE_DAYS:
            intervals[-1] = intervals[-1][0], np.inf
        return cls(domain, tuple(intervals), share)

    def holds(self, events: Catalog) -> Bools:
        """Whether each event lies in the domain and in covered time."""
        covered = np.zeros(len(events), dtype=bool)
        for start, end in self.intervals:
            covered |= (start <= events.time_days) & (events.time_days <= end)
        return covered & contains(self.domain, events.latitude, events.longitude)

    def clock_days(self, time_days: Floats) -> Floats:
        """The covered time up to each time."""
        clock = np.zeros(np.shape(time_days))
        for start, end in self.intervals:
            clock += np.clip(time_days, start, end) - start
        return clock


def describe(events: Catalog, first: int, network: Network, observed: Observed, records: Records) -> None:
    """Fill the `records` of the events from row `first` on."""
    new, rows = events[first:], records[first : len(events)]
    rows["time_days"], rows["clock_days"] = new.time_days, observed.clock_days(new.time_days)
    rows["counted"] = observed.holds(new)
    rows["inside"] = shares_within(observed.domain, new.latitude, new.longitude)
    for start in range(first, len(events), _ROWS_AT_ONCE):
        end = min(start + _ROWS_AT_ONCE, len(events))
        records["blindness"][start:end] = network.blindness_by_age(events[:end], start)
    in_time = np.diff(observed.clock_days(new.time_days[:, None] + EDGES_DAYS)) / np.diff(EDGES_DAYS)
    rows["exposure"] = in_time * observed.share / (1 + observed.share * rows["blindness"])

    excess = events.magnitude - network.completeness
    width_km = 6 + 6 * max(network.completeness - 3, 0) + 5 * 10 ** ((events.magnitude - 6) / 2)
    columns = *points_km(events.latitude, events.longitude).T, 0.012 * 10 ** (0.75 * excess), width_km**2
    _draw(events.time_days, np.array(columns, dtype=np.float32), excess, first, records)


@compiled
def _draw(times: Floats, rough: NDArray[np.float32], excess: Floats, first: int, records: Records) -> None:
    x, y, z, size, width_km2 = rough[0], rough[1], rough[2], rough[3], rough[4]
    scores = np.empty(len(times), dtype=np.int64)
    for row in range(first, len(times)):
        event, count = records[row], count_below(times, times[row])
        steady, now = np.float32(0.3 / (times[row] - times[0] + 100)), times[row] + 0.02
        east, north, up = x[row], y[row], z[row]
        for n in range(count):
            a, b, c = x[n] - east, y[n] - north, z[n] - up
            km2 = a * a + b * b + c * c + width_km2[n]
            score = (size[n] / np.float32(now - times[n]) + steady) * np.sqrt(width_km2[n] / km2) / km2
            scores[n] = np.int64(min(score, _HIGHEST) * _UNIT)
        step = _step(scores[:count])
        total, parents, strongest = np.int64((row * 0.6180339887) % 1 * step), 0, 0.0
        event["mainshock"] = -1
        for block in range(0, count, _BLOCK):
            ahead = total + _capped_sums(scores[block : min(block + _BLOCK, count)], step)[0]
            if ahead < step:
                total = ahead
                continue
            for n in range(block, min(block + _BLOCK, count)):
                total += min(scores[n], step)
                if total >= step and parents < PARENTS:
                    km2 = (x[n] - east) ** 2 + (y[n] - north) ** 2 + (z[n] - up) ** 2
                    mainshock = records[n]["mainshock"]
                    event["parent"][parents], event["weight"][parents] = n, step / min(scores[n], step)
                    event["distance"][parents] = min(math.log1p(km2) / 0.05, len(DISTANCES_KM2) - 1.01)
                    event["age"][parents, 0] = octave(times[row] - times[n])
                    event["age"][parents, 1] = octave(times[row] - times[max(mainshock, 0)])
                    total, parents = total - step, parents + 1
                    if excess[n] >= 1 and excess[n] > excess[row]:
                        reach_km2 = (3 + 0.15 * 10 ** (excess[n] / 2)) ** 2
                        pull = 10 ** excess[n] / (now - times[n]) * reach_km2**0.5 / (km2 + reach_km2) ** 1.5
                        if pull > strongest:
                            event["mainshock"], strongest = n, pull
        event["parents"] = parents


@compiled
def _step(scores: Ints) -> int:
    """The score from which an event is sure to be drawn, when at most `PARENTS` are."""
    step = 0
    for n in range(len(scores)):
        step += scores[n]
    step = step // (PARENTS - 1) + 1
    for _ in range(2):
        total, sure = _capped_sums(scores, step)
        step = (total - sure * step) // max(PARENTS - 1 - sure, 1) + 1
    return int(step)


@compiled
def _capped_sums(scores: Ints, cap: int) -> tuple[int, int]:
    total, capped = 0, 0
    for n in range(len(scores)):
        total += min(scores[n], cap)
        capped += scores[n] >= cap
    return total, capped
