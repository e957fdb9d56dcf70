"""Possible futures, drawn one generation of aftershocks at a time."""

from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.models.legacy.branching import Sizes
from app.models.legacy.kernel import RATES_PER_DAY, Kernel
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import KM_PER_DEGREE, unwrap
from app.seismicity.magnitudes import BIN_WIDTH
from app.seismicity.region import Region

_MAX_EVENTS = 10_000_000
_PLACEMENT_TRIES = 20
_Events = tuple[Ints, Floats, Floats, Floats, Ints]
"""Catalogue number, time, latitude, longitude and magnitude bin."""


@dataclass(frozen=True, eq=False)
class Simulation:
    region: Region
    kernel: Kernel
    sizes: Sizes
    random: np.random.Generator

    def catalogs(
        self, pending: Floats, from_days: float, start_days: float, end_days: float, count: int
    ) -> list[Catalog]:
        """Run from `from_days`, when the cells have the states `pending`, and keep what follows the start."""
        if count < 1:
            raise InvalidInput("The number of simulated catalogues must be at least 1.")
        generations = [self._first(pending, from_days, end_days, count)]
        while len(generations[-1][0]):
            room = _MAX_EVENTS - sum(len(events[0]) for events in generations)
            generations.append(self._children(generations[-1], end_days, room))
        number, time, latitude, longitude, size = map(np.concatenate, zip(*generations, strict=True))
        rows = np.flatnonzero((time > start_days) & (size >= self.sizes.first_target))
        rows = rows[np.argsort(number[rows], kind="stable")]
        low = np.maximum(self.sizes.edges[size], self.region.min_magnitude)
        magnitude = low + (self.sizes.edges[size] + BIN_WIDTH - low) * self.random.random(len(size))
        return [
            Catalog.of(time[part], latitude[part], unwrap(longitude[part], 0.0), magnitude[part])
            for part in np.split(rows, number[rows].searchsorted(np.arange(1, count)))
        ]

    def _first(self, pending: Floats, from_days: float, end_days: float, count: int) -> _Events:
        grid, days = self.region.grid, end_days - from_days
        rates = np.append(RATES_PER_DAY, 1e-12)  # the background is a decay too slow to notice
        means = (pending * np.append(-np.expm1(-RATES_PER_DAY * days), days)[:, None]).ravel()
        total = int(self.random.poisson(count * means.sum()))
        _check_room(total, _MAX_EVENTS)
        rate, cell = np.divmod(self.random.choice(len(means), total, p=means / means.sum()), len(grid))
        north, east = grid.cell_degrees * self.random.random((2, total))
        return (
            self.random.integers(count, size=total),
            from_days + self._delays(rates[rate], np.full(total, days)),
            grid.latitude[cell] + north,
            grid.longitude[cell] + east,
            self._sizes(total),
        )

    def _children(self, parents: _Events, end_days: float, room: int) -> _Events:
        number, time, latitude, longitude, size = parents
        counts = self.random.poisson(self.kernel.offspring(self.sizes.magnitudes)[size])
        _check_room(int(counts.sum()), room)
        parent = np.repeat(np.arange(len(time)), counts)
        rates = self.random.choice(RATES_PER_DAY, len(parent), p=self.kernel.decay_shares)
        born = time[parent] + self.random.exponential(1 / rates)
        parent, born = parent[born <= end_days], born[born <= end_days]
        places = self._places(latitude[parent], longitude[parent], size[parent])
        return number[parent], born, *places, self._sizes(len(parent))

    def _places(self, latitude: Floats, longitude: Floats, size: Ints) -> tuple[Floats, Floats]:
        """Around the parents. A child that falls outside the region is drawn again, as the maps assume."""
        latitude, longitude, waiting = latitude.copy(), longitude.copy(), np.arange(len(size))
        below = self.kernel.mixtures(self.sizes.magnitudes).cumsum(axis=1)[:, :-1]
        for _ in range(_PLACEMENT_TRIES):
            scale = (self.random.random((len(waiting), 1)) > below[size[waiting]]).sum(axis=1)
            north, east = self.random.normal(size=(2, len(waiting))) * SCALES_KM[scale] / KM_PER_DEGREE
            east = longitude[waiting] + east / np.cos(np.radians(latitude[waiting]))
            north = latitude[waiting] + north
            landed = self.region.grid.locate(north, east) >= 0
            latitude[waiting[landed]], longitude[waiting[landed]] = north[landed], east[landed]
            waiting = waiting[~landed]
        return latitude, longitude

    def _delays(self, rates: Floats, limit_days: Floats) -> Floats:
        return np.asarray(-np.log1p(self.random.random(len(rates)) * np.expm1(-rates * limit_days)) / rates)

    def _sizes(self, count: int) -> Ints:
        return self.random.choice(len(self.sizes.shares), count, p=self.sizes.shares)


def _check_room(count: int, room: int) -> None:
    if count > room:
        raise InvalidInput(f"The simulation passed {_MAX_EVENTS:,} events. Ask for fewer catalogues or days.")
