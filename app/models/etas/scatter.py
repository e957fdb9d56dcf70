"""Where the aftershocks of earthquakes that are yet to happen will fall."""

import numpy as np
from scipy import fft

from app.models.spatial_kernels import SCALES_KM, middle_cell_km, strip_share
from app.seismicity.arrays import Floats
from app.seismicity.grid import Grid

_REACH_CELLS = 30
_PARENT_OFFSETS = (np.arange(8) + 0.5) / 8


class Scatter:
    """Moves counts from parents' cells to their children's, by one mixture of Gaussians.

    Children that would leave the region are kept in it, in place of those that would come in from outside.
    """

    def __init__(self, grid: Grid, mixture: Floats) -> None:
        self._mask = grid.mask
        self._shape = tuple(fft.next_fast_len(size + 2 * _REACH_CELLS, real=True) for size in grid.mask.shape)
        width_km, height_km = middle_cell_km(grid)
        stencil = sum(
            share * np.outer(_strips(km / width_km), _strips(km / height_km))
            for share, km in zip(mixture, SCALES_KM, strict=True)
        )
        self._spectrum = fft.rfft2(stencil, self._shape)
        self._kept = self._convolve(np.ones(len(grid)))

    def children(self, cell_counts: Floats) -> Floats:
        return self._convolve(cell_counts / self._kept)

    def landing(self, cell_shares: Floats) -> Floats:
        """For a parent in each cell, the chance that a child falls in the given share of the cells."""
        return self._convolve(cell_shares) / self._kept

    def _convolve(self, values: Floats) -> Floats:
        lattice = np.zeros(self._mask.shape)
        lattice[self._mask] = values
        whole = fft.irfft2(fft.rfft2(lattice, self._shape) * self._spectrum, self._shape)
        columns, rows = (slice(_REACH_CELLS, _REACH_CELLS + size) for size in self._mask.shape)
        return np.asarray(np.maximum(whole[columns, rows][self._mask], 0.0))


def _strips(deviation_cells: float) -> Floats:
    """The share of children in each strip of cells, for a parent anywhere in the middle one."""
    strips = range(-_REACH_CELLS, _REACH_CELLS + 1)
    return np.asarray(
        np.mean([[strip_share(n - x, deviation_cells) for n in strips] for x in _PARENT_OFFSETS], axis=0)
    )
