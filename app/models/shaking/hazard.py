"""The sum of shaking over places, depths and magnitudes (Cornell, 1968), with clusters counted once.

A share q of the earthquakes at some distance reach a level. They are taken to cluster as the largest share q
of all earthquakes do, which the branching model knows.
"""

import math

import numpy as np
from scipy import fft

from app.models.shaking.depths import DEPTHS_KM
from app.models.shaking.expected import Expected
from app.models.shaking.intensity import CRUST_KM, LEVELS, REACH_KM, STEP_KM, reaching
from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE

_POINT_DEGREES = 0.125  # a larger cell is summed over several points
_COLUMNS = 2 * len(LEVELS)
_ROUNDING = 1e-13


class Hazard:
    """The shaking that a period's expected earthquakes will cause."""

    def __init__(self, expected: Expected, depth_shares: Floats) -> None:
        """`depth_shares` has shape (cells, depths)."""
        self.expected, self.grid, self._depth_shares = expected, expected.grid, depth_shares
        hits = reaching() @ -np.diff(expected.above, append=0.0)
        logs = np.log(np.maximum(hits, 1e-300)), np.log(np.maximum(expected.above, 1e-300))
        firsts = hits * np.interp(-logs[0], -logs[1], expected.clusters)
        self._table = np.vstack((np.hstack((hits, firsts)), np.zeros(_COLUMNS)))
        """By hypocentral distance: for each level the earthquakes that reach it, and then their clusters."""
        grid, points = self.grid, math.ceil(self.grid.cell_degrees / _POINT_DEGREES - 1e-9)
        self._within = (np.arange(points) + 0.5) / points
        self._longitudes, self._latitudes = (
            np.radians(edge + grid.cell_degrees * (np.arange(cells)[:, None] + self._within))
            for edge, cells in zip((grid.west, grid.south), grid.mask.shape, strict=True)
        )

    def at(self, latitude: float, longitude: float) -> tuple[Floats, Floats]:
        """For each of `LEVELS`, the expected number of earthquakes that reach it, and the chance of any."""
        expected, lattice = self.expected, (self._latitudes, self._longitudes, self.grid.index)
        place = math.radians(latitude), math.radians(longitude)
        first, weights = _weights(place, lattice, self._depth_shares, self._table)
        sums = expected.counts[:, first : first + len(weights)] @ weights
        counts = sums[:, : len(LEVELS)].sum(axis=0) / len(expected.members)
        return counts, expected.probability(sums[:, len(LEVELS) :], expected.doubt)

    def deep_share(self, latitude: float, longitude: float) -> float:
        """The share of the earthquakes under a place that lie below the crust."""
        cell = self.grid.cell_of(latitude, longitude)
        return float(self._depth_shares[cell] @ (DEPTHS_KM > CRUST_KM)) if cell >= 0 else 0.0

    def map(self, level: int) -> Floats:
        """Shape (cells,): the chance that `at` gives for the middle of each cell.

        Along a parallel the sum is a convolution, and is done by Fourier transform.
        """
        grid, expected, number = self.grid, self.expected, LEVELS.index(level)
        (columns, rows), depths = grid.mask.shape, np.flatnonzero(self._depth_shares.any(axis=0))
        size = self._transform_size()
        spectra = np.empty((size // 2 + 1, rows, len(depths), len(expected.counts)), dtype=complex)
        lattice = np.zeros((columns, rows, len(depths)))
        for group, counts in enumerate(expected.counts):
            lattice[grid.mask] = counts[:, None] * self._depth_shares[:, depths]
            spectra[..., group] = fft.rfft(lattice, size, axis=0)

        table, chances = self._table[:, len(LEVELS) + number].copy(), np.zeros((columns, rows))
        apart = np.radians(grid.cell_degrees * (fft.fftfreq(size, 1 / size)[:, None] + self._within - 0.5))
        band = math.ceil(REACH_KM / KM_PER_DEGREE / grid.cell_degrees) + 1
        for row in np.flatnonzero(grid.mask.any(axis=0)).tolist():
            near = slice(max(row - band, 0), row + band + 1)
            kernel = _kernel(self._latitudes[row].mean(), self._latitudes[near], apart, depths, table)
            spectrum = fft.rfft(kernel, axis=0).real.reshape(len(spectra), 1, -1).copy()
            sources = spectra[:, near].reshape(len(spectra), spectrum.shape[2], -1).view(np.float64)
            clusters = fft.irfft((spectrum @ sources)[:, 0].view(complex), size, axis=0)[:columns].T
            clusters *= clusters > _ROUNDING * clusters.max(initial=0.0)
            chances[:, row] = expected.probability(clusters, expected.doubt[number : number + 1])
        return chances[grid.mask]

    def _transform_size(self) -> int:
        """Long enough that no shaking wraps round, unless the grid itself does."""
        grid, columns = self.grid, self.grid.mask.shape[0]
        cosine = max(math.cos(math.radians(max(abs(grid.south), abs(grid.north)))), 0.01)
        reach = min(math.ceil(REACH_KM / KM_PER_DEGREE / grid.cell_degrees / cosine) + 1, columns)
        turn = max(round(360 / grid.cell_degrees), columns)
        return int(min(fft.next_fast_len(columns + reach, real=True), turn))


@compiled
def _row_of(haversine: float, depth: int) -> int:
    """The table's row for a hypocentre. Within reach, the chord is as long as the arc."""
    km = math.sqrt(4 * EARTH_RADIUS_KM**2 * haversine + DEPTHS_KM[depth] ** 2)
    return int(min(km, REACH_KM) / STEP_KM + 0.5)


@compiled
def _weights(
    place: tuple[float, float], lattice: tuple[Floats, Floats, Ints], depth_shares: Floats, table: Floats
) -> tuple[int, Floats]:
    """The first cell in reach, and from there the mean of `table` over each cell's points and depths."""
    latitudes, longitudes, index = lattice
    north, east = np.sin((latitudes - place[0]) / 2) ** 2, np.sin((longitudes - place[1]) / 2) ** 2
    cosines, points = np.cos(latitudes) * math.cos(place[0]), latitudes.shape[1]
    limit, first, last = (REACH_KM / EARTH_RADIUS_KM / 2) ** 2, len(depth_shares), -1
    weights = np.zeros((len(depth_shares), _COLUMNS))
    rows = [row for row in range(len(north)) if min(north[row, 0], north[row, -1]) < limit or points > 1]
    for column in range(len(east)):
        for row in rows:
            cell = index[column, row]
            for up in range(points * (cell >= 0)):
                for along in range(points * (north[row, up] < limit)):
                    haversine = north[row, up] + cosines[row, up] * east[column, along]
                    if haversine < limit:
                        first, last = min(first, cell), cell
                        for depth in range(len(DEPTHS_KM)):
                            if depth_shares[cell, depth] > 0:
                                share, distance = depth_shares[cell, depth], _row_of(haversine, depth)
                                for n in range(_COLUMNS):
                                    weights[cell, n] += share * table[distance, n]
    if points > 1:
        weights /= points**2
    return first, weights[first : last + 1]


@compiled
def _kernel(latitude: float, latitudes: Floats, apart: Floats, depths: Ints, table: Floats) -> Floats:
    """Shape (steps along the parallel, rows, depths): the mean of `table` over each cell's points."""
    north, east = np.sin((latitudes - latitude) / 2) ** 2, np.sin(apart / 2) ** 2
    cosines, points = np.cos(latitudes) * math.cos(latitude), latitudes.shape[1]
    limit, kernel = (REACH_KM / EARTH_RADIUS_KM / 2) ** 2, np.zeros((len(apart), len(latitudes), len(depths)))
    for step in range(len(apart)):
        for row in range(len(latitudes)):
            for up in range(points):
                for along in range(points):
                    haversine = north[row, up] + cosines[row, up] * east[step, along]
                    for n in range(len(depths) * (haversine < limit)):
                        kernel[step, row, n] += table[_row_of(haversine, depths[n])] / points**2
    return kernel
