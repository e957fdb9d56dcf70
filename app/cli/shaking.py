"""The commands about shaking."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import At, Days, Json, Model, Region, open_region
from app.cli.place import Latitude, Longitude, PlaceName, coordinates
from app.errors import InvalidInput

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
    output: Annotated[Path | None, typer.Option(help="The file to write; - is standard output.")] = None,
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
    from app.cli.output import format_of, save, write
    from app.cli.views import shaking as views
    from app.operations.forecasting.context import context_at
    from app.operations.shaking import maps

    if output is None and not json:
        raise InvalidInput("Name a file with --output, or pass --json.")
    answer = maps.shaking_map(context_at(*open_region(region), at), intensity, days, model, event)
    if output:
        save(output, answer.write(format or format_of(output)))
        views.written_map(answer, output)
    if json:
        write(answer.write("json") + b"\n")
