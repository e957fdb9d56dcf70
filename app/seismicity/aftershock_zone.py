"""The circle in which an earthquake's aftershocks are counted, and which earthquakes head a sequence.

The circle is that of the USGS's operational aftershock forecasts.
"""

import math

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, Circle, distance_km, points_km
from app.seismicity.region import Box, Region

SHADOW_DAYS = 30.0
"""For this long, a smaller earthquake nearby is an aftershock and heads no sequence."""
SEQUENCE_DAYS = 365.0
SHALLOW_KM = 70.0


def zone_radius_km(magnitude: Floats) -> Floats:
    """The rupture length of Wells and Coppersmith (1994), held within 10 to 2,000 km."""
    return np.clip(10 ** (-3.22 + 0.69 * magnitude), 10.0, 2000.0)


def epicentral_zone(mainshock: Catalog) -> Circle:
    """The circle round the epicentre of a catalogue's first event."""
    radius_km = zone_radius_km(mainshock.magnitude)[0]
    return Circle(float(mainshock.latitude[0]), float(mainshock.longitude[0]), float(radius_km))


def within(catalog: Catalog, circle: Circle) -> Catalog:
    """The events in a circle."""
    band = catalog[np.abs(catalog.latitude - circle.latitude) <= circle.radius_km / KM_PER_DEGREE + 1e-9]
    return band[circle.contains(band.latitude, band.longitude)]


def after(catalog: Catalog, start_days: float, end_days: float = np.inf) -> Catalog:
    """The events later than `start_days`, up to and including `end_days`."""
    return catalog.between(math.nextafter(start_days, math.inf), math.nextafter(end_days, math.inf))


def aftershock_zone(mainshock: Catalog, later: Catalog) -> Circle:
    """The epicentral circle, moved to the spherical mean of the mainshock and the `later` events in it."""
    circle = epicentral_zone(mainshock)
    if not len(aftershocks := within(later, circle)):
        return circle
    x, y, z = np.vstack([points_km(each.latitude, each.longitude) for each in (mainshock, aftershocks)]).sum(
        0
    )
    latitude, longitude = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
    return Circle(math.degrees(latitude), math.degrees(longitude), circle.radius_km)


def box_around(circle: Circle) -> Box:
    """The smallest box that holds a circle. One that holds a pole takes every longitude."""
    reach = circle.radius_km / KM_PER_DEGREE
    south, north = circle.latitude - reach, circle.latitude + reach
    if south <= -90 or north >= 90:
        return Box(max(south, -90), min(north, 90), -180, 180)
    half = math.degrees(math.asin(math.sin(math.radians(reach)) / math.cos(math.radians(circle.latitude))))
    west = (circle.longitude - half + 180) % 360 - 180
    return Box(south, north, west, west + 2 * half)


def spread_over(circle: Circle, count: int = 200) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of places that each stand for an equal area of the circle."""
    steps = np.arange(count) + 0.5
    arc = 2 * np.arcsin(np.sqrt(steps / count) * math.sin(circle.radius_km / EARTH_RADIUS_KM / 2))
    bearing, north = steps * math.pi * (3 - math.sqrt(5)), math.radians(circle.latitude)
    up = math.sin(north) * np.cos(arc) + math.cos(north) * np.sin(arc) * np.cos(bearing)
    out = math.cos(north) * np.cos(arc) - math.sin(north) * np.sin(arc) * np.cos(bearing)
    east = np.degrees(np.arctan2(np.sin(arc) * np.sin(bearing), out))
    return np.degrees(np.arcsin(np.clip(up, -1, 1))), (circle.longitude + east + 180) % 360 - 180


def touches(region: Region, mainshock: Catalog) -> bool:
    """Whether any of the epicentral circle lies in the region's cells."""
    places = (mainshock.latitude, mainshock.longitude), spread_over(epicentral_zone(mainshock))
    return any((region.grid.locate(*each) >= 0).any() for each in places)


def isolated(catalog: Catalog) -> Bools:
    """Whether each event's epicentral circle touches no larger one's from the 30 days before."""
    radius_km, free = zone_radius_km(catalog.magnitude), np.ones(len(catalog), dtype=bool)
    for row, first in enumerate(catalog.time_days.searchsorted(catalog.time_days - SHADOW_DAYS)):
        larger = first + np.flatnonzero(catalog.magnitude[first:row] > catalog.magnitude[row])
        apart_km = epicentral_zone(catalog[row : row + 1]).distances_km(
            catalog.latitude[larger], catalog.longitude[larger]
        )
        free[row] = (apart_km > radius_km[larger] + radius_km[row]).all()
    return free


def sequence_leaders(catalog: Catalog) -> Ints:
    """For each event, the row of the one whose advisory speaks for it.

    That is an earlier row for an aftershock, its own row for the head of a sequence, and a later row once a
    larger earthquake has taken that sequence over. An event belongs to a larger one whose epicentral circle
    holds it at a similar depth. One that merely touches that circle is not counted there, so it stays a head.
    """
    time, latitude, longitude, depth_km, magnitude, _ = catalog.columns
    return _leaders(time, latitude, longitude, depth_km, magnitude, zone_radius_km(magnitude))


@compiled
def _leaders(
    time: Floats, latitude: Floats, longitude: Floats, depth_km: Floats, magnitude: Floats, radius_km: Floats
) -> Ints:
    leader, first = np.arange(len(time)), 0
    near = np.empty(len(time), dtype=np.int64)
    for row in range(len(time)):
        while time[row] - time[first] > SEQUENCE_DAYS:
            first += 1
        count = 0
        for head in range(first, row):
            reach_km = max(radius_km[head], radius_km[row])
            if (
                leader[head] != head
                or abs(latitude[head] - latitude[row]) * KM_PER_DEGREE > reach_km
                or abs(depth_km[head] - depth_km[row]) > max(reach_km, SHALLOW_KM)
                or distance_km(latitude[head], longitude[head], latitude[row], longitude[row]) > reach_km
            ):
                continue
            if magnitude[head] < magnitude[row]:
                near[count] = head
                count += 1
            elif time[row] - time[head] <= SHADOW_DAYS and magnitude[head] >= magnitude[leader[row]]:
                leader[row] = head
        if leader[row] == row:
            for n in range(count):
                leader[near[n]] = row
    return leader
