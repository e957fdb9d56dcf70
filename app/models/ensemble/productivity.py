"""A sequence's own productivity: the events lately seen around each cell, against those ETAS expected."""

import numpy as np
from scipy.ndimage import gaussian_filter

from app.models.etas.kernel import RATES_PER_DAY
from app.models.etas.model import Etas
from app.models.spatial_kernels import middle_cell_km
from app.seismicity.arrays import Floats
from app.seismicity.catalog import reaches
from app.seismicity.grid import Grid
from app.seismicity.history import History

_RUNGS = RATES_PER_DAY.searchsorted([2.7, 0.36, 0.049])
MEMORIES_DAYS = 1 / RATES_PER_DAY[_RUNGS]
"""The past fades exponentially over each of these: about nine hours, three days and twenty days."""

_LONGEST_DAYS = 10 * MEMORIES_DAYS.max()
_AROUND_KM = 16.0


def lately(etas: Etas, history: History, at_days: float) -> tuple[Floats, Floats]:
    """The observed and the expected numbers of events, each of shape (memories, cells)."""
    grid, catalog = etas.region.grid, history.catalog
    rows = catalog.span(at_days - _LONGEST_DAYS, np.nextafter(at_days, np.inf))
    counted = (history.cell[rows] >= 0) & reaches(catalog.magnitude[rows], etas.network.completeness)
    cells, ages = history.cell[rows][counted], at_days - catalog.time_days[rows][counted]
    observed = [np.bincount(cells, np.exp(-ages / memory), len(grid)) for memory in MEMORIES_DAYS]
    triggered = etas.plain_triggering.maps(catalog, at_days, _looking_back(etas.kernel.decay_shares))
    expected = np.maximum(triggered, 0.0) + np.outer(MEMORIES_DAYS, etas.cell_background)
    return _around(grid, np.array(observed, dtype=np.float64)), _around(grid, expected)


def _looking_back(shares: Floats) -> Floats:
    """Shape (rates, memories): from the aftershocks still to come, the faded number of those already due.

    A unit that decays at rate r, faded at rate m, has given r (e^−mt − e^−rt) / (r − m). Where r is m, that
    is taken as half the difference between the decays on either side.
    """
    factors = np.zeros((len(RATES_PER_DAY), len(_RUNGS)))
    for column, rung in zip(factors.T, _RUNGS, strict=True):
        gaps = RATES_PER_DAY - RATES_PER_DAY[rung]
        gaps[rung] = np.inf
        column[:] = -RATES_PER_DAY / gaps
        column[rung] = -(column @ shares) / shares[rung]
        column[[rung - 1, rung + 1]] += [0.5, -0.5] * (shares[rung] / shares[[rung - 1, rung + 1]])
    return factors


def _around(grid: Grid, counts: Floats) -> Floats:
    """Sums weighted by a Gaussian of the distance, in which a cell's own events count in full."""
    across, along = (_AROUND_KM / km for km in middle_cell_km(grid))
    lattice = np.zeros((len(counts), *grid.mask.shape))
    lattice[:, grid.mask] = counts
    smooth = gaussian_filter(lattice, (0, across, along), mode="constant", truncate=3.0)
    return np.asarray(smooth[:, grid.mask] * max(2 * np.pi * across * along, 1.0))
