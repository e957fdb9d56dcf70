"""The options by which a command takes a place: a town's name, or coordinates."""

from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import number_option
from app.errors import InvalidInput

if TYPE_CHECKING:
    from app.config.regions import RegionConfig

PlaceName = Annotated[
    str | None, typer.Option(metavar="NAME", help='A town, such as "Ridgecrest, CA", instead of coordinates.')
]
Latitude = Annotated[float | None, number_option("Degrees north.")]
Longitude = Annotated[float | None, number_option("Degrees east.")]


def coordinates(
    config: "RegionConfig", place: str | None, latitude: float | None, longitude: float | None
) -> tuple[float, float]:
    """Latitude and longitude. The town that a name was taken for is noted on standard error."""
    from app.cli.output import note
    from app.operations.places import the_place

    if place is None and latitude is not None and longitude is not None:
        return latitude, longitude
    if place is None or latitude is not None or longitude is not None:
        raise InvalidInput("Give either --place, or both --latitude and --longitude.")
    town = the_place(place, config)
    note(f"{town.label}: {town.latitude:g}, {town.longitude:g}")
    return town.latitude, town.longitude
