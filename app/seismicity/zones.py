"""Ways to divide a region: by the principal axes of its mainshocks, or by named polygons."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import shapely

from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.region import Region

Division = Literal["east-west", "north-south", "quadrants", "named"]

OTHER = "other"
"""The zone of whatever lies in none of a region's named polygons."""

_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


@dataclass(frozen=True)
class Axes:
    """Two lines through the mean epicentre, at right angles on the ground."""

    latitude: float
    longitude: float
    angle_degrees: float
    """Anticlockwise from east to the axis that runs nearer east–west, so between −45 and 45."""

    @classmethod
    def principal(cls, region: Region, mainshocks: Catalog) -> "Axes":
        """The principal axes of the epicentres, on a plane at their mean (Chambers et al., section 5)."""
        longitude = region.grid.unwrap(mainshocks.longitude)
        centre_latitude, centre_longitude = float(mainshocks.latitude.mean()), float(longitude.mean())
        east = (longitude - centre_longitude) * math.cos(math.radians(centre_latitude))
        north = mainshocks.latitude - centre_latitude
        angle = math.degrees(math.atan2(2 * east @ north, east @ east - north @ north) / 2)
        return cls(centre_latitude, centre_longitude, (angle + 45) % 90 - 45)

    def sector(self, start_degrees: float, width_degrees: float) -> shapely.Polygon:
        """The wedge from `start_degrees` past the eastward axis, reaching beyond any region."""
        angles = np.radians(self.angle_degrees + start_degrees + np.arange(0, width_degrees + 1, 45))
        east = self.longitude + 1000 * np.cos(angles) / math.cos(math.radians(self.latitude))
        north = self.latitude + 1000 * np.sin(angles)
        return shapely.Polygon([(self.longitude, self.latitude), *zip(east, north, strict=True)])


@dataclass(frozen=True, eq=False)
class Zones:
    """Named parts of a region. A cell belongs to the first shape that holds its centre."""

    region: Region
    names: tuple[str, ...]
    shapes: tuple[shapely.Polygon, ...]

    @classmethod
    def by_axes(cls, region: Region, axes: Axes, division: Division) -> "Zones":
        """The two halves or four quadrants that `axes` cut the region into, named by compass direction."""
        if division == "east-west":
            return cls(region, ("east", "west"), (axes.sector(-90, 180), axes.sector(90, 180)))
        if division == "north-south":
            return cls(region, ("north", "south"), (axes.sector(0, 180), axes.sector(180, 180)))
        first = round((axes.angle_degrees + 45) / 45)
        names = tuple(_COMPASS[(first + 2 * quarter) % 8] for quarter in range(4))
        return cls(region, names, tuple(axes.sector(90 * quarter, 90) for quarter in range(4)))

    @classmethod
    def named(cls, region: Region) -> "Zones":
        """The region's own polygons, and `other` if they leave any cell's centre out."""
        shapes = [shapely.Polygon(ring) for ring in region.zones.values()]
        grid = region.grid
        if shapely.intersects_xy(
            shapely.union_all(shapes), grid.centre_longitude, grid.centre_latitude
        ).all():
            return cls(region, tuple(region.zones), tuple(shapes))
        return cls(region, (*region.zones, OTHER), (*shapes, shapely.Polygon(region.outline)))

    def locate(self, latitude: Floats, longitude: Floats) -> Ints:
        """The zone of each place: that of its cell's centre, so that zones and maps always agree."""
        return np.asarray(self.of_cells[self.region.grid.locate(latitude, longitude)])

    @cached_property
    def of_cells(self) -> Ints:
        """Shape (cells,): each cell's zone, as a position in `names`."""
        grid = self.region.grid
        centres = shapely.points(grid.centre_longitude, grid.centre_latitude)
        return np.asarray(np.argmax([shapely.intersects(shape, centres) for shape in self.shapes], axis=0))

    def geometries(self) -> dict[str, dict[str, Any]]:
        """Each zone's part of the region's outline, as GeoJSON."""
        rest, geometries = shapely.Polygon(self.region.outline), {}
        for name, shape in zip(self.names, self.shapes, strict=True):
            part = shapely.set_precision(rest.intersection(shape), 1e-4)
            geometries[name] = shapely.geometry.mapping(shapely.orient_polygons(part))
            rest = rest.difference(shape)
        return geometries
