"""What the recorded past has in store: the sources of direct aftershocks, and the background."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.models.branching.areas import Area, area_km2, shares_within, spread_on
from app.models.branching.offspring import Offspring
from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.geodesy import Circle
from app.seismicity.grid import Grid


class Due(NamedTuple):
    """What each source is expected to give, counting events from the completeness magnitude up."""

    counts: Floats
    """Shape (sources, slices)."""
    dispersion: Floats
    """The variance of the expected count in the period, over its square."""
    blindness: Floats
    """The mean number of events in the period that the network misses for each that it records."""


class Parts(NamedTuple):
    """A source's events lie in one or more spatial kernels, each centred on a past epicentre."""

    source: Ints
    place: Ints
    weight: Floats
    """The share of the source's events."""
    row: Floats
    """In `Sources.kernels`, with a fraction."""


@dataclass(frozen=True, eq=False)
class Sources:
    """One for each past earthquake, and last the background."""

    offspring: Offspring
    seen_days: float
    """The time up to which the past is known."""
    due_of: Callable[[Ints, Floats, int], Due]
    """`due`, for only the earthquakes of some rising rows, and last the background."""
    factors: Floats
    """The productivity of each source's descendants, as a share of the usual one. Deep ones have less."""
    latitude: Floats
    longitude: Floats
    parts: Parts
    kernels: Floats
    """Shape (rows, scales)."""
    domain: Area
    """Where the catalogue was collected."""
    domain_shares: Floats
    """Shape (places, scales), as `shares_within` gives."""
    uniform_share: float
    """This much of the background is spread evenly over the domain."""
    setting: float = 1.0
    """The part of `factors` that all sources share."""

    def due(self, edges: Floats, lead: int) -> Due:
        """From the edges of time slices, in days after `seen_days`, and how many precede the period."""
        return self.due_of(np.arange(len(self.factors) - 1), edges, lead)

    def standing_for(self, rows: Ints, many: Floats) -> "Sources":
        """Only some earthquakes and the background. Each gives as much as `many` independent ones like it."""
        kept, number = np.append(rows, len(self.factors) - 1), np.full(len(self.factors), -1)
        number[kept] = np.arange(len(kept))
        source = number[self.parts.source]
        used = np.flatnonzero(source >= 0)

        def due_of(some: Ints, edges: Floats, lead: int) -> Due:
            due, times = self.due_of(rows[some], edges, lead), np.append(many[some], 1.0)
            return Due(due.counts * times[:, None], due.dispersion / times, due.blindness)

        parts = Parts._make(each[used] for each in self.parts._replace(source=source))
        few = replace(self, due_of=due_of, factors=self.factors[kept], parts=parts)
        vars(few)["in_domain"] = self.in_domain[:, kept]
        return few

    @cached_property
    def in_domain(self) -> Floats:
        """Shape (2, sources): the share in the domain of each one's own events, and of their descendants."""
        return self._shares(self.domain_shares, 1.0)

    def in_circle(self, circle: Circle, by_scale: Floats | None = None) -> Floats:
        """The same shares for a circle. `by_scale` is its `shares_within` for the places, if known."""
        shares = shares_within(circle, self.latitude, self.longitude) if by_scale is None else by_scale
        return self._shares(shares, min(circle.area_km2 / area_km2(self.domain), 1.0))

    def cell_counts(self, grid: Grid, counts: Floats) -> Floats:
        """The map of `counts` (2, sources) of each source's own events and of their descendants."""
        parts, latitude, longitude = self.parts, self.latitude, self.longitude
        (used,) = (counts[0] + counts[1] > 0)[parts.source].nonzero()
        if len(used) < len(latitude) // 2:
            parts = Parts._make(each[used] for each in parts)
            places, place = np.unique(parts.place, return_inverse=True)
            parts, latitude, longitude = parts._replace(place=place), latitude[places], longitude[places]
        amounts = _amounts(parts, self._both_kernels, counts, len(latitude))
        even = self.uniform_share * counts[:, -1].sum() * grid.area_km2 / area_km2(self.domain)
        return np.asarray(spread_on(grid, latitude, longitude, amounts) + even)

    def amounts(self, counts: Floats, point: Ints, points: int) -> Floats:
        """Shape (points, scales): `counts` (2, sources) in each Gaussian, with each part put at a `point`."""
        return _amounts(self.parts._replace(place=point), self._both_kernels, counts, points)

    @cached_property
    def _both_kernels(self) -> Floats:
        return np.array([self.kernels, self.kernels @ self.offspring.widening])

    def _shares(self, by_scale: Floats, of_domain: float) -> Floats:
        shares = _shares(self.parts, self._both_kernels, by_scale, len(self.factors))
        shares[:, -1] += self.uniform_share * of_domain
        return shares


@compiled
def _amounts(parts: Parts, kernels: Floats, counts: Floats, places: int) -> Floats:
    amounts = np.zeros((places, kernels.shape[2]))
    for n in range(len(parts.source)):
        own, later = (
            parts.weight[n] * counts[0, parts.source[n]],
            parts.weight[n] * counts[1, parts.source[n]],
        )
        if own + later > 0:
            row, place = int(parts.row[n]), parts.place[n]
            above = parts.row[n] - row
            for scale in range(kernels.shape[2]):
                low = own * kernels[0, row, scale] + later * kernels[1, row, scale]
                high = own * kernels[0, row + 1, scale] + later * kernels[1, row + 1, scale]
                amounts[place, scale] += low + above * (high - low)
    return amounts


@compiled
def _shares(parts: Parts, kernels: Floats, by_scale: Floats, sources: int) -> Floats:
    shares = np.zeros((2, sources))
    for n in range(len(parts.source)):
        row, place = int(parts.row[n]), parts.place[n]
        for kind in range(2 * (parts.weight[n] > 0)):
            low, high = 0.0, 0.0
            for scale in range(kernels.shape[2]):
                low += kernels[kind, row, scale] * by_scale[place, scale]
                high += kernels[kind, row + 1, scale] * by_scale[place, scale]
            shares[kind, parts.source[n]] += parts.weight[n] * (low + (parts.row[n] - row) * (high - low))
    return shares
