"""The commands about shaking."""

from typing import Annotated, Literal

import typer

from app.cli.map_file import Output, write_map
from app.cli.options import At, Days, Json, Model, Region, open_region
from app.cli.place import Latitude, Longitude, PlaceName, coordinates

commands = typer.Typer()


@commands.command()
def shaking(
    place: PlaceName = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    days: Days = 1,
    region: Region = None,
    model: Model = None,
    at: At = None,
    json: Json = False,
) -> None:
    """Show the chance of felt and of damaging shaking at a place."""
    from app.cli.output import show
    from app.cli.views import shaking as views
    from app.operations.forecasting.context import context_at
    from app.operations.shaking.place import place_shaking

    service, config = open_region(region)
    point = coordinates(config, place, latitude, longitude)
    show(place_shaking(context_at(service, config, at), *point, days, model), json, views.place)


@commands.command()
def shaking_map(
    output: Output = None,
    intensity: Annotated[int, typer.Option(help="From 4, felt, to 8; 6 is damaging.")] = 6,
    days: Days = 1,
    event: Annotated[str | None, typer.Option(help="Map only the places round this earthquake.")] = None,
    region: Region = None,
    model: Model = None,
    at: At = None,
    format: Annotated[
        Literal["json", "geojson", "csv", "png"] | None,
        typer.Option(help="By default from the file's ending."),
    ] = None,
    json: Json = False,
) -> None:
    """Write a map of the chance of an intensity or more."""
    from app.cli.views import shaking as views
    from app.operations.forecasting.context import context_at
    from app.operations.shaking import maps

    write_map(
        lambda: maps.shaking_map(context_at(*open_region(region), at), intensity, days, model, event),
        output,
        format,
        json,
        views.written_map,
    )
