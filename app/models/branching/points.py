"""A forecast pooled into few points, so that the count in any circle is one short sum."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.models.branching.areas import area_km2, shares_by_distance
from app.models.branching.sources import Sources
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints, compiled, sums_by
from app.seismicity.geodesy import EARTH_RADIUS_KM, Circle, points_km

_PER_DEGREE = 50  # kernels within about 2 km are pooled at their centre of mass
_SCALES = len(SCALES_KM)
_FINENESS, _STEPS = 20.0, 900  # the table is even in the root of the distance from the circle's edge


@dataclass(frozen=True, eq=False)
class Points:
    """In order of their groups."""

    position_km: Floats
    """Shape (points, 3)."""
    amounts: Floats
    """Shape (points, scales): the expected count in each Gaussian."""
    firsts: Ints
    """Each group's first point, and then the number of points."""
    even: Floats
    """Each group's count that is spread evenly over the domain."""
    domain_km2: float

    @classmethod
    def of(cls, sources: Sources, counts: Floats, group: Ints, groups: int) -> "Points":
        """`counts` has shape (2, sources), and `group` numbers each source."""
        parts, row = sources.parts, np.floor((sources.latitude + 90) * _PER_DEGREE)
        square = (row * 360 * _PER_DEGREE + np.floor(sources.longitude % 360 * _PER_DEGREE)).astype(np.int64)
        keys, point = np.unique(group[parts.source] << 32 | square[parts.place], return_inverse=True)
        mass = parts.weight * counts.sum(axis=0)[parts.source] + 1e-200
        position = points_km(sources.latitude, sources.longitude)
        moments = np.column_stack([sums_by(point, mass * axis[parts.place]) for axis in position.T])
        even = np.zeros(groups)
        even[group[-1]] = sources.uniform_share * counts[:, -1].sum()
        return cls(
            moments / sums_by(point, mass)[:, None],
            sources.amounts(counts, point, len(keys)),
            (keys >> 32).searchsorted(np.arange(groups + 1)),
            even,
            area_km2(sources.domain),
        )

    def within(self, circle: Circle) -> Floats:
        """Each group's expected count."""
        place = math.radians(circle.latitude), math.radians(circle.longitude), float(circle.radius_km)
        counts = _within(place, self.position_km, self.amounts, self.firsts, _table(circle.radius_km))
        return counts + self.even * min(circle.area_km2 / self.domain_km2, 1.0)


@lru_cache(8)
def _table(radius_km: float) -> Floats:
    steps = np.arange(-_STEPS, _STEPS + 1) / _FINENESS
    return shares_by_distance(radius_km, np.maximum(radius_km + steps * np.abs(steps), 0.0))


@compiled
def _within(
    circle: tuple[float, float, float], position_km: Floats, amounts: Floats, firsts: Ints, table: Floats
) -> Floats:
    north, east, radius_km = circle
    across = EARTH_RADIUS_KM * math.cos(north)
    x, y, z = across * math.cos(east), across * math.sin(east), EARTH_RADIUS_KM * math.sin(north)
    rows = np.empty(len(amounts), np.int32)
    for n in range(len(rows)):
        squared = (position_km[n, 0] - x) ** 2 + (position_km[n, 1] - y) ** 2 + (position_km[n, 2] - z) ** 2
        beyond_km = math.sqrt(squared) * (1 + squared / (24 * EARTH_RADIUS_KM**2)) - radius_km
        step = math.copysign(min(_FINENESS * math.sqrt(abs(beyond_km)), _STEPS), beyond_km)
        rows[n] = int(step + _STEPS + 0.5)
    counts = np.zeros(len(firsts) - 1)
    for group in range(len(counts)):
        for n in range(firsts[group], firsts[group + 1]):
            count = 0.0
            for scale in range(_SCALES):
                count += amounts[n, scale] * table[rows[n], scale]
            counts[group] += count
    return counts
