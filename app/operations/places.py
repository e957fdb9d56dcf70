"""Towns by name, the name of a place, and the base map of any box."""

from dataclasses import dataclass
from typing import Any

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.exports.outlines import outlines
from app.operations.answers import Answer
from app.seismicity.geodesy import distance_km
from app.seismicity.region import Box
from app.towns.gazetteer import CREDIT, Town
from app.towns.naming import whereabouts
from app.towns.search import search

MAX_PLACES = 100
_CANDIDATES = 5
_CLEAR_LEAD = 10  # how many times larger than its namesakes a town must be to go without saying
_SAME_PLACE_KM = 10


@dataclass(frozen=True)
class Place(Answer):
    name: str
    state: str | None
    """Or province, prefecture or the like."""
    country: str
    country_code: str
    """ISO 3166-1 alpha-2."""
    latitude: float
    longitude: float
    population: int
    """0 where it is unknown."""
    time_zone: str
    """Its IANA name."""
    label: str
    """The name with its state and country."""

    @classmethod
    def of(cls, town: Town) -> "Place":
        return cls(**vars(town), label=town.label)


@dataclass(frozen=True)
class Places(Answer):
    places: tuple[Place, ...]
    """The best match first."""
    credit: str = CREDIT


@dataclass(frozen=True)
class NearestPlace(Answer):
    description: str
    """Such as "18 km NNE of Ridgecrest"."""
    place: Place
    distance_km: float
    direction: str
    """As seen from the town."""
    credit: str = CREDIT


def find_places(text: str, config: RegionConfig | None = None, limit: int = 10) -> Places:
    """With `config`, only the towns in that region or its margin."""
    matches = search(text, config.region if config else None, limit)
    return Places(tuple(Place.of(match.town) for match in matches))


def nearest_place(latitude: float, longitude: float) -> NearestPlace:
    found = whereabouts(latitude, longitude)
    return NearestPlace(found.text, Place.of(found.town), round(found.distance_km, 1), found.direction)


def the_place(text: str, config: RegionConfig) -> Place:
    """The one town of that name, in the region if it has one. Half a name or a tie is refused."""
    near, anywhere = search(text, config.region, _CANDIDATES), search(text, None, _CANDIDATES)
    named = [match for match in near if match.whole] or [match for match in anywhere if match.whole]
    if not named:
        offers = "; ".join(match.town.label for match in near or anywhere)
        advice = f"Did you mean: {offers}?" if offers else "Try a larger town nearby, or give coordinates."
        raise InvalidInput(f"No town is called {text[:80]!r}. {advice}")
    best = named[0].town
    rivals = [
        town
        for town, weight in ((match.town, match.weight) for match in named[1:])
        if weight * _CLEAR_LEAD > named[0].weight
        and distance_km(best.latitude, best.longitude, town.latitude, town.longitude) > _SAME_PLACE_KM
    ]
    if rivals:
        choices = "; ".join(
            f"{town.label} ({town.latitude:g}, {town.longitude:g})" for town in (best, *rivals)
        )
        raise InvalidInput(
            f"Several towns are called {text[:80]!r}: {choices}. Add the state or country after a comma, or "
            "give coordinates."
        )
    return Place.of(best)


def base_map(south: float, north: float, west: float, east: float) -> dict[str, Any]:
    return outlines(Box(south, north, west, east))
