"""Draw possible futures from the same sources as a forecast, generation by generation."""

import numpy as np

from app.errors import InvalidInput
from app.models.branching.areas import mixtures_at
from app.models.branching.forecast import Doubt
from app.models.branching.sources import Sources
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints, sums_by
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import KM_PER_DEGREE, unwrap
from app.seismicity.grid import Grid

MAX_EVENTS = 20_000_000

_SLICES = np.unique(np.concatenate((np.geomspace(1e-4, 1, 30), np.linspace(0, 1, 11))))
_UNCERTAIN = 200

Events = tuple[Ints, Floats, Floats, Floats, Floats, Floats]
"""Each event's future, time, latitude and longitude, and its source's factor and blindness."""


def simulate(
    sources: Sources,
    grid: Grid,
    period: tuple[float, float],
    threshold: float,
    doubt: Doubt,
    count: int,
    random: np.random.Generator,
) -> list[Catalog]:
    """`count` catalogues of the cells' events from `threshold` up. `period` counts from `seen_days`."""
    offspring, (start, end) = sources.offspring, period
    sizes, shares = offspring.magnitudes.fine_bins()
    productivity, mixtures = offspring.productivity(sizes), offspring.mixtures(sizes)
    shapes = 1 / np.maximum(offspring.dispersion(sizes, end), 1e-6)
    ages = np.append(0.0, np.geomspace(1e-7 * end, end, 400))
    elapsed = offspring.elapsed(ages)
    events, kept, drawn = _first_generation(sources, grid, period, threshold, doubt, count, random), [], 0
    while True:
        future, time, latitude, longitude, factor, blindness = events
        size = random.choice(len(sizes), len(time), p=shares / shares.sum())
        magnitude = sizes[size] + random.uniform(-0.0125, 0.0125, len(time))
        recorded = (1 + blindness * offspring.magnitudes.fraction_above(magnitude)) ** -2
        listed = (time > start) & (magnitude >= threshold) & (random.random(len(time)) < recorded)
        listed &= grid.locate(latitude, longitude) >= 0
        kept.append(np.array([future, time, latitude, longitude, magnitude])[:, listed])
        if not len(time):
            break
        left = np.interp(end - time, ages, elapsed)
        means = factor * productivity[size] * left * random.gamma(shapes[size], 1 / shapes[size])
        _check_size(drawn := drawn + len(time), means.sum())
        parent = np.repeat(np.arange(len(time)), random.poisson(means))
        born = time[parent] + np.interp(left[parent] * random.random(len(parent)), elapsed, ages)
        place = _scatter(latitude[parent], longitude[parent], mixtures[size[parent]], random)
        events = future[parent], born, *place, factor[parent], blindness[parent]

    table = np.concatenate(kept, axis=1)
    table = table[:, np.argsort(table[0], kind="stable")]
    return [
        Catalog.of(sources.seen_days + time, latitude, unwrap(longitude, 0.0), np.round(magnitude, 3))
        for _, time, latitude, longitude, magnitude in np.split(
            table, table[0].searchsorted(np.arange(1, count)), 1
        )
    ]


def _first_generation(
    sources: Sources,
    grid: Grid,
    period: tuple[float, float],
    threshold: float,
    doubt: Doubt,
    count: int,
    random: np.random.Generator,
) -> Events:
    start, end = period
    lead = start * _SLICES[:-1] if start > 0 else np.zeros(0)
    edges, parts = np.append(lead, start + (end - start) * _SLICES), sources.parts
    due = sources.due(edges, len(lead))
    weights = sums_by(parts.source, parts.weight, len(due.counts))
    weights[-1] += sources.uniform_share
    means = due.counts.sum(axis=1) * weights
    _check_size(0, count * means.sum())

    variance = doubt.variance(threshold - sources.offspring.magnitudes.edge, 1 - means[-1] / means.sum())
    common = random.gamma(1 / variance, variance, count)
    uncertain = np.argsort(-(means**2) * due.dispersion)[:_UNCERTAIN]
    dispersion, rest = np.maximum(due.dispersion[uncertain], 1e-6), means.copy()
    numbers = random.poisson(means[uncertain] * random.gamma(common[:, None] / dispersion, dispersion))
    rest[uncertain] = 0.0
    others = random.poisson(common * rest.sum())
    future = np.append(np.repeat(np.arange(count), numbers.sum(axis=1)), np.repeat(np.arange(count), others))
    source = np.append(
        np.repeat(np.tile(uncertain, count), numbers.ravel()), _draw(rest, others.sum(), random)
    )

    in_slice = _draw_within(due.counts.ravel(), np.arange(len(means) + 1) * (len(edges) - 1), source, random)
    time = random.uniform(edges[in_slice % (len(edges) - 1)], edges[in_slice % (len(edges) - 1) + 1])
    order = np.argsort(parts.source, kind="stable")
    firsts = np.append(parts.source[order].searchsorted(np.arange(len(means))), len(order) + 1)
    part = _draw_within(np.append(parts.weight[order], sources.uniform_share), firsts, source, random)

    even, cell = part == len(order), _draw(grid.area_km2, len(part), random)
    latitude, longitude = (
        corner[cell] + grid.cell_degrees * random.random(len(cell))
        for corner in (grid.latitude, grid.longitude)
    )
    part = order[part[~even]]
    centre = sources.latitude[parts.place[part]], sources.longitude[parts.place[part]]
    latitude[~even], longitude[~even] = _scatter(
        *centre, mixtures_at(sources.kernels, parts.row[part]), random
    )
    return future, time, latitude, longitude, sources.factors[source], due.blindness[source]


def _draw(weights: Floats, count: int, random: np.random.Generator) -> Ints:
    return _draw_within(weights, np.array([0, len(weights)]), np.zeros(count, dtype=np.int64), random)


def _draw_within(weights: Floats, firsts: Ints, runs: Ints, random: np.random.Generator) -> Ints:
    """A row by its weight from each of `runs`, where run n holds the rows from firsts[n] to firsts[n + 1]."""
    total, first, last = np.append(0.0, np.cumsum(weights)), firsts[runs], firsts[runs + 1]
    return np.clip(
        total.searchsorted(random.uniform(total[first], total[last]), "right") - 1, first, last - 1
    )


def _scatter(
    latitude: Floats, longitude: Floats, mixtures: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    scale = (mixtures.cumsum(axis=1)[:, :-1] < random.random((len(mixtures), 1))).sum(axis=1)
    north, east = random.normal(size=(2, len(scale))) * SCALES_KM[scale] / KM_PER_DEGREE
    return latitude + north, longitude + east / np.maximum(np.cos(np.radians(latitude)), 0.01)


def _check_size(drawn: int, expected: float) -> None:
    if drawn + expected > MAX_EVENTS:
        raise InvalidInput(
            f"These catalogues would hold over {MAX_EVENTS:,} events. Lower `count` or `days`."
        )
