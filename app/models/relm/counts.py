"""Maps made by counting epicentres on coarse cells, as Ebel et al. (2007) do."""

import numpy as np

from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid

BLOCK = 3
"""Cells a side: 0.3° on a 0.1° grid."""
UNSEEN_EVENTS = 1.0
"""Spread over the whole region, so that no cell has rate zero."""


def block_density(grid: Grid, events: Catalog) -> Floats:
    """Each cell's share of the events, counted on blocks and split evenly among their cells."""
    block = grid.column // BLOCK * grid.mask.shape[1] + grid.row // BLOCK
    counts = (
        np.bincount(block, grid.count(events.latitude, events.longitude))[block] / np.bincount(block)[block]
    )
    return np.asarray((counts + UNSEEN_EVENTS / len(grid)) / (counts.sum() + UNSEEN_EVENTS))
