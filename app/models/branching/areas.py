"""The share of a spatial kernel that falls in a circle, in a region or in each of its cells.

A kernel is a mixture of the Gaussians of `SCALES_KM`, and is named by its place on a ladder of widths.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.special import chndtr, ive, ndtr, softmax

from app.models.spatial_kernels import SCALES_KM, inside, positions
from app.seismicity.arrays import Bools, Floats, compiled
from app.seismicity.geodesy import KM_PER_DEGREE, Circle
from app.seismicity.grid import Grid
from app.seismicity.loops import total_of

Area = Grid | Circle

RUNGS = 64
_NARROWEST_KM, _LOG_STEP = 0.2, 0.12
_SHARP_CELLS = 0.6  # a Gaussian narrower than this is integrated over each cell; the rest are convolved
_HEAVY = 1e-4  # a place with this share of the whole count has one more Gaussian integrated
_REACH = 4.5  # standard deviations
_NORMAL = np.concatenate(([0.0], ndtr(np.linspace(-_REACH, _REACH, 2049))[1:-1], [1.0, 1.0]))


def power_laws(exponent: float) -> Floats:
    """Shape (rungs, scales): the mixture for (1 + r²/D²)^−exponent at each width D of the ladder.

    No Gaussian is narrower than 1 km, which is about the error of a good epicentre.
    """
    u = 0.5 * (_NARROWEST_KM * np.exp(_LOG_STEP * np.arange(RUNGS))[:, None] / SCALES_KM) ** 2
    return np.asarray(softmax(np.where(SCALES_KM >= 1, (exponent - 1) * np.log(u) - u, -np.inf), axis=1))


@compiled
def rung_of(width_km: float) -> float:
    """A width's place on the ladder, with a fraction if it lies between two rungs."""
    return min(max(math.log(width_km / _NARROWEST_KM) / _LOG_STEP, 0.0), RUNGS - 1.001)


@compiled
def rung(width_km: Floats) -> Floats:
    """`rung_of` each width."""
    rungs = np.empty(len(width_km))
    for n in range(len(width_km)):
        rungs[n] = rung_of(width_km[n])
    return rungs


def mixtures_at(table: Floats, rungs: Floats) -> Floats:
    """Shape (kernels, scales): the rows of `table`, interpolated."""
    below = rungs.astype(np.int64)
    return np.asarray(table[below] + (rungs - below)[:, None] * (table[below + 1] - table[below]))


def area_km2(area: Area) -> float:
    """The size of a circle, or of all of a grid's cells."""
    return float(np.sum(area.area_km2))


def contains(area: Area, latitude: Floats, longitude: Floats) -> Bools:
    """Whether each place lies in the area."""
    return (
        area.contains(latitude, longitude)
        if isinstance(area, Circle)
        else area.locate(latitude, longitude) >= 0
    )


def shares_within(area: Area, latitude: Floats, longitude: Floats) -> Floats:
    """Shape (places, scales): the part of each Gaussian round each place that lies in the area."""
    if isinstance(area, Grid):
        whole = area.east - area.west >= 360 and area.north - area.south >= 180 and area.mask.all()
        ones = np.ones((len(latitude), len(SCALES_KM)))
        return ones if whole else inside(area, latitude, longitude, ones)
    return shares_by_distance(area.radius_km, area.distances_km(latitude, longitude))


def shares_by_distance(radius_km: float, distance_km: Floats) -> Floats:
    """Shape (distances, scales): the part in a circle of each Gaussian that far from its centre."""
    columns = []
    for km in SCALES_KM:
        radius = radius_km / km
        knots = np.linspace(max(radius - 6, 0), radius + 6, 61)
        shares = chndtr(radius**2, 2, knots**2) if radius < 20 else ndtr(radius - knots - 0.5 / radius)
        columns.append(np.interp(distance_km / km, knots, shares, right=0.0))
    return np.column_stack(columns)


def staying(mixture: Floats, size_km2: float) -> float:
    """The chance that an aftershock of an event anywhere in a disc of this size lies in the disc too."""
    squared = size_km2 / math.pi / SCALES_KM**2
    return float(mixture @ (1 - ive(0, squared) - ive(1, squared)))


def spread_on(grid: Grid, latitude: Floats, longitude: Floats, amounts: Floats) -> Floats:
    """The count in each cell, from `amounts` (places, scales) in the Gaussians round each place."""
    x, y, width_km, height_km = positions(grid, latitude, longitude)
    sharp, margin, along, across, size = _convolutions(grid)
    columns, rows = grid.mask.shape
    exact, wide = np.zeros((columns, rows)), np.zeros((len(along), rows + 2 * margin, columns + 2 * margin))
    _deposit((x, y, width_km, height_km), amounts, sharp, margin, exact, wide)
    (used,) = (wide.sum(axis=0).sum(axis=1) > 0).nonzero()
    if len(used):
        if len(used) < rows // 2:  # one sequence, which takes fewer transforms this way round
            spectra = (along[:, :, used] @ fft.rfft(wide[:, used], size).view(np.float64)).view(np.complex128)
        else:
            spectra = fft.rfft(along @ wide, size)
        spectrum = np.einsum("lrf,lrf->rf", spectra.view(np.float64), across).view(np.complex128)
        exact += np.maximum(fft.irfft(spectrum, size)[:, margin : margin + columns].T, 0.0)
    return exact[grid.mask]


@lru_cache(8)
def _convolutions(grid: Grid) -> tuple[int, int, Floats, Floats, int]:
    """For the wide Gaussians: a matrix along the meridians, and a spectrum along each parallel.

    The spectrum is real, and stands twice over, for the real and imaginary parts that it multiplies.
    Sharing an amount among four cells adds a variance of 1/6, which is taken off here.
    """
    (columns, rows), height_km = grid.mask.shape, grid.cell_degrees * KM_PER_DEGREE
    sharp = int(SCALES_KM.searchsorted(_SHARP_CELLS * height_km))
    margin = min(math.ceil(1.0 / grid.cell_degrees), 25)
    size = fft.next_fast_len(2 * (columns + margin), real=True)

    def strips(offset: Floats, cells: Floats) -> Floats:
        deviation = np.sqrt(cells**2 - 1 / 6)
        return np.asarray(
            ndtr((0.5 - np.abs(offset)) / deviation) - ndtr((-0.5 - np.abs(offset)) / deviation)
        )

    cells = SCALES_KM[sharp:, None, None] / height_km
    along = strips(np.arange(rows)[:, None] - np.arange(-margin, rows + margin, dtype=np.float64), cells)
    cosine = np.maximum(np.cos(np.radians(grid.south + grid.cell_degrees * (np.arange(rows) + 0.5))), 0.01)
    across = fft.rfft(strips(fft.fftfreq(size, 1 / size), cells / cosine[:, None])).real
    return sharp, margin, along, np.repeat(across, 2, axis=-1), size


@compiled
def _below(centre: float, deviation: float, cells: int, mass: Floats) -> tuple[int, int]:
    """Fill `mass` with the Gaussian's mass below each cell edge in its reach. Gives the first and last."""
    last = min(max(math.ceil(centre + _REACH * deviation), 0), cells)
    first = min(max(math.floor(centre - _REACH * deviation), 0), last)
    steps = 1024 / (_REACH * deviation)
    for edge in range(first, last + 1):
        place = min(max((edge - centre) * steps + 1024, 0.0), 2048.0)
        n = int(place)
        mass[edge] = _NORMAL[n] + (place - n) * (_NORMAL[n + 1] - _NORMAL[n])
    return first, last


@compiled
def _deposit(
    places: tuple[Floats, Floats, Floats, Floats],
    amounts: Floats,
    sharp: int,
    margin: int,
    exact: Floats,
    wide: Floats,
) -> None:
    x, y, width_km, height_km = places
    columns, rows = exact.shape
    west_of, south_of = np.empty(columns + 1), np.empty(rows + 1)
    heavy = _HEAVY * total_of(amounts.ravel())
    for place in range(len(x)):
        east, north, exactly = x[place] + margin - 0.5, y[place] + margin - 0.5, len(SCALES_KM)
        if 0 <= east < wide.shape[2] - 1 and 0 <= north < wide.shape[1] - 1:
            column, row, exactly = int(east), int(north), sharp
            east, north = east - column, north - row
            exactly += len(wide) > 0 and amounts[place, sharp] > heavy
            for layer in range(exactly - sharp, len(wide)):
                amount = amounts[place, sharp + layer]
                wide[layer, row, column] += amount * (1 - east) * (1 - north)
                wide[layer, row, column + 1] += amount * east * (1 - north)
                wide[layer, row + 1, column] += amount * (1 - east) * north
                wide[layer, row + 1, column + 1] += amount * east * north
        for scale in range(exactly):
            if amounts[place, scale] > 0:
                left, right = _below(x[place], SCALES_KM[scale] / width_km[place], columns, west_of)
                low, high = _below(y[place], SCALES_KM[scale] / height_km[place], rows, south_of)
                for column in range(left, right):
                    strip = amounts[place, scale] * (west_of[column + 1] - west_of[column])
                    for row in range(low, high):
                        exact[column, row] += strip * (south_of[row + 1] - south_of[row])
