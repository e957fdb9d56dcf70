"""The packaged table of towns."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints

CREDIT = "GeoNames (geonames.org), CC BY 4.0"
DATA_FILE = "geonames.npz"  # written by scripts/make_towns.py
STEPS_PER_DEGREE = 1000


@dataclass(frozen=True)
class Town:
    name: str
    state: str | None
    country: str
    country_code: str
    latitude: float
    longitude: float
    population: int
    time_zone: str

    @property
    def label(self) -> str:
        """Such as "Ridgecrest, California, United States"."""
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.state, self.country))))


@dataclass(frozen=True)
class Division:
    """What the towns of one state and time zone share."""

    state: str
    state_code: str
    country: str
    country_code: str
    country_code_3: str
    time_zone: str


@dataclass(frozen=True)
class Gazetteer:
    """One row a town, from south to north. A population of 0 is unknown."""

    names: list[str]
    latitude: Floats
    longitude: Floats
    population: Ints
    capital: Bools
    division: Ints
    divisions: list[Division]
    aliases: str
    """Other names, folded, one a line."""
    alias_rows: Ints

    def town(self, row: int) -> Town:
        division = self.divisions[self.division[row]]
        return Town(
            self.names[row],
            division.state or None,
            division.country,
            division.country_code,
            float(self.latitude[row]),
            float(self.longitude[row]),
            int(self.population[row]),
            division.time_zone,
        )

    def between(self, south: float, north: float) -> slice:
        """The rows within these latitudes."""
        return slice(self.latitude.searchsorted(south), self.latitude.searchsorted(north, "right"))


@cache
def gazetteer() -> Gazetteer:
    with files("app.towns").joinpath(DATA_FILE).open("rb") as file, np.load(file) as data:
        names, divisions, aliases = (
            data[key].tobytes().decode() for key in ("names", "divisions", "aliases")
        )
        return Gazetteer(
            names.split("\n"),
            data["latitude_steps"].cumsum() / STEPS_PER_DEGREE,
            data["longitude"] / STEPS_PER_DEGREE,
            data["population"].astype(np.int64),
            data["capital"],
            data["division"].astype(np.int64),
            [Division(*line.split("\t")) for line in divisions.split("\n")],
            aliases,
            data["alias_steps"].cumsum(dtype=np.int64),
        )
