"""Spatial kernels as mixtures of Gaussians, whose integrals over cells are exact.

A power law is a gamma mixture of Gaussians. Here the mixture is taken on a fixed ladder of widths, which
follows the power law to a few per cent. The Earth is taken as flat around each source.
"""

import math

import numpy as np
from scipy.special import softmax

from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.grid import Grid

SCALES_KM = 0.5 * 2.0 ** np.arange(10)
"""The standard deviation of each Gaussian."""

_CUT_OFF = 5.0  # standard deviations

Positions = tuple[Floats, Floats, Floats, Floats]
"""Column and row on the lattice, as fractions, then the width and height in km of a cell there."""


def power_law(width_km: Floats, exponent: float, reach_km: Floats) -> Floats:
    """Shape (sources, scales): the mixture for (1 + r²/width²)^−exponent, with no scale over the reach."""
    u = 0.5 * (width_km[:, None] / SCALES_KM) ** 2
    log_weights = np.where(reach_km[:, None] >= SCALES_KM, (exponent - 1) * np.log(u) - u, -np.inf)
    return np.asarray(softmax(log_weights, axis=1)) if len(u) else u


def positions(grid: Grid, latitude: Floats, longitude: Floats) -> Positions:
    """Where each place lies on the grid's lattice."""
    height_km = np.full(len(latitude), grid.cell_degrees * KM_PER_DEGREE)
    return (
        (grid.unwrap(longitude) - grid.west) / grid.cell_degrees,
        (latitude - grid.south) / grid.cell_degrees,
        height_km * np.maximum(np.cos(np.radians(latitude)), 0.01),
        height_km,
    )


def middle_cell_km(grid: Grid) -> tuple[float, float]:
    """The width and height of a cell at the grid's middle latitude."""
    middle = np.array([(grid.south + grid.north) / 2])
    width_km, height_km = positions(grid, middle, middle)[2:]
    return float(width_km[0]), float(height_km[0])


def spread(grid: Grid, latitude: Floats, longitude: Floats, mixtures: Floats, amounts: Floats) -> Floats:
    """Shape (layers, cells): `amounts` (sources, layers) shared out by `mixtures` (sources, scales)."""
    lattice = np.zeros((amounts.shape[1], *grid.mask.shape))
    _spread(positions(grid, latitude, longitude), mixtures, np.ascontiguousarray(amounts), lattice)
    return np.ascontiguousarray(lattice[:, grid.mask])


def inside(grid: Grid, latitude: Floats, longitude: Floats, mixtures: Floats) -> Floats:
    """Shape (sources, scales): the part of each entry of `mixtures` that falls in the region."""
    column, edge = np.nonzero(np.diff(grid.mask, axis=1, prepend=False, append=False))
    first_run = column[::2].searchsorted(np.arange(grid.mask.shape[0] + 1))
    runs = edge.reshape(-1, 2).copy()
    return _inside(positions(grid, latitude, longitude), mixtures, first_run, runs, grid.mask.shape[1])


@compiled
def strip_share(offset: float, deviation: float) -> float:
    """A Gaussian's mass from `offset` to `offset + 1`, with all lengths in cells."""
    if abs(offset + 0.5) > _CUT_OFF * deviation + 0.5:
        return 0.0
    unit = math.sqrt(0.5) / deviation
    return 0.5 * (math.erf((offset + 1) * unit) - math.erf(offset * unit))


@compiled
def _cumulative(centre: float, deviation: float, below: Floats) -> tuple[int, int]:
    """Fill `below` with the Gaussian's mass below each edge in its reach. Gives the first and last edge."""
    last = min(max(math.ceil(centre + _CUT_OFF * deviation), 0), len(below) - 1)
    first = min(max(math.floor(centre - _CUT_OFF * deviation), 0), last)
    for edge in range(first, last + 1):
        below[edge] = 0.5 * math.erf((edge - centre) * math.sqrt(0.5) / deviation)
    return first, last


@compiled
def _spread(places: Positions, mixtures: Floats, amounts: Floats, lattice: Floats) -> None:
    """A run of sources with the same amounts, such as a rupture's patches, goes into many layers as one.

    Rows are indexed by unsigned numbers, which lets the compiler add several at a time.
    """
    x, y, width_km, height_km = places
    layers, columns, rows = lattice.shape
    west_of, south_of, strips = np.empty(columns + 1), np.empty(rows + 1), np.empty(rows)
    footprint = np.zeros((columns, rows))
    west, east, south, north = columns, 0, rows, 0
    for source in range(len(x)):
        for scale, km in enumerate(SCALES_KM):
            if mixtures[source, scale] > 0:
                left, right = _cumulative(x[source], km / width_km[source], west_of)
                low, high = _cumulative(y[source], km / height_km[source], south_of)
                west, east, south, north = (
                    min(west, left),
                    max(east, right),
                    min(south, low),
                    max(north, high),
                )
                for row in range(low, high):
                    strips[row] = mixtures[source, scale] * (south_of[row + 1] - south_of[row])
                for column in range(left, right):
                    share = west_of[column + 1] - west_of[column]
                    for row in range(low, high):
                        footprint[column, np.uint64(row)] += share * strips[np.uint64(row)]
        if layers > 1 and source + 1 < len(x) and (amounts[source] == amounts[source + 1]).all():
            continue
        for layer in range(layers):
            amount = amounts[source, layer]
            if amount != 0:
                for column in range(west, east):
                    for row in range(south, north):
                        lattice[layer, column, np.uint64(row)] += amount * footprint[column, np.uint64(row)]
        footprint[west:east, south:north] = 0.0
        west, east, south, north = columns, 0, rows, 0


@compiled
def _inside(places: Positions, mixtures: Floats, first_run: Ints, runs: Ints, rows: int) -> Floats:
    """`runs` holds the first and last edge of each unbroken run of cells, column by column."""
    x, y, width_km, height_km = places
    west_of, south_of = np.empty(len(first_run)), np.empty(rows + 1)
    shares = np.zeros(mixtures.shape)
    for source in range(len(x)):
        for scale, km in enumerate(SCALES_KM):
            if mixtures[source, scale] > 0:
                left, right = _cumulative(x[source], km / width_km[source], west_of)
                low, high = _cumulative(y[source], km / height_km[source], south_of)
                for column in range(left, right):
                    strip = mixtures[source, scale] * (west_of[column + 1] - west_of[column])
                    for run in range(first_run[column], first_run[column + 1]):
                        start, end = max(runs[run, 0], low), min(runs[run, 1], high)
                        if start < end:
                            shares[source, scale] += strip * (south_of[end] - south_of[start])
    return shares
