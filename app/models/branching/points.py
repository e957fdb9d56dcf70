"""A forecast pooled into few points, so that the count in any circle is one short sum."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.models.branching.areas import area_km2, shares_by_distance
from app.models.branching.sources import Sources
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints, compiled, sums_by
from app.seismicity.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, Circle, points_km

_LEVELS = (50, slice(0, 5)), (8, slice(5, 7)), (2, slice(7, None))
"""Squares per degree, and the Gaussians that are pooled at the centre of mass of each such square."""
_REACH = 5.0  # standard deviations
_FINENESS, _STEPS = 20.0, 900  # the table is even in the root of the distance from the circle's edge
_GROUP_BIT, _ROW_BIT = 32, 16


class _Level(NamedTuple):
    keys: Ints
    """Each point's group, row and column, rising."""
    position_km: Floats
    """Shape (points, 3)."""
    amounts: Floats
    """Shape (points, scales): the expected count in each of the level's Gaussians."""


@dataclass(frozen=True, eq=False)
class Points:
    """Narrow kernels are kept finely, and summed only near the circle. Wide ones are pooled coarsely."""

    levels: tuple[_Level, ...]
    even: Floats
    """Each group's count that is spread evenly over the domain."""
    domain_km2: float

    @classmethod
    def of(cls, sources: Sources, counts: Floats, group: Ints, groups: int) -> "Points":
        """`counts` has shape (2, sources), and `group` numbers each source."""
        parts, levels = sources.parts, []
        mass = parts.weight * counts.sum(axis=0)[parts.source] + 1e-200
        owner, north, east = (
            group[parts.source],
            sources.latitude[parts.place],
            sources.longitude[parts.place],
        )
        amounts = None
        for per_degree, scales in _LEVELS:
            row, column = (np.floor(each * per_degree).astype(np.int64) for each in (north + 90, east % 360))
            keys, point = np.unique(owner << _GROUP_BIT | row << _ROW_BIT | column, return_inverse=True)
            if amounts is None:
                amounts = sources.amounts(counts, point, len(keys))
            else:
                amounts = np.column_stack([sums_by(point, each) for each in amounts.T])
            pooled = sums_by(point, mass)
            north, east = (sums_by(point, mass * each) / pooled for each in (north, east % 360))
            mass, owner = pooled, keys >> _GROUP_BIT
            levels.append(_Level(keys, points_km(north, east), amounts[:, scales].copy()))
        even = np.zeros(groups)
        even[group[-1]] = sources.uniform_share * counts[:, -1].sum()
        return cls(tuple(levels), even, area_km2(sources.domain))

    def within(self, circle: Circle) -> Floats:
        """Each group's expected count."""
        place = float(circle.latitude), float(circle.longitude), float(circle.radius_km)
        counts = self.even * min(circle.area_km2 / self.domain_km2, 1.0)
        for level, (per_degree, reach_km, table) in zip(self.levels, _tables(circle.radius_km), strict=True):
            _add_within(place, per_degree, reach_km, *level, table, counts)
        return counts


@lru_cache(8)
def _tables(radius_km: float) -> list[tuple[int, float, Floats]]:
    """For each level: its squares per degree, its reach, and its Gaussians' shares by distance."""
    steps = np.arange(-_STEPS, _STEPS + 1) / _FINENESS
    shares = shares_by_distance(radius_km, np.maximum(radius_km + steps * np.abs(steps), 0.0))
    return [
        (per_degree, radius_km + _REACH * float(SCALES_KM[scales][-1]), shares[:, scales].copy())
        for per_degree, scales in _LEVELS
    ]


@compiled
def _add_within(
    circle: tuple[float, float, float],
    per_degree: int,
    reach_km: float,
    keys: Ints,
    position_km: Floats,
    amounts: Floats,
    table: Floats,
    counts: Floats,
) -> None:
    north, east, radius_km = math.radians(circle[0]), math.radians(circle[1]), circle[2]
    across = EARTH_RADIUS_KM * math.cos(north)
    x, y, z = across * math.cos(east), across * math.sin(east), EARTH_RADIUS_KM * math.sin(north)
    low = int(max(circle[0] + 90 - reach_km / KM_PER_DEGREE, 0) * per_degree) << _ROW_BIT
    high = int((circle[0] + 90 + reach_km / KM_PER_DEGREE) * per_degree + 1) << _ROW_BIT
    for group in range(len(counts)):
        first, count = group << _GROUP_BIT, 0.0
        for n in range(np.searchsorted(keys, first | low), np.searchsorted(keys, first | high)):
            chord2 = (
                (position_km[n, 0] - x) ** 2 + (position_km[n, 1] - y) ** 2 + (position_km[n, 2] - z) ** 2
            )
            if chord2 < reach_km**2:
                beyond_km = math.sqrt(chord2) * (1 + chord2 * (1 / (24 * EARTH_RADIUS_KM**2))) - radius_km
                step = math.copysign(min(_FINENESS * math.sqrt(abs(beyond_km)), _STEPS), beyond_km)
                row, own = int(step + _STEPS + 0.5), 0.0
                for scale in range(amounts.shape[1]):
                    own += amounts[n, scale] * table[row, scale]
                count += own
        counts[group] += count
