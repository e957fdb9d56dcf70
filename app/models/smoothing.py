"""Adaptive smoothing of epicentres: each kernel is as wide as the distance to a near neighbour."""

import numpy as np

from app.models.spatial_kernels import power_law, spread
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import points_km
from app.seismicity.grid import Grid

_EXPONENT = 2.2
_WIDTHS_KM = 0.5, 200.0
_REACH_WIDTHS = 16.0


def neighbour_widths_km(events: Catalog, among: Catalog, neighbour: int) -> Floats:
    """Shape (events,): adaptive kernel widths in km (Helmstetter et al., 2007), kept within 0.5 to 200.

    Each is the distance to the event's nth neighbour in `among`, not counting the nearest: itself.
    """
    from scipy.spatial import KDTree  # slow to import, and only a fit needs it

    tree = KDTree(points_km(among.latitude, among.longitude))
    distance = tree.query(points_km(events.latitude, events.longitude), [min(neighbour + 1, len(among))])[0]
    return np.asarray(np.clip(distance[:, 0], *_WIDTHS_KM))


def smooth(grid: Grid, events: Catalog, widths_km: Floats, amounts: Floats) -> Floats:
    """Shape (layers, cells): `amounts` (events, layers) spread by power-law kernels."""
    mixtures = power_law(widths_km, _EXPONENT, _REACH_WIDTHS * widths_km)
    return spread(grid, events.latitude, events.longitude, mixtures, amounts)


def shares(grid: Grid, counts: Floats, floor: float) -> Floats:
    """Shape (cells,): each cell's share of `counts`, with the part `floor` spread evenly by area.

    The floor keeps every cell above zero.
    """
    mixed = (1 - floor) * counts / max(counts.sum(), 1e-300) + floor * grid.area_km2 / grid.area_km2.sum()
    return np.asarray(mixed / mixed.sum())
