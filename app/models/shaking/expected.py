"""A period's earthquakes in the form that the sum of their shaking needs, from any model."""

import math
from dataclasses import dataclass

import numpy as np

from app.models.branching.forecast import Forecast
from app.models.ratemap import RateMap
from app.models.shaking.intensity import LEVELS, MAGNITUDE_EDGES, typical_magnitudes
from app.seismicity.arrays import Floats
from app.seismicity.grid import Grid

_LADDER = MAGNITUDE_EDGES[:50:7]
_SHAKEN_KM2 = math.pi * 50.0**2  # aftershocks that stray further seldom shake the same place
_NO_VARIANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Expected:
    """Groups of earthquakes, each of which belongs to one of several equally likely members."""

    grid: Grid
    counts: Floats
    """Shape (groups, cells): the expected number from some one magnitude up."""
    above: Floats
    """For each one counted, the number from each of `MAGNITUDE_EDGES` up."""
    members: Floats
    """Shape (members, groups): one where the group is the member's."""
    dispersion: Floats
    """Shape (groups,): the variance of a group's rate, over its square."""
    doubt: Floats
    """Shape (levels,): the same for the factor that all groups share."""
    clusters: Floats
    """From each of `MAGNITUDE_EDGES` up: the clusters that hold such an earthquake, per such earthquake."""

    @classmethod
    def of_map(cls, rate_map: RateMap) -> "Expected":
        """Independent earthquakes. Below the map's first bin, the slope of its first unit runs on."""
        edges, bins = rate_map.magnitude_edges, rate_map.magnitude_counts() + 1e-100
        logs = np.log10(bins[::-1].cumsum()[::-1] / bins.sum())
        first = min(1, len(edges) - 1)  # a threshold may cut the bin before it
        last = min(first + 10, len(edges) - 1)
        b_value = (logs[first] - logs[last]) / (edges[last] - edges[first]) if last > first else 1.0
        below = np.clip(b_value, 0.5, 1.5) * np.maximum(edges[first] - MAGNITUDE_EDGES, 0)
        return cls(
            rate_map.grid,
            rate_map.cell_counts()[None],
            10 ** (np.interp(MAGNITUDE_EDGES, edges[first:], logs[first:]) + below),
            np.ones((1, 1)),
            np.full(1, _NO_VARIANCE),
            np.full(len(LEVELS), _NO_VARIANCE),
            np.ones(len(MAGNITUDE_EDGES)),
        )

    @classmethod
    def of_branching(cls, forecasts: list[Forecast], grid: Grid) -> "Expected":
        """With the earthquakes that the network will miss, which shake the ground all the same.

        The members are given one magnitude law and one law of clustering, their mean.
        """
        laws = [each.sources.offspring.magnitudes for each in forecasts]
        maps, dispersions, clusters = zip(
            *(each.happening(grid, _LADDER, _SHAKEN_KM2) for each in forecasts), strict=True
        )
        totals = np.array([each.sum() + 1e-100 for each in maps])
        above = [
            law.fraction_above(MAGNITUDE_EDGES) / each.reaching
            for law, each in zip(laws, forecasts, strict=True)
        ]
        triggered = forecasts[0].triggered_share
        doubt = [
            forecasts[0].doubt.variance(m - laws[0].edge, triggered) for m in typical_magnitudes().tolist()
        ]
        return cls(
            grid,
            np.concatenate(maps),
            np.average(above, axis=0, weights=totals),
            np.repeat(np.eye(len(maps)), [len(each) for each in maps], axis=1),
            np.concatenate(dispersions),
            np.maximum(doubt, _NO_VARIANCE),
            np.interp(MAGNITUDE_EDGES, _LADDER, np.average(clusters, axis=0, weights=totals)),
        )

    def probability(self, clusters: Floats, doubt: Floats) -> Floats:
        """Shape (n,): the chance of at least one cluster, from each group's mean number (groups, n).

        The count is Poisson, with a gamma factor on each group's rate and another on their sum.
        """
        dispersion = self.dispersion[:, None]
        hazard = self.members @ (np.log1p(dispersion * clusters) / dispersion)
        return np.asarray(-np.expm1(-np.log1p(doubt * hazard) / doubt).mean(axis=0))
