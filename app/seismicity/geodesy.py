"""Distances on a spherical Earth."""

import math

import numpy as np

from app.seismicity.arrays import Floats, compiled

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


def unwrap(longitude: Floats, centre: float) -> Floats:
    """Shift longitudes by whole turns to within 180° of `centre`, so that they run on across 180°."""
    return longitude - 360.0 * np.floor((longitude - centre + 180.0) / 360.0)


def points_km(latitude: Floats, longitude: Floats) -> Floats:
    """Shape (places, 3), from the Earth's centre. Short distances between them are those on the ground."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(EARTH_RADIUS_KM * np.column_stack(unit))
