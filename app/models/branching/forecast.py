"""The earthquakes of one period: how many in an area, where, and how large, all from the same sources."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.models.branching.areas import area_km2, staying
from app.models.branching.inversion import distribution
from app.models.branching.offspring import FACTORS, SLICES, Complexes
from app.models.branching.sources import Sources
from app.models.counts import CountDistribution
from app.models.ratemap import Layer
from app.seismicity.arrays import Bools, Floats, Ints, hats, sums_by
from app.seismicity.grid import Grid
from app.seismicity.magnitudes import TOP_MAGNITUDE

_LEAD_SLICES = np.array([0.0, 0.1, 0.5, 0.85, 0.97, 0.997])
_SINGLED_OUT = 6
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

    def variance(self, excess: float) -> float:
        """Of the common factor on the count from `excess` units above the completeness magnitude."""
        return self.level**2 + (self.b_value * math.log(10) * excess) ** 2


@dataclass(frozen=True, eq=False)
class Groups:
    """The clearly seen sources pooled, the dimmed ones pooled, and then the most uncertain one by one."""

    of_source: Ints
    means: Floats
    dispersion: Floats
    profiles: Floats
    """Shape (groups, slices): how the direct events are shared over the period."""
    dimmed: Bools
    factor: float


class Forecast:
    """For `days` that start `lead_days` after the sources were last seen.

    Counts are of the events that the catalogue will list. They are worked out at the `threshold`, where the
    network misses the largest share, and scaled from there.
    """

    def __init__(
        self, sources: Sources, lead_days: float, days: float, threshold: float, doubt: Doubt
    ) -> None:
        self.sources, self.days, self.threshold, self.doubt = sources, days, threshold, doubt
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
        self.reaching = float(offspring.magnitudes.fraction_above(threshold))
        missed = due.blindness * min(self.reaching, 1.0)
        self._dimmed = missed > _LEAST_MISSED
        whole = self._whole = self.reaching * np.array([self._slices @ np.ones(len(SLICES) - 1), later])
        self.counts: Floats = whole / (1 + missed * self._dimmed)
        """Shape (2, sources): each one's own events from the threshold up, and their descendants."""
        dimmed = [
            (each[:, self._dimmed] * sources.in_domain[:, self._dimmed]).sum()
            for each in (whole, self.counts)
        ]
        self._missed = dimmed[0] / dimmed[1] - 1 if dimmed[1] > 0 else 0.0

    def expected_count(self, shares: Floats, min_magnitude: float) -> float:
        """In an area that holds `shares` (2, sources) of each source's events."""
        means, scale = (self.counts * shares).sum(axis=0), self._scaling(np.array([min_magnitude]))[:, 0]
        return float(means @ scale[self._dimmed.astype(np.int64)])

    def counts_within(self, shares: Floats, size_km2: float, min_magnitude: float) -> CountDistribution:
        """The distribution behind `expected_count`."""
        groups = self._domain_groups if shares is self.sources.in_domain else self._groups(shares)
        return self._distribution(groups, groups.means, size_km2, min_magnitude)

    def counts_in_cells(self, grid: Grid, cell_shares: Floats, min_magnitude: float) -> CountDistribution:
        """In a share of each cell of the domain."""
        cells = np.flatnonzero(cell_shares)
        means, size_km2 = (
            self._group_maps[:, cells] @ cell_shares[cells],
            grid.area_km2[cells] @ cell_shares[cells],
        )
        return self._distribution(self._domain_groups, means, float(size_km2), min_magnitude)

    def log_quiet(self) -> float:
        """The logarithm of the chance of no event from the threshold up in the domain."""
        groups, size_km2 = self._domain_groups, area_km2(self.sources.domain)
        return float(self._log_generating(groups, groups.means, size_km2, self.threshold, (0j,))[0].real)

    def layers(self, grid: Grid, magnitude_edges: Floats) -> tuple[Layer, Layer]:
        """The map of the clearly seen sources, and of those whose smaller events will partly be missed."""
        above = self._scaling(np.append(np.maximum(magnitude_edges, self.threshold), TOP_MAGNITUDE))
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
            if self.sources.offspring.magnitudes.fraction_above(magnitude) >= _RAREST:
                logs = self._log_clusters(groups, groups.means, size_km2, magnitude, (0j,))
                clusters[n] = -logs.real.sum() / groups.means.sum()
        return np.array(maps), groups.dispersion[used], np.clip(clusters, 1e-6, 1.0)

    def extrapolation(self, magnitude: float) -> float:
        """The events from a magnitude below the threshold for each from the threshold, or else one."""
        return max(float(self._scaling(np.array([magnitude]))[0, 0]), 1.0)

    def _map(self, grid: Grid, chosen: Bools) -> Floats:
        return self.sources.cell_counts(grid, self.counts * chosen) if chosen.any() else np.zeros(len(grid))

    def _scaling(self, magnitude: Floats) -> Floats:
        """Shape (2, magnitudes): from the threshold to each magnitude, for clear and for dimmed sources."""
        ratio = self.sources.offspring.magnitudes.fraction_above(magnitude) / self.reaching
        return np.array([ratio, ratio * (1 + self._missed) / (1 + self._missed * np.minimum(ratio, 1))])

    @cached_property
    def _domain_groups(self) -> Groups:
        return self._groups(self.sources.in_domain)

    @cached_property
    def _group_maps(self) -> Floats:
        grid, groups = self.sources.domain, self._domain_groups
        assert isinstance(grid, Grid)
        return np.array([self._map(grid, groups.of_source == n) for n in range(len(groups.means))])

    def _groups(self, shares: Floats) -> Groups:
        means = (self.counts * shares).sum(axis=0)
        variances = means**2 * self._dispersion
        chosen = np.flatnonzero(variances[:-1] > _LEAST_VARIANCE * means.sum() * min(self.reaching, 1.0))
        chosen = chosen[np.argsort(-variances[chosen])[:_SINGLED_OUT]]
        group = self._dimmed.astype(np.int64)
        group[chosen] = 2 + np.arange(len(chosen))

        def summed(values: Floats) -> Floats:
            return sums_by(group, values, 2 + len(chosen)) + 1e-100

        profiles = np.column_stack([summed(column * shares[0]) for column in self._slices.T])
        return Groups(
            group,
            summed(means),
            np.clip(summed(variances) / summed(means) ** 2, 1e-6, 1e3),
            profiles,
            np.append([False, True], self._dimmed[chosen]),
            float(means @ self.sources.factors / (means.sum() + 1e-100)),
        )

    def _distribution(
        self, groups: Groups, means: Floats, size_km2: float, magnitude: float
    ) -> CountDistribution:
        means = means * self._scaling(np.array([magnitude]))[groups.dimmed.astype(np.int64), 0]
        mean = float(means.sum())
        if mean < _NEGLIGIBLE or self.sources.offspring.magnitudes.fraction_above(magnitude) < _RAREST:
            return CountDistribution.poisson(mean)
        return distribution(lambda z: self._log_generating(groups, means, size_km2, magnitude, z), mean)

    def _log_generating(
        self, groups: Groups, means: Floats, size_km2: float, magnitude: float, z: tuple[complex, ...]
    ) -> Complexes:
        """Each group starts a negative binomial number of clusters, whose events may leave the area."""
        logs = _gamma_mixed(self._log_clusters(groups, means, size_km2, magnitude, z), groups.dispersion)
        excess = magnitude - self.sources.offspring.magnitudes.edge
        return _gamma_mixed(logs.sum(axis=1), max(self.doubt.variance(excess), 1e-6))

    def _log_clusters(
        self, groups: Groups, means: Floats, size_km2: float, magnitude: float, z: tuple[complex, ...]
    ) -> Complexes:
        """Shape (z, groups): the log generating function of each group, were its rate known."""
        offspring = self.sources.offspring
        weights = hats(np.array([groups.factor * staying(offspring.mixture, size_km2)]), FACTORS)[:, 0]
        clusters = sum(
            weight * offspring.generating(self.days, magnitude, factor, z)
            for weight, factor in zip(weights.tolist(), FACTORS.tolist(), strict=True)
            if weight > 0
        )
        sizes = offspring.cluster_sizes(self.days * (1 - (SLICES[1:] + SLICES[:-1]) / 2)) @ weights
        each = groups.profiles @ sizes * offspring.magnitudes.fraction_above(magnitude)
        starts = groups.profiles * (means / each)[:, None]
        return np.asarray(clusters @ starts.T, dtype=complex)


def _gamma_mixed(logs: Complexes, variance: Floats | float) -> Complexes:
    """A log generating function, once its rate is multiplied by a gamma variable of mean one."""
    scaled = -variance * logs
    return np.asarray(
        -np.where(np.abs(scaled) < 1e-5, scaled * (1 - scaled / 2), np.log(1 + scaled)) / variance
    )
