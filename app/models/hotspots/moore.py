"""The Moore neighbourhood: a cell and the eight around it."""

import numpy as np

from app.seismicity.arrays import Floats, Ints
from app.seismicity.grid import Grid


def neighbours(grid: Grid) -> Ints:
    """Shape (cells, 9), with −1 outside the grid. A grid that circles the Earth joins at its seam."""
    circles = grid.east - grid.west >= 360 - 1e-6 and grid.mask.shape[0] > 2
    index = np.pad(grid.index, ((0, 0), (1, 1)), constant_values=-1)
    if circles:
        index = np.pad(index, ((1, 1), (0, 0)), mode="wrap")
    else:
        index = np.pad(index, ((1, 1), (0, 0)), constant_values=-1)
    return np.column_stack([index[grid.column + i, grid.row + j] for i in range(3) for j in range(3)])


def highest_nearby(grid: Grid, values: Floats) -> Floats:
    """The largest value in each cell's neighbourhood."""
    return np.asarray(np.append(values, -np.inf)[neighbours(grid)].max(axis=1))
