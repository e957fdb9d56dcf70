"""Distances on a spherical Earth."""

import math
from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Bools, Floats, compiled

EARTH_RADIUS_KM = 6371.227
KM_PER_DEGREE = EARTH_RADIUS_KM * math.pi / 180


@compiled
def distance_km(latitude: float, longitude: float, other_latitude: float, other_longitude: float) -> float:
    """Great-circle distance by the haversine formula."""
    north = math.sin(math.radians(other_latitude - latitude) / 2)
    east = math.sin(math.radians(other_longitude - longitude) / 2)
    h = north**2 + math.cos(math.radians(latitude)) * math.cos(math.radians(other_latitude)) * east**2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(h, 1.0)))


@compiled
def distances_km(latitude: float, longitude: float, latitudes: Floats, longitudes: Floats) -> Floats:
    """Distances from one place to many."""
    result = np.empty(len(latitudes))
    for i in range(len(latitudes)):
        result[i] = distance_km(latitude, longitude, latitudes[i], longitudes[i])
    return result


@dataclass(frozen=True)
class Circle:
    """The places within `radius_km` of a centre, along the ground."""

    latitude: float
    longitude: float
    radius_km: float

    @property
    def area_km2(self) -> float:
        """The area of the spherical cap."""
        return 4 * math.pi * (EARTH_RADIUS_KM * math.sin(self.radius_km / EARTH_RADIUS_KM / 2)) ** 2

    def distances_km(self, latitude: Floats, longitude: Floats) -> Floats:
        """From the centre to each place."""
        return distances_km(self.latitude, self.longitude, latitude, longitude)

    def contains(self, latitude: Floats, longitude: Floats) -> Bools:
        """Whether each place lies in the circle or on its edge."""
        return self.distances_km(latitude, longitude) <= self.radius_km


def unwrap(longitude: Floats, centre: float) -> Floats:
    """Shift longitudes by whole turns to within 180° of `centre`, so that they run on across 180°."""
    return longitude - 360.0 * np.floor((longitude - centre + 180.0) / 360.0)


def points_km(latitude: Floats, longitude: Floats) -> Floats:
    """Shape (places, 3), from the Earth's centre. Short distances between them are those on the ground."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(EARTH_RADIUS_KM * np.column_stack(unit))
