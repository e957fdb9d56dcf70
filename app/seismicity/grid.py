"""The square cells of a region."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely

from app.errors import InvalidInput
from app.seismicity.arrays import Bools, Floats, Ints, bin_index
from app.seismicity.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, Circle, distances_km, unwrap

MAX_CELLS = 500_000
_STRIPS = (np.arange(32) + 0.5) / 32

Ring = tuple[tuple[float, float], ...]
"""A polygon's corners as (longitude, latitude). Longitudes run on past 180° where the polygon crosses it."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a rectangular lattice where `mask[column, row]` is set.

    Cells are numbered as CSEP orders them: latitude varies fastest, then longitude.
    """

    west: float
    south: float
    cell_degrees: float
    mask: Bools

    @classmethod
    def of_box(cls, south: float, north: float, west: float, east: float, cell_degrees: float) -> "Grid":
        """Cells from the south-west corner. An east edge below the west edge crosses 180°."""
        width = east - west if east > west else east - west + 360
        columns, rows = (math.ceil(extent / cell_degrees - 1e-7) for extent in (width, north - south))
        if columns * rows > MAX_CELLS:
            raise InvalidInput(
                f"The region spans {columns * rows:,} cells; the limit is {MAX_CELLS:,}. Raise cell_degrees."
            )
        return cls(west, south, cell_degrees, np.ones((columns, rows), dtype=bool))

    @classmethod
    def of_polygon(cls, ring: Ring, cell_degrees: float) -> "Grid":
        """The cells, aligned on multiples of their size, whose centres lie inside `ring`."""
        polygon = shapely.Polygon(ring)
        west, south = (
            round(math.floor(v / cell_degrees + 1e-7) * cell_degrees, 9) for v in polygon.bounds[:2]
        )
        box = cls.of_box(south, polygon.bounds[3], west, polygon.bounds[2], cell_degrees)
        inside = shapely.contains_xy(polygon, box.centre_longitude, box.centre_latitude)
        if not inside.any():
            raise InvalidInput("No cell centre lies inside the polygon: lower cell_degrees.")
        return cls(west, south, cell_degrees, inside.reshape(box.mask.shape))

    def __len__(self) -> int:
        return len(self.column)

    @cached_property
    def column(self) -> Ints:
        """Shape (cells,): each cell's column in the lattice, counted from the west."""
        return np.nonzero(self.mask)[0].copy()

    @cached_property
    def row(self) -> Ints:
        """Shape (cells,): each cell's row in the lattice, counted from the south."""
        return np.nonzero(self.mask)[1].copy()

    @cached_property
    def index(self) -> Ints:
        """Shape (columns, rows): each lattice square's cell number, or −1."""
        index = np.full(self.mask.shape, -1, dtype=np.int64)
        index[self.mask] = np.arange(len(self))
        return index

    @cached_property
    def longitude(self) -> Floats:
        """Shape (cells,): each cell's west edge in degrees. Runs on past 180° in a grid that crosses it."""
        return np.round(self.west + self.column.astype(np.float64) * self.cell_degrees, 9)

    @cached_property
    def latitude(self) -> Floats:
        """Shape (cells,): each cell's south edge in degrees."""
        return np.round(self.south + self.row.astype(np.float64) * self.cell_degrees, 9)

    @cached_property
    def centre_longitude(self) -> Floats:
        """Shape (cells,): the longitude of each cell's centre in degrees."""
        return self.longitude + self.cell_degrees / 2

    @cached_property
    def centre_latitude(self) -> Floats:
        """Shape (cells,): the latitude of each cell's centre in degrees."""
        return self.latitude + self.cell_degrees / 2

    @cached_property
    def area_km2(self) -> Floats:
        """Shape (cells,): each cell's area on a spherical Earth, in km²."""
        band = np.sin(np.radians(self.latitude + self.cell_degrees)) - np.sin(np.radians(self.latitude))
        return np.asarray(EARTH_RADIUS_KM**2 * math.radians(self.cell_degrees) * band)

    @property
    def east(self) -> float:
        """The lattice's east edge in degrees; above 180 in a grid that crosses 180°."""
        return round(self.west + int(self.mask.shape[0]) * self.cell_degrees, 9)

    @property
    def north(self) -> float:
        """The lattice's north edge in degrees."""
        return round(self.south + int(self.mask.shape[1]) * self.cell_degrees, 9)

    @cached_property
    def covers_the_earth(self) -> bool:
        """Whether no place lies outside."""
        return self.east - self.west >= 360 and self.north - self.south >= 180 and bool(self.mask.all())

    def widened(self, degrees: float) -> "Grid":
        """With the cells that lie within `degrees` of these, short of the poles and of a whole turn."""
        return _widened(self, math.ceil(degrees / self.cell_degrees - 1e-7))

    def unwrap(self, longitude: Floats) -> Floats:
        """Longitudes in the grid's own, continuous range."""
        return unwrap(longitude, (self.west + self.east) / 2)

    def locate(self, latitude: Floats, longitude: Floats) -> Ints:
        """The cell of each place, or −1 outside. An edge belongs to the cell north or east of it."""
        column = bin_index(self.unwrap(longitude), self.west, self.cell_degrees)
        row = bin_index(latitude, self.south, self.cell_degrees)
        within = (column >= 0) & (column < self.mask.shape[0]) & (row >= 0) & (row < self.mask.shape[1])
        return np.where(within, self.index[column * within, row * within], -1)

    def cell_of(self, latitude: float, longitude: float) -> int:
        """`locate` for one place."""
        east = (longitude - self.west + 1e-7 * self.cell_degrees) % 360
        column, row = (
            int(east / self.cell_degrees),
            math.floor((latitude - self.south) / self.cell_degrees + 1e-7),
        )
        return (
            int(self.index[column, row]) if column < len(self.mask) and 0 <= row < self.mask.shape[1] else -1
        )

    def count(self, latitude: Floats, longitude: Floats) -> Ints:
        """Shape (cells,): the number of the given places, in degrees, that lie in each cell."""
        cells = self.locate(latitude, longitude)
        return np.bincount(cells[cells >= 0], minlength=len(self))

    def touching(self, latitude: float, longitude: float, radius_km: float) -> Ints:
        """The cells that have a point within `radius_km` of a place."""
        reach = radius_km / KM_PER_DEGREE + self.cell_degrees
        near = np.flatnonzero(np.abs(self.centre_latitude - latitude) <= reach)
        half = self.cell_degrees / 2
        centre = unwrap(self.centre_longitude[near], longitude)
        nearest_longitude = np.clip(longitude, centre - half, centre + half)
        nearest_latitude = np.clip(latitude, self.latitude[near], self.latitude[near] + self.cell_degrees)
        return near[distances_km(latitude, longitude, nearest_latitude, nearest_longitude) <= radius_km]

    def share_within(self, latitude: float, longitude: float, radius_km: float) -> Floats:
        """The fraction of each cell's area that lies within `radius_km` of a place.

        Each cell is cut into thin strips of latitude, along which the circle's extent is exact.
        """
        size, reach, share = self.cell_degrees, radius_km / KM_PER_DEGREE, np.zeros(len(self))
        first, last = (math.floor((latitude + side - self.south) / size) for side in (-reach, reach))
        rows = np.arange(max(first, 0), min(last + 1, self.mask.shape[1]))
        south = self.south + size * rows
        low = np.maximum(south, latitude - reach)
        height = np.maximum(np.minimum(south + size, latitude + reach) - low, 0)
        strips, here = np.radians(low[:, None] + height[:, None] * _STRIPS), math.radians(latitude)
        cosine = (math.cos(math.radians(reach)) - math.sin(here) * np.sin(strips)) / (
            math.cos(here) * np.cos(strips)
        )
        half_width = np.degrees(np.arccos(np.minimum(np.maximum(cosine, -1), 1)))
        middle = (self.west + size * (np.arange(len(self.mask)) + 0.5) - longitude + 180) % 360 - 180
        (columns,) = (np.abs(middle) < half_width.max(initial=0.0) + size / 2).nonzero()
        west = middle[columns, None, None] - size / 2
        overlap = np.maximum(np.minimum(west + size, half_width) - np.maximum(west, -half_width), 0)
        cells, parts = (
            self.index[columns[:, None], rows],
            overlap.sum(axis=2) * (height / len(_STRIPS) / size**2),
        )
        share[cells[cells >= 0]] = np.minimum(parts[cells >= 0], 1.0)
        return share

    def part_of_circle(self, latitude: float, longitude: float, radius_km: float) -> float:
        """The fraction of a circle's area that lies in the cells."""
        inside_km2 = float(self.share_within(latitude, longitude, radius_km) @ self.area_km2)
        return min(inside_km2 / Circle(latitude, longitude, radius_km).area_km2, 1.0)


@lru_cache(16)
def _widened(grid: Grid, cells: int) -> Grid:
    """Kept, since what is worked out for a grid is cached by its identity."""
    room = (360 - grid.east + grid.west) / 2, grid.south + 90, 90 - grid.north
    side, south, north = (max(min(cells, int(degrees / grid.cell_degrees + 1e-7)), 0) for degrees in room)
    mask = np.pad(grid.mask, ((side, side), (south, north)))
    for _ in range(cells):
        for lattice in (mask, mask.T):
            before = lattice.copy()
            lattice[1:] |= before[:-1]
            lattice[:-1] |= before[1:]
    corner = grid.west - side * grid.cell_degrees, grid.south - south * grid.cell_degrees
    return Grid(round(corner[0], 9), round(corner[1], 9), grid.cell_degrees, mask)
