"""How deep the coming earthquakes of each cell will be, judged by the past ones round it."""

import numpy as np

from app.seismicity.arrays import Floats, hats, sums_by
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.grid import Grid

DEPTHS_KM = np.array([4.0, 12.0, 24.0, 45.0, 80.0, 140.0, 250.0, 550.0])
UNKNOWN_KM = 10.0
"""Taken where no earthquake has a depth."""

_WIDTH_KM = 20.0
_AFTERSHOCKS = 0.02  # a day, of the smallest earthquake, just after it
_LEAST_SHARE = 0.01
_MOST_EVENTS = 20_000


def depth_shares(grid: Grid, catalog: Catalog, at_days: float | None = None) -> Floats:
    """Shape (cells, depths): the share of each cell's earthquakes at each of `DEPTHS_KM`.

    Past earthquakes count alike. With `at_days` each also counts for the aftershocks that it is due then, by
    Omori's law, so that a shallow sequence above a deep slab is shallow from its first minute.
    """
    rows = np.flatnonzero(np.isfinite(catalog.depth_km))[-_MOST_EVENTS:]
    cell = grid.locate(catalog.latitude[rows], catalog.longitude[rows])
    rows, cell = rows[cell >= 0], cell[cell >= 0]
    if not len(rows):
        return np.tile(hats(np.array([UNKNOWN_KM]), DEPTHS_KM).T, (len(grid), 1))
    time, magnitude = catalog.time_days[rows], catalog.magnitude[rows]
    weights = np.full(len(rows), 1 / max(time[-1] - time[0], 365.0))
    if at_days is not None:
        weights += _AFTERSHOCKS * 10 ** (magnitude - magnitude.min()) / (np.maximum(at_days - time, 0) + 1)

    height_km = grid.cell_degrees * KM_PER_DEGREE
    width_km = height_km * max(np.cos(np.radians((grid.south + grid.north) / 2)), 0.1)
    across, along = _smoothing(grid.mask.shape[0], width_km), _smoothing(grid.mask.shape[1], height_km)
    counts, lattice = np.zeros((len(DEPTHS_KM), len(grid))), np.zeros(grid.mask.shape)
    for depth, near in enumerate(hats(catalog.depth_km[rows], DEPTHS_KM)):
        if near.any():
            lattice[grid.mask] = sums_by(cell, weights * near, len(grid))
            counts[depth] = (across @ lattice @ along)[grid.mask]
    counts *= counts >= _LEAST_SHARE * counts.sum(axis=0)
    return np.ascontiguousarray((counts / counts.sum(axis=0)).T)


def _smoothing(cells: int, cell_km: float) -> Floats:
    """A power law, so that a cell far from all earthquakes takes after the nearest."""
    steps = np.arange(cells)
    return np.asarray(((1 + (steps * cell_km / _WIDTH_KM) ** 2) ** -2)[np.abs(steps[:, None] - steps)])
