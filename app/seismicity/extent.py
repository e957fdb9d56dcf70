"""Whether a list of events leaves out part of a region.

Most regions have large areas without earthquakes, so emptiness alone shows nothing. An empty block is
suspect if the epicentres run up to its edge and stop, or if it has earthquakes in other periods.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.seismicity.arrays import Bools, Floats
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid
from app.seismicity.region import Box

_BINS = 48  # along each side of the region
_FEWEST_EVENTS, _FEWEST_MAINSHOCKS = 100, 40
_SPANNED_SHARE = 0.7
_SMALLEST_BLOCK = 0.08  # as a share of the region's area
_EDGE_BINS, _EDGE_DEGREES, _EDGE_PLACES = 0.25, 0.15, 8
_LINING_BINS, _LINED_SHARE, _LINED_BLOCK = 4, 0.9, 0.12
_VAST_KM2, _VAST_MAINSHOCKS = 5e7, 2000  # no tenth of the Earth stays empty among so many
_USUAL_SHARE, _CHANCE = 0.1, 1e-9

_Block = tuple[int, int, int, int]
"""First and last row, first and last column; each last one is excluded."""


class _Edge(NamedTuple):
    """The events just outside one edge of a block. Lengths are in bins."""

    away: Floats
    along: Floats
    length: int
    bin_degrees: float


@dataclass(frozen=True)
class Blank:
    """Why part of a region seems to be missing."""

    share: float
    """Of the region's area."""
    box: Box | None = None
    """The empty block. None if the events are merely confined to a small part of the region."""
    usual_share: float | None = None
    """The block's share of the mainshocks in other periods, where that is the evidence."""


def blank_by_outline(grid: Grid, events: Catalog, mainshock: Bools) -> Blank | None:
    """The part of the region that the events seem to have been cut from, judged by them alone."""
    if len(events) < _FEWEST_EVENTS or mainshock.sum() < _FEWEST_MAINSHOCKS:
        return None
    area, (y, x) = _area(grid), _position(grid, events.latitude, events.longitude)
    blocks = sorted((_sum(area, block), block) for block in _empty_blocks(_count(grid, events) > 0))
    for share, block in reversed(blocks):
        if share < _SMALLEST_BLOCK:
            break
        edges = list(_edges(grid, y, x, block))
        vast = share * grid.area_km2.sum() > _VAST_KM2 and mainshock.sum() >= _VAST_MAINSHOCKS
        if vast or _is_sharp(edges) or (share >= _LINED_BLOCK and _is_lined(edges)):
            return Blank(share, _box(grid, block))
    longitude = grid.unwrap(events.longitude)
    spanned = (grid.centre_latitude >= events.latitude.min()) & (
        grid.centre_latitude <= events.latitude.max()
    )
    spanned &= (grid.centre_longitude >= longitude.min()) & (grid.centre_longitude <= longitude.max())
    share = float(grid.area_km2[spanned].sum() / grid.area_km2.sum())
    return None if share > _SPANNED_SHARE else Blank(1 - share)


def blank_by_comparison(grid: Grid, events: Catalog, mainshock: Bools, usual: Catalog) -> Blank | None:
    """An empty block that holds too many of the `usual` mainshocks, of other periods, for chance.

    If it holds the share p of those, then n mainshocks all miss it with probability (1 − p)^n.
    """
    if len(usual) < _FEWEST_MAINSHOCKS or not mainshock.any():
        return None
    shares = _count(grid, usual) / (len(usual) + 1)
    blocks = _empty_blocks(_count(grid, events) > 0)
    share, block = max(((_sum(shares, block), block) for block in blocks), default=(0.0, (0, 0, 0, 0)))
    # The shares are themselves a sample, so the smaller of the two counts bounds the evidence.
    if share < _USUAL_SHARE or (1 - share) ** min(int(mainshock.sum()), len(usual)) > _CHANCE:
        return None
    return Blank(_sum(_area(grid), block), _box(grid, block), share)


def _position(grid: Grid, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """In bins from the south-west corner. The margin falls into the outermost ones."""
    y = (latitude - grid.south) / (grid.north - grid.south)
    x = (grid.unwrap(longitude) - grid.west) / (grid.east - grid.west)
    return np.clip(y, 0, 1 - 1e-9) * _BINS, np.clip(x, 0, 1 - 1e-9) * _BINS


def _count(grid: Grid, events: Catalog) -> Floats:
    return _binned(*_position(grid, events.latitude, events.longitude), None)


def _area(grid: Grid) -> Floats:
    centres = _position(grid, grid.centre_latitude, grid.centre_longitude)
    return _binned(*centres, grid.area_km2 / grid.area_km2.sum())


def _binned(y: Floats, x: Floats, weights: Floats | None) -> Floats:
    flat = y.astype(np.int64) * _BINS + x.astype(np.int64)
    return np.bincount(flat, weights, _BINS**2).astype(np.float64).reshape(_BINS, _BINS)


def _empty_blocks(occupied: Bools) -> Iterator[_Block]:
    """Every empty rectangle that cannot grow, found row by row from the heights of the empty columns."""
    height = np.zeros(_BINS, dtype=np.int64)
    for row in range(_BINS):
        height = np.where(occupied[row], 0, height + 1)
        rising: list[tuple[int, int]] = []
        for column, tall in enumerate([*height.tolist(), 0]):
            first = column
            while rising and rising[-1][1] > tall:
                first, rows = rising.pop()
                if row + 1 == _BINS or occupied[row + 1, first:column].any():
                    yield row + 1 - rows, row + 1, first, column
            if tall and (not rising or rising[-1][1] < tall):
                rising.append((first, tall))


def _edges(grid: Grid, y: Floats, x: Floats, block: _Block) -> Iterator[_Edge]:
    """Those edges of a block that lie inside the region."""
    south, north, west, east = block
    rise, run = (grid.north - grid.south) / _BINS, (grid.east - grid.west) / _BINS
    for at, outwards, across, along, first, last, degrees in (
        (south, -1, y, x, west, east, rise),
        (north, 1, y, x, west, east, rise),
        (west, -1, x, y, south, north, run),
        (east, 1, x, y, south, north, run),
    ):
        if 0 < at < _BINS:
            away = outwards * (across - at)
            near = (away >= 0) & (away < _LINING_BINS) & (along >= first) & (along < last)
            yield _Edge(away[near], along[near] - first, last - first, degrees)


def _is_sharp(edges: list[_Edge]) -> bool:
    """Whether many separate places lie on one straight line with the nearest. A natural border tapers."""
    places = 0
    for edge in edges:
        if len(edge.away):
            on_line = edge.away - edge.away.min() < min(_EDGE_BINS, _EDGE_DEGREES / edge.bin_degrees)
            places += len(np.unique(np.floor(edge.along[on_line] / _EDGE_BINS))) - 1
    return places >= _EDGE_PLACES


def _is_lined(edges: list[_Edge]) -> bool:
    """Whether events lie all along the edges. A natural border meets a rectangle only here and there."""
    lined = stretches = 0
    for edge in edges:
        count = max(edge.length // _LINING_BINS, 1)
        lined += len(np.unique(np.floor(edge.along / edge.length * count)))
        stretches += count
    return lined >= _LINED_SHARE * stretches


def _sum(values: Floats, block: _Block) -> float:
    return float(values[block[0] : block[1], block[2] : block[3]].sum())


def _box(grid: Grid, block: _Block) -> Box:
    rise, run = (grid.north - grid.south) / _BINS, (grid.east - grid.west) / _BINS
    south, north, west, east = block
    return Box(
        grid.south + south * rise, grid.south + north * rise, grid.west + west * run, grid.west + east * run
    )
