"""Name a place by a town that people know, and choose the towns that label a map."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.seismicity.geodesy import KM_PER_DEGREE, distances_km, unwrap
from app.seismicity.region import Box
from app.towns.gazetteer import Town, gazetteer

_TOWN_RADIUS_KM = 5.0
_FAME_RANGE = (500, 1_000_000)  # in people; beyond a million, a city is no better known
_CAPITAL_WEIGHT = 2
_WITHIN_KM, _REMOTE_KM = 2.0, 1000.0
_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


@dataclass(frozen=True)
class Whereabouts:
    """Where a place lies, as seen from a town."""

    town: Town
    distance_km: float
    direction: str
    """One of the 16 points of the compass."""
    text: str
    """Such as "18 km NNE of Ridgecrest"; the name alone within 2 km, and coordinates beyond 1,000 km."""


@lru_cache(maxsize=4096)  # a list of advisories names the same places every minute
def whereabouts(latitude: float, longitude: float) -> Whereabouts:
    """By the nearest well-known town: the one with the least (distance + 5 km) / population^¼.

    So a town 16 times the size of another is preferred up to about twice as far away.
    """
    row, distance_km = _best_known(latitude, longitude)
    town = gazetteer().town(row)
    direction = _POINTS[round(_bearing_degrees(town, latitude, longitude) / 22.5) % 16]
    if distance_km > _REMOTE_KM:
        east = (longitude + 180) % 360 - 180
        text = (
            f"{abs(latitude):.1f}°{'S' if latitude < 0 else 'N'}, {abs(east):.1f}°{'W' if east < 0 else 'E'}"
        )
    else:
        text = town.name if distance_km < _WITHIN_KM else f"{distance_km:.0f} km {direction} of {town.name}"
    return Whereabouts(town, distance_km, direction, text)


def landmarks(box: Box, across: int) -> list[Town]:
    """The largest towns and capitals of `box`, in order, no two closer than its longer side over `across`."""
    towns = gazetteer()
    band = towns.between(box.south, box.north)
    longitude = unwrap(towns.longitude[band], (box.west + box.east) / 2)
    inside = np.flatnonzero((box.west <= longitude) & (longitude <= box.east))
    fame = towns.population[band] * np.where(towns.capital[band], _CAPITAL_WEIGHT, 1)
    inside = inside[np.argsort(-fame[inside], kind="stable")]
    squeeze = max(math.cos(math.radians((box.south + box.north) / 2)), 0.2)
    gap = max((box.east - box.west) * squeeze, box.north - box.south) / across
    spots = (longitude[inside] * squeeze + 1j * towns.latitude[band][inside]) / gap
    chosen = []
    while len(inside):
        chosen.append(towns.town(band.start + inside[0]))
        clear = np.abs(spots - spots[0]) >= 1
        inside, spots = inside[clear], spots[clear]
    return chosen


def _best_known(latitude: float, longitude: float) -> tuple[int, float]:
    """Widens a band of latitudes until no town outside it could win."""
    towns, reach_km = gazetteer(), 100.0
    while True:
        band = towns.between(latitude - reach_km / KM_PER_DEGREE, latitude + reach_km / KM_PER_DEGREE)
        away_km = distances_km(float(latitude), float(longitude), towns.latitude[band], towns.longitude[band])
        cost = (away_km + _TOWN_RADIUS_KM) / np.clip(towns.population[band], *_FAME_RANGE) ** 0.25
        if len(cost) and (cost.min() * _FAME_RANGE[1] ** 0.25 <= reach_km or len(cost) == len(towns.names)):
            return band.start + int(cost.argmin()), float(away_km[cost.argmin()])
        reach_km *= 3


def _bearing_degrees(town: Town, latitude: float, longitude: float) -> float:
    """Clockwise from north, at the town, along the great circle."""
    start, end, turn = map(math.radians, (town.latitude, latitude, longitude - town.longitude))
    north = math.cos(start) * math.sin(end) - math.sin(start) * math.cos(end) * math.cos(turn)
    return math.degrees(math.atan2(math.sin(turn) * math.cos(end), north))
