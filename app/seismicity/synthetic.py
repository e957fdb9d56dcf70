"""A simulated, California-like catalogue from 1990 on.

Each year has its own random stream, which gives the sequences that start in it. No sequence lasts more
than a year, so any window depends on a known set of years and on nothing else. Sequences start at a rate
that switches between calm and restless spells, and grow as in ETAS (Ogata 1988).
"""

import re
from functools import lru_cache

import numpy as np
from numpy.random import RandomState  # NumPy keeps this generator's streams the same in every release.

from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.times import DAYS_PER_YEAR, LATEST_YEAR, to_days

DEFAULT_SEED = 1990
FIRST_YEAR = 1990
START_DAYS = to_days(f"{FIRST_YEAR}-01-01")
MIN_MAGNITUDE, MAX_MAGNITUDE, B_VALUE = 3.0, 7.6, 1.0

_CALM_RESTLESS_DAYS = (45.0, 7.0)
_CALM_RESTLESS_PER_DAY = (0.38, 2.6)
_PRODUCTIVITY, _ALPHA = 0.075, 0.9
_OMORI_C_DAYS, _OMORI_P = 0.02, 1.15
_KM_PER_DEGREE = 111.2
_YEARS = LATEST_YEAR - FIRST_YEAR

# Longitude and latitude of both ends, and the share of all sequences.
_FAULTS = np.array([
    (-124.9, 40.4, -124.1, 40.3, 9),  # Mendocino
    (-124.7, 40.7, -124.4, 42.0, 5),  # Gorda plate
    (-123.6, 39.6, -122.5, 38.3, 6),  # Maacama
    (-122.4, 38.1, -121.4, 36.8, 8),  # Hayward and Calaveras
    (-121.6, 36.9, -119.6, 35.1, 9),  # central San Andreas
    (-121.3, 35.8, -120.4, 34.5, 4),  # central coast
    (-119.6, 35.0, -116.6, 34.0, 6),  # southern San Andreas
    (-119.9, 34.3, -117.7, 33.8, 6),  # Transverse Ranges
    (-117.3, 34.0, -115.6, 32.8, 9),  # San Jacinto
    (-115.7, 33.2, -115.0, 32.2, 9),  # Imperial
    (-118.3, 33.3, -116.2, 32.0, 4),  # borderland
    (-116.3, 34.1, -117.0, 35.2, 6),  # Mojave
    (-117.5, 35.6, -118.9, 37.6, 11),  # Owens Valley
    (-118.4, 37.9, -120.3, 39.8, 6),  # Walker Lane
    (-120.8, 40.1, -122.0, 42.2, 2),  # Modoc
])  # fmt: skip


def simulate(start_days: float, end_days: float, seed: int = DEFAULT_SEED) -> Catalog:
    """The events from `start_days` up to, but not including, `end_days`."""
    ends = (np.array([start_days - DAYS_PER_YEAR, end_days]) - START_DAYS) / DAYS_PER_YEAR
    first, last = np.clip(ends, 0, _YEARS - 1).astype(int).tolist()
    parts = [_sequences(seed, year).between(start_days, end_days) for year in range(first, last + 1)]
    joined = Catalog.stacked(parts)
    return joined[joined.order()]


def find(event_id: str, seed: int = DEFAULT_SEED) -> Catalog:
    """The event with this id, or an empty catalogue."""
    match = re.fullmatch(r"demo([0-9]{4})-[0-9]+", event_id)
    if not match or not 0 <= (year := int(match[1]) - FIRST_YEAR) < _YEARS:
        return Catalog.empty()
    catalog = _sequences(seed, year)
    return catalog[np.asarray(catalog.ids == event_id)]


@lru_cache(maxsize=64)
def _sequences(seed: int, year: int) -> Catalog:
    """Every sequence that starts in the `year`th year. Rows are days, latitude, longitude and magnitude."""
    random = RandomState([seed, year])
    days = _onsets(random)
    generation = np.array([days, *_on_faults(random, len(days)), _magnitudes(random, len(days))])
    ends = days + DAYS_PER_YEAR
    generations = []
    while generation.size:
        generations.append(generation)
        generation, ends = _aftershocks(random, generation, ends)
    days, latitude, longitude, magnitude = np.concatenate(generations, axis=1)
    return Catalog.of(
        np.round((START_DAYS + year * DAYS_PER_YEAR + days) * 86_400_000) / 86_400_000,
        latitude.round(4),
        longitude.round(4),
        magnitude.round(2),
        (1 + 18 * random.beta(2.5, 3.5, len(days))).round(1),
        [f"demo{FIRST_YEAR + year}-{number:05d}" for number in range(len(days))],
    )


def _onsets(random: RandomState) -> Floats:
    """A year of a Markov-modulated Poisson process, in days."""
    restless = int(random.uniform(0, sum(_CALM_RESTLESS_DAYS)) < _CALM_RESTLESS_DAYS[1])
    start, spells = 0.0, []
    while start < DAYS_PER_YEAR:
        end = min(start + random.exponential(_CALM_RESTLESS_DAYS[restless]), DAYS_PER_YEAR)
        spells.append(
            random.uniform(start, end, random.poisson(_CALM_RESTLESS_PER_DAY[restless] * (end - start)))
        )
        start, restless = end, 1 - restless
    return np.concatenate(spells)


def _on_faults(random: RandomState, count: int) -> tuple[Floats, Floats]:
    shares = _FAULTS[:, 4] / _FAULTS[:, 4].sum()
    lon0, lat0, lon1, lat1, _ = _FAULTS[random.choice(len(_FAULTS), count, p=shares)].T
    along = random.uniform(size=count)
    return _scatter(random, lat0 + along * (lat1 - lat0), lon0 + along * (lon1 - lon0), np.full(count, 9.0))


def _magnitudes(random: RandomState, count: int) -> Floats:
    """Gutenberg–Richter, cut off at `MAX_MAGNITUDE`."""
    floor = 10 ** (-B_VALUE * (MAX_MAGNITUDE - MIN_MAGNITUDE))
    return MIN_MAGNITUDE - np.log10(random.uniform(floor, 1, count)) / B_VALUE


def _aftershocks(random: RandomState, parents: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The direct aftershocks of `parents`, and the time at which the sequence of each ends."""
    counts = random.poisson(_PRODUCTIVITY * 10 ** (_ALPHA * (parents[3] - MIN_MAGNITUDE)))
    days, latitude, longitude, magnitude = np.repeat(parents, counts, axis=1)
    ends = np.repeat(ends, counts)
    omori_survival = 1 - random.uniform(size=len(days))
    days = days + _OMORI_C_DAYS * (omori_survival ** (1 / (1 - _OMORI_P)) - 1)
    place = _scatter(random, latitude, longitude, 0.7 + 10 ** (0.5 * magnitude - 2.5))
    children = np.array([days, *place, _magnitudes(random, len(days))])
    return children[:, days < ends], ends[days < ends]


def _scatter(random: RandomState, latitude: Floats, longitude: Floats, km: Floats) -> tuple[Floats, Floats]:
    north, east = random.normal(size=(2, len(km))).clip(-2.5, 2.5) * km / _KM_PER_DEGREE
    return latitude + north, longitude + east / np.cos(np.radians(latitude))
