"""The earthquakes of one period: how many in an area, where, and how large, all from the same sources."""

import cmath
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.models.branching.areas import area_km2
from app.models.branching.inversion import distribution
from app.models.branching.offspring import FACTORS, SLICES, Complexes
from app.models.branching.points import Points
from app.models.branching.sources import Sources
from app.models.counts import CountDistribution
from app.models.ratemap import Layer
from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.geodesy import Circle
from app.seismicity.grid import Grid
from app.seismicity.magnitudes import TOP_MAGNITUDE

_BACKGROUND = 2  # its place among the groups
_LEAD_SLICES = np.array([0.0, 0.1, 0.5, 0.85, 0.97, 0.997])
_SINGLED_OUT, _SINGLED_OUT_ANYWHERE = 6, 40
_LEAST_VARIANCE = 1e-3
_LEAST_MISSED = 0.005
_RAREST = 1e-10
_NEGLIGIBLE = 1e-7  # below this count, rounding would swamp the effect of clustering


@dataclass(frozen=True)
class Doubt:
    """Errors that all sources share, as standard deviations."""

    level: float = 0.0
    """Of the logarithm of the rate."""
    b_value: float = 0.0
    sequence: float = 0.0
    """Of the logarithm of the rate that past earthquakes trigger, all together."""

    def variance(self, excess: float, triggered_share: float) -> float:
        """Of the common factor on the count from `excess` units above the completeness magnitude."""
        errors = self.level, self.b_value * math.log(10) * excess, self.sequence * triggered_share
        return max(sum(error**2 for error in errors), 1e-6)


@dataclass(frozen=True, eq=False)
class Groups:
    """The clearly seen sources pooled, the dimmed ones pooled, the background, and the least certain rest."""

    of_source: Ints
    means: Floats
    dispersion: Floats
    profiles: Floats
    """Shape (groups, slices): how the direct events are shared over the period."""
    dimmed: Bools
    factor: float
    clusters: dict[tuple[float, int, tuple[complex, ...]], Complexes] = field(default_factory=dict)
    """Worked out once, since they serve every area."""
    mixed: dict[tuple[float, tuple[complex, ...]], tuple[float, Complexes]] = field(default_factory=dict)
    """The same for each expected event, in the size of area that was last asked about."""


class Forecast:
    """For `days` that start `lead_days` after the sources were last seen.

    Counts are of the events that the catalogue will list. They are worked out at the `threshold`, where the
    network misses the largest share, and scaled from there.
    """

    def __init__(
        self, sources: Sources, lead_days: float, days: float, threshold: float, doubt: Doubt
    ) -> None:
        self.sources, self.days, self.threshold, self.doubt = sources, days, threshold, doubt
        self._last_area: tuple[Floats, Groups] | None = None
        self._reached: dict[float, tuple[float, Floats]] = {}
        offspring, lead = sources.offspring, lead_days * _LEAD_SLICES[: len(_LEAD_SLICES) * (lead_days > 0)]
        edges = np.append(lead, lead_days + days * SLICES)
        due, middles = sources.due(edges, len(lead)), (edges[1:] + edges[:-1]) / 2
        descendants = offspring.cluster_sizes(edges[-1] - middles) - offspring.cluster_sizes(
            lead_days - middles
        )
        by_factor, place = due.counts @ descendants, sources.factors * (len(FACTORS) - 1.000001)
        below, rows = place.astype(np.int64), np.arange(len(place))
        later = by_factor[rows, below] * (below + 1 - place) + by_factor[rows, below + 1] * (place - below)
        self._slices, self._dispersion = due.counts[:, len(lead) :], due.dispersion
        self.reaching = offspring.reaching(threshold)
        missed = due.blindness * min(self.reaching, 1.0)
        self._dimmed = missed > _LEAST_MISSED
        whole = self._whole = self.reaching * np.array([self._slices @ np.ones(len(SLICES) - 1), later])
        self.counts: Floats = whole / (1 + missed * self._dimmed)
        """Shape (2, sources): each one's own events from the threshold up, and their descendants."""
        (rows,) = self._dimmed.nonzero()
        dimmed = [np.vdot(each[:, rows], sources.in_domain[:, rows]) for each in (whole, self.counts)]
        self._missed = dimmed[0] / dimmed[1] - 1 if dimmed[1] > 0 else 0.0

    def expected_count(self, shares: Floats, min_magnitude: float) -> float:
        """In an area that holds `shares` (2, sources) of each source's events."""
        means, scale = (self.counts * shares).sum(axis=0), self._reach(min_magnitude)[1]
        return float(means @ scale[self._dimmed.astype(np.int64)])

    def counts_within(self, shares: Floats, size_km2: float, min_magnitude: float) -> CountDistribution:
        """The distribution behind `expected_count`."""
        if shares is self.sources.in_domain:
            groups = self._domain_groups
        elif self._last_area and shares is self._last_area[0]:
            groups = self._last_area[1]
        else:
            self._last_area = shares, (groups := self._groups(shares))
        return self._distribution(groups, groups.means, size_km2, min_magnitude)

    def counts_in_cells(self, grid: Grid, cell_shares: Floats, min_magnitude: float) -> CountDistribution:
        """In a share of each cell of the domain."""
        (cells,) = (cell_shares != 0).nonzero()
        means, size_km2 = (
            self._group_maps[:, cells] @ cell_shares[cells],
            grid.area_km2[cells] @ cell_shares[cells],
        )
        return self._distribution(self._domain_groups, means, float(size_km2), min_magnitude)

    def counts_in_circle(self, circle: Circle, min_magnitude: float) -> CountDistribution:
        """Nearly `counts_within`, and far quicker where many circles are asked about."""
        groups, points = self._points
        return self._distribution(groups, points.within(circle), circle.area_km2, min_magnitude)

    def log_quiet(self) -> float:
        """The logarithm of the chance of no event from the threshold up in the domain."""
        groups, size_km2 = self._domain_groups, area_km2(self.sources.domain)
        return float(self._log_generating(groups, groups.means, size_km2, self.threshold, (0j,))[0].real)

    def layers(self, grid: Grid, magnitude_edges: Floats) -> tuple[Layer, Layer]:
        """The map of the clearly seen sources, and of those whose smaller events will partly be missed."""
        edges = np.append(np.maximum(magnitude_edges, self.threshold), TOP_MAGNITUDE)
        above = self._scaling(self.sources.offspring.magnitudes.fraction_above(edges))
        clear, dimmed = np.maximum(-np.diff(above), 1e-30)
        return Layer(self._map(grid, ~self._dimmed), clear), Layer(self._map(grid, self._dimmed), dimmed)

    def happening(self, grid: Grid, magnitudes: Floats, size_km2: float) -> tuple[Floats, Floats, Floats]:
        """All events from the threshold up, whether or not the network will record them.

        Gives each group's map on any grid, each group's dispersion and, for each of `magnitudes`, the
        clusters that hold an event so large in an area of `size_km2`, per such event.
        """
        groups = self._domain_groups
        used = np.unique(groups.of_source)
        maps = [self.sources.cell_counts(grid, self._whole * (groups.of_source == n)) for n in used]
        clusters = np.ones(len(magnitudes))
        for n, magnitude in enumerate(magnitudes.tolist()):
            if self._reach(magnitude)[0] >= _RAREST:
                logs = self._log_clusters(groups, groups.means, size_km2, magnitude, (0j,))
                clusters[n] = -logs.real.sum() / groups.means.sum()
        return np.array(maps), groups.dispersion[used], np.clip(clusters, 1e-6, 1.0)

    @property
    def triggered_share(self) -> float:
        """The share of the domain's count that comes from past earthquakes, not from the background."""
        return float(1 - self._domain_groups.means[_BACKGROUND] / self._domain_groups.means.sum())

    def _map(self, grid: Grid, chosen: Bools) -> Floats:
        return self.sources.cell_counts(grid, self.counts * chosen) if chosen.any() else np.zeros(len(grid))

    def _scaling(self, reaching: Floats | float) -> Floats:
        """From the threshold to magnitudes that such shares reach: for clear, and then for dimmed sources."""
        ratio = reaching / self.reaching
        return np.array([ratio, ratio * (1 + self._missed) / (1 + self._missed * np.minimum(ratio, 1))])

    @cached_property
    def _domain_groups(self) -> Groups:
        return self._groups(self.sources.in_domain)

    @cached_property
    def _group_maps(self) -> Floats:
        grid, groups = self.sources.domain, self._domain_groups
        assert isinstance(grid, Grid)
        return np.array([self._map(grid, groups.of_source == n) for n in range(len(groups.means))])

    @cached_property
    def _points(self) -> tuple[Groups, Points]:
        """Many sources are singled out, since any of them may be the one that matters in some circle."""
        groups = self._groups(self.sources.in_domain, _SINGLED_OUT_ANYWHERE, 0.0)
        return groups, Points.of(self.sources, self.counts, groups.of_source, len(groups.means))

    def _groups(self, shares: Floats, most: int = _SINGLED_OUT, least: float = _LEAST_VARIANCE) -> Groups:
        means = (self.counts * shares).sum(axis=0)
        variances = means**2 * self._dispersion
        chosen = np.flatnonzero(variances[:-1] > least * means.sum() * min(self.reaching, 1.0))
        chosen = chosen[np.argsort(-variances[chosen])[:most]]
        group = self._dimmed.astype(np.int64)
        group[-1], group[chosen] = _BACKGROUND, 3 + np.arange(len(chosen))

        pooled = np.array([group == 0, group == 1], dtype=np.float64)
        alone = np.append(len(group) - 1, chosen)

        def summed(values: Floats) -> Floats:
            return np.concatenate((pooled @ values, values[alone])) + 1e-100

        totals = summed(means)
        return Groups(
            group,
            totals,
            np.clip(summed(variances) / totals**2, 1e-6, 1e3),
            summed(self._slices * shares[0, :, None]),
            np.append([False, True, False], self._dimmed[chosen]),
            float(means @ self.sources.factors / (means.sum() + 1e-100)),
        )

    def _distribution(
        self, groups: Groups, means: Floats, size_km2: float, magnitude: float
    ) -> CountDistribution:
        share, scaling = self._reach(magnitude)
        means = means * scaling[groups.dimmed.astype(np.int64)]
        mean = float(means.sum())
        if mean < _NEGLIGIBLE or share < _RAREST:
            return CountDistribution.poisson(mean)
        return distribution(lambda z: self._log_generating(groups, means, size_km2, magnitude, z), mean)

    def _log_generating(
        self, groups: Groups, means: Floats, size_km2: float, magnitude: float, z: tuple[complex, ...]
    ) -> Complexes:
        """Each group starts a negative binomial number of clusters, whose events may leave the area."""
        logs = self._log_clusters(groups, means, size_km2, magnitude, z)
        excess = magnitude - self.sources.offspring.magnitudes.edge
        return _pooled(
            logs, groups.dispersion, self.doubt.variance(excess, 1 - means[_BACKGROUND] / means.sum())
        )

    def _log_clusters(
        self, groups: Groups, means: Floats, size_km2: float, magnitude: float, z: tuple[complex, ...]
    ) -> Complexes:
        """Shape (z, groups): the log generating function of each group, were its rate known."""
        latest = groups.mixed.get(key := (magnitude, z))
        if latest is None or latest[0] != size_km2:
            factor = min(groups.factor * self.sources.offspring.staying(size_km2), 1.0)
            place = factor * (len(FACTORS) - 1)
            below = min(int(place), len(FACTORS) - 2)
            low, high = (self._clusters(groups, magnitude, number, z) for number in (below, below + 1))
            mixed = low + (place - below) * (high - low)
            groups.mixed[key] = latest = size_km2, mixed[:-1] / mixed[-1].real
        return np.asarray(latest[1] * means)

    def _clusters(self, groups: Groups, magnitude: float, number: int, z: tuple[complex, ...]) -> Complexes:
        """Shape (z + 1, groups), at one of `FACTORS`: E[zⁿ] − 1 of the clusters, and last their mean n."""
        if (key := (magnitude, number, z)) not in groups.clusters:
            offspring = self.sources.offspring
            sizes = self._cluster_sizes[:, number] * self._reach(magnitude)[0]
            by_slice = np.vstack((offspring.generating(self.days, magnitude, FACTORS[number], z), sizes))
            groups.clusters[key] = np.asarray(by_slice @ groups.profiles.T)
        return groups.clusters[key]

    @cached_property
    def _cluster_sizes(self) -> Floats:
        return self.sources.offspring.cluster_sizes(self.days * (1 - (SLICES[1:] + SLICES[:-1]) / 2))

    def _reach(self, magnitude: float) -> tuple[float, Floats]:
        """The share of the events that reach one magnitude, and its `_scaling`."""
        if magnitude not in self._reached:
            share = self.sources.offspring.reaching(magnitude)
            self._reached[magnitude] = share, self._scaling(share)
        return self._reached[magnitude]


@compiled
def _pooled(logs: Complexes, dispersion: Floats, variance: float) -> Complexes:
    """The sum of the groups' `logs` (z, groups), with a gamma factor on each and another on them all."""
    pooled = np.zeros(len(logs), dtype=np.complex128)
    for point in range(len(logs)):
        for group in range(len(dispersion)):
            pooled[point] += _gamma_mixed(logs[point, group], dispersion[group])
        pooled[point] = _gamma_mixed(pooled[point], variance)
    return pooled


@compiled
def _gamma_mixed(log: complex, variance: float) -> complex:
    """A log generating function, once its rate is multiplied by a gamma variable of mean one."""
    scaled = -variance * log
    return -(scaled * (1 - scaled / 2) if abs(scaled) < 1e-5 else cmath.log(1 + scaled)) / variance
