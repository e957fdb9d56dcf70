"""Aftershock rates by Reasenberg and Jones (1989), laid over a map as Ebel et al. (2007) do."""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import FitFailed
from app.models.protocols import Training
from app.models.ratemap import Layer
from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.catalog import Catalog
from app.seismicity.decluster import LONGEST_WINDOW_DAYS, window_days, window_radius_km
from app.seismicity.geodesy import KM_PER_DEGREE, distance_km
from app.seismicity.grid import Grid
from app.seismicity.history import History
from app.seismicity.magnitudes import MagnitudeLaw

_Lattice = tuple[float, float, float, Ints]


@dataclass(frozen=True)
class Aftershocks:
    """t days after an event of magnitude M, those of m or more come at 10^(a + b (M − m)) (t + c)^−p a day.

    They spread evenly over the cells that touch its Gardner–Knopoff circle, until its window ends.
    """

    threshold: float
    a: float = -1.67
    b: float = 0.91
    p: float = 1.08
    c_days: float = 0.05

    @classmethod
    def of(cls, training: Training, threshold: float, background_per_day: Floats) -> "Aftershocks":
        """The generic California values where the region asks for them, else the most likely ones."""
        if training.region.generic_aftershocks:
            return cls(threshold)
        return _most_likely(training, threshold, background_per_day)

    def expected_counts(self, magnitude: Floats, from_days: Floats, to_days: Floats) -> Floats:
        """Shape (events,): each event's mean number of aftershocks between two ages in days.

        This is the integral of the Omori–Utsu law, for aftershocks of `threshold` or more.
        """
        start, end = np.log(from_days + self.c_days), np.log(np.maximum(to_days, from_days) + self.c_days)
        q = 1 - self.p or 1e-12
        return np.asarray(self.productivity(magnitude) * np.exp(q * start) * np.expm1(q * (end - start)) / q)

    def productivity(self, magnitude: Floats) -> Floats:
        """10^(a + b (M − threshold)) for each magnitude M (Reasenberg and Jones, 1989)."""
        return np.asarray(10 ** (self.a + self.b * (magnitude - self.threshold)))

    def layer(self, history: History, at_days: float, days: float) -> Layer:
        """The expected aftershocks per cell in the `days` after `at_days`, summed over running sequences."""
        region = history.region
        events = history.catalog.between(at_days - LONGEST_WINDOW_DAYS).above(region.min_magnitude)
        age = at_days - events.time_days
        counts = self.expected_counts(
            events.magnitude, age, np.minimum(age + days, _durations(events.magnitude))
        )
        running = events[counts > 0]
        spread, places = np.zeros(len(region.grid.area_km2)), (running.latitude, running.longitude)
        _spread(_lattice(region.grid), *places, running.magnitude, counts[counts > 0], spread)
        law = MagnitudeLaw(self.b, self.threshold, region.corner_magnitude)
        return Layer(spread, law.shares(region.magnitude_edges))


def _most_likely(training: Training, threshold: float, background_per_day: Floats) -> Aftershocks:
    """Fit a, p and c of the very map that is served: overlapping sequences on the mainshock background."""
    from scipy.optimize import minimize

    region, coverage = training.region, training.history.coverage
    targets = training.targets("all")
    b = MagnitudeLaw.maximum_likelihood(
        targets.magnitude, region.min_magnitude, region.corner_magnitude
    ).b_value
    sources = training.history.catalog.between(training.start_days, training.end_days).above(
        region.min_magnitude
    )
    interval = coverage.interval_of(region.min_magnitude, sources.time_days)
    sources, interval = sources[interval >= 0], interval[interval >= 0]
    covered_until = np.minimum(
        np.array(coverage.intervals(region.min_magnitude))[interval, 1], training.end_days
    )
    exposure_days = np.minimum(_durations(sources.magnitude), covered_until - sources.time_days)

    cell = region.grid.locate(targets.latitude, targets.longitude)
    source, target, share, inside = _pairs(region.grid, sources, exposure_days, targets.time_days, cell)
    age = targets.time_days[target] - sources.time_days[source]

    def model(x: Floats) -> Aftershocks:
        return Aftershocks(threshold, float(x[0]), b, float(x[1]), math.exp(x[2]))

    def cost(x: Floats) -> float:
        trial = model(x)
        rates = trial.productivity(sources.magnitude)[source] * share * (age + trial.c_days) ** -trial.p
        intensity = background_per_day[cell] + np.bincount(target, rates, len(targets))
        expected = trial.expected_counts(sources.magnitude, np.zeros(len(sources)), exposure_days) @ inside
        return float(expected - np.log(intensity).sum()) / len(targets)

    bounds = [(-8, 1), (0.5, 2.5), (math.log(1e-3), math.log(2))]
    result = minimize(
        cost, [-2.2, 1.08, math.log(0.05)], method="SLSQP", bounds=bounds, options={"ftol": 1e-9}
    )
    if not result.success:
        raise FitFailed(f"The aftershock parameters did not converge: {result.message}.")
    return model(result.x)


def _pairs(
    grid: Grid, sources: Catalog, exposure_days: Floats, target_days: Floats, target_cell: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each source and later target in its window, a cell's share of the circle, and the share inside."""
    lattice, inside = _lattice(grid), np.empty(len(sources))
    found, shares = [], np.empty(len(sources))
    for i, (time, latitude, longitude, magnitude) in enumerate(
        zip(sources.time_days, sources.latitude, sources.longitude, sources.magnitude, strict=True)
    ):
        cells = _circle(lattice, latitude, longitude, window_radius_km(magnitude))
        shares[i], inside[i] = 1 / len(cells), (cells >= 0).mean()
        first, last = target_days.searchsorted([time, time + exposure_days[i]], side="right")
        found.append(first + np.flatnonzero(np.isin(target_cell[first:last], cells)))
    source = np.repeat(np.arange(len(sources)), [len(rows) for rows in found])
    return source, np.concatenate(found), shares[source], inside


def _lattice(grid: Grid) -> _Lattice:
    return float(grid.west), float(grid.south), float(grid.cell_degrees), grid.index


@compiled
def _durations(magnitude: Floats) -> Floats:
    days = np.empty(len(magnitude))
    for n in range(len(magnitude)):
        days[n] = window_days(magnitude[n])
    return days


@compiled
def _circle(lattice: _Lattice, latitude: float, longitude: float, radius_km: float) -> Ints:
    """The lattice squares that touch a circle: their cell numbers, and −1 for each outside the region."""
    west, south, size, index = lattice
    middle = west + index.shape[0] * size / 2
    longitude = (longitude - middle + 180) % 360 - 180 + middle
    around = round(360 / size)
    rise = radius_km / KM_PER_DEGREE
    run = min(rise / math.cos(math.radians(min(abs(latitude) + rise, 89.0))), 179.0)
    cells = []
    for column in range(
        math.floor((longitude - run - west) / size), math.floor((longitude + run - west) / size) + 1
    ):
        for row in range(
            math.floor((latitude - rise - south) / size), math.floor((latitude + rise - south) / size) + 1
        ):
            x = min(max(longitude, west + column * size), west + (column + 1) * size)
            y = min(max(latitude, south + row * size), south + (row + 1) * size)
            if distance_km(latitude, longitude, y, x) <= radius_km:
                within = column % around < index.shape[0] and 0 <= row < index.shape[1]
                cells.append(index[column % around, row] if within else -1)
    return np.array(cells)


@compiled
def _spread(
    lattice: _Lattice, latitude: Floats, longitude: Floats, magnitude: Floats, counts: Floats, total: Floats
) -> None:
    """Add each count to `total`, evenly over the cells of its window."""
    for i in range(len(counts)):
        cells = _circle(lattice, latitude[i], longitude[i], window_radius_km(magnitude[i]))
        for cell in cells:
            if cell >= 0:
                total[cell] += counts[i] / len(cells)
