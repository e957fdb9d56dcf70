"""A region: where, and above which magnitude, earthquakes are forecast."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from app.seismicity.arrays import Bools, Floats
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.event_types import EARTHQUAKES, EventTypes
from app.seismicity.grid import Grid, Ring
from app.seismicity.magnitudes import bin_edges


@dataclass(frozen=True)
class Box:
    """Inclusive bounds. `east` runs on past 180° in a box that crosses it."""

    south: float
    north: float
    west: float
    east: float

    @property
    def ring(self) -> Ring:
        """The four corners as (longitude, latitude) in degrees, anticlockwise from the south-west."""
        return (
            (self.west, self.south),
            (self.east, self.south),
            (self.east, self.north),
            (self.west, self.north),
        )


@dataclass(frozen=True, eq=False)
class Region:
    """The region is its cells; `outline` is what they were cut from."""

    name: str
    outline: Ring
    grid: Grid
    min_magnitude: float
    """The smallest magnitude that is forecast."""
    catalog_min_magnitude: float
    """The smallest magnitude that is stored."""
    max_depth_km: float | None = None
    margin_degrees: float = 0.5
    """Events this far outside still decluster and trigger."""
    foreshock_fraction: float = 1.0
    triggered_days: float = 0.0
    corner_magnitude: float = 9.0
    generic_aftershocks: bool = False
    """Use the generic California parameters of Reasenberg and Jones instead of fitting them."""
    least_squares_magnitudes: bool = False
    """Give the papers' maps the least-squares b-value of Ebel et al., not the most likely one."""
    zones: dict[str, Ring] = field(default_factory=dict)
    event_types: EventTypes = EARTHQUAKES

    @classmethod
    def of_box(cls, name: str, box: Box, min_magnitude: float, cell_degrees: float = 0.1) -> "Region":
        """A box with the default settings; change them with `dataclasses.replace`."""
        grid = Grid.of_box(box.south, box.north, box.west, box.east, cell_degrees)
        outline = Box(grid.south, grid.north, grid.west, grid.east).ring
        return cls(name, outline, grid, min_magnitude, min_magnitude)

    @cached_property
    def magnitude_edges(self) -> Floats:
        """The lower edge of each magnitude bin."""
        return bin_edges(self.min_magnitude)

    @cached_property
    def bounds(self) -> Box:
        """The smallest box around the cells and the margin."""
        grid, margin = self.grid, self.margin_degrees
        south, north = max(grid.south - margin, -90), min(grid.north + margin, 90)
        if grid.east - grid.west + 2 * margin >= 360:
            return Box(south, north, -180, 180)
        return Box(*(round(edge, 9) for edge in (south, north, grid.west - margin, grid.east + margin)))

    @cached_property
    def _polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.outline)

    def surrounds(self, latitude: Floats, longitude: Floats) -> Bools:
        """Whether each place is in a cell or within the margin."""
        near = self.grid.locate(latitude, longitude) >= 0
        rest = np.flatnonzero(~near)
        if len(rest) and self.margin_degrees > 0:
            points = shapely.points(self.grid.unwrap(longitude[rest]), latitude[rest])
            near[rest] = shapely.distance(self._polygon, points) <= self.margin_degrees + 1e-9
        return near

    def too_deep(self, depth_km: Floats) -> Bools:
        """Whether each depth in km lies below the region's limit. An unknown depth never does."""
        return depth_km > (np.inf if self.max_depth_km is None else self.max_depth_km)

    def keeps(self, catalog: Catalog) -> Bools:
        """Shape (events,): whether each event's magnitude, depth and place put it in the catalogue."""
        return (
            reaches(catalog.magnitude, self.catalog_min_magnitude)
            & ~self.too_deep(catalog.depth_km)
            & self.surrounds(catalog.latitude, catalog.longitude)
        )
