"""The commands that fit models and show their forecasts."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.map_file import Output, write_map
from app.cli.options import (
    At,
    Days,
    End,
    Horizons,
    Json,
    MinMagnitude,
    Model,
    Region,
    Start,
    Target,
    horizons,
    number_option,
    open_region,
    time_option,
)
from app.cli.place import Latitude, Longitude, PlaceName, coordinates
from app.errors import FitFailed

commands = typer.Typer()


@commands.command()
def fit(
    region: Region = None,
    model: Annotated[str | None, typer.Option(help="By default all of the region's.")] = None,
    start: Annotated[datetime | None, time_option("By default the region's train_start.")] = None,
    end: Annotated[datetime | None, time_option("By default the catalogue's end.")] = None,
    hindsight: Annotated[
        bool | None,
        typer.Option(help="Use today's mainshock labels, not those of --end; the default with --start."),
    ] = None,
    json: Json = False,
) -> None:
    """Fit and activate models. A fit with --start or --end keeps that window when the scheduler runs."""
    from app.cli.output import note, progress, show
    from app.cli.views import models as views
    from app.operations.forecasting.best import model_to_fit
    from app.operations.forecasting.fit import essential_failure, fit_models
    from app.operations.forecasting.models import describe_model, list_models

    service, config = open_region(region)
    model = model and model_to_fit(service.snapshot(config), model)
    with progress() as tell:
        failures = fit_models(service, config, [model] if model else None, start, end, tell, hindsight)
    if failed := essential_failure(config, failures, model):
        raise FitFailed(f"{failed} could not be fitted. {failures[failed]}")
    note(*(f"Warning: {name} could not be fitted. {reason}" for name, reason in failures.items()))
    if model:
        show(describe_model(service, config, model), json, views.model)
    else:
        show(list_models(service, config), json, views.models)


@commands.command()
def models(
    region: Region = None,
    model: Annotated[str | None, typer.Option(help="Show this one in full.")] = None,
    states: Annotated[bool, typer.Option("--states", help="Show its decoded state history.")] = False,
    json: Json = False,
) -> None:
    """Show the models and their active fits."""
    from app.cli.output import show
    from app.cli.views import models as views
    from app.operations.forecasting.models import describe_model, list_models, state_history

    if states:
        show(state_history(*open_region(region), model or "hmm-2"), json, views.states)
    elif model:
        show(describe_model(*open_region(region), model), json, views.model)
    else:
        show(list_models(*open_region(region)), json, views.models)


@commands.command()
def forecast(
    region: Region = None,
    model: Model = None,
    at: At = None,
    days: Horizons = None,
    target: Target = None,
    json: Json = False,
) -> None:
    """Show the chances of an earthquake, and the wait for the next."""
    from app.cli.output import show
    from app.cli.views import forecasts as views
    from app.models.protocols import DEFAULT_DAYS
    from app.operations.forecasting import forecast as operation
    from app.operations.forecasting.context import context_at

    wanted = horizons(days) or DEFAULT_DAYS
    show(
        operation.forecast(context_at(*open_region(region), at), model, wanted, target), json, views.forecast
    )


@commands.command()
def waiting_time(
    region: Region = None, model: Model = None, at: At = None, target: Target = None, json: Json = False
) -> None:
    """Show the wait for the next earthquake, and how it grows while the quiet lasts."""
    from app.cli.output import show
    from app.cli.views import forecasts as views
    from app.operations.forecasting import forecast as operation
    from app.operations.forecasting.context import context_at

    show(operation.waiting_time(context_at(*open_region(region), at), model, target), json, views.waiting)


@commands.command()
def history(
    region: Region = None,
    model: Model = None,
    start: Start = None,
    end: End = None,
    days: Horizons = None,
    target: Target = None,
    json: Json = False,
) -> None:
    """Show the daily probabilities; by default those of the catalogue's last year."""
    from app.cli.output import show
    from app.cli.views import forecasts as views
    from app.models.protocols import DEFAULT_DAYS
    from app.operations.forecasting.history import forecast_history

    wanted = horizons(days) or DEFAULT_DAYS
    show(forecast_history(*open_region(region), start, end, model, wanted, target), json, views.history)


@commands.command("map")
def rate_map(
    output: Output = None,
    region: Region = None,
    model: Model = None,
    at: At = None,
    days: Days = 1,
    min_magnitude: MinMagnitude = None,
    aftershocks: Annotated[bool, typer.Option(help="Count all earthquakes, or only mainshocks.")] = True,
    format: Annotated[
        Literal["json", "geojson", "csv", "csep", "png"] | None,
        typer.Option(help="By default from the file's ending."),
    ] = None,
    json: Json = False,
) -> None:
    """Write a map of expected counts."""
    from app.cli.views import forecasts as views
    from app.operations.forecasting import maps
    from app.operations.forecasting.context import context_at

    write_map(
        lambda: maps.rate_map(context_at(*open_region(region), at), model, days, min_magnitude, aftershocks),
        output,
        format,
        json,
        views.written_map,
    )


@commands.command()
def probability(
    place: PlaceName = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    radius_km: Annotated[float, number_option("Around the place.")] = 50,
    min_magnitude: MinMagnitude = None,
    days: Days = 1,
    region: Region = None,
    model: Model = None,
    at: At = None,
    json: Json = False,
) -> None:
    """Show the chance of an earthquake near a place."""
    from app.cli.output import show
    from app.cli.views import forecasts as views
    from app.operations.forecasting.context import context_at
    from app.operations.forecasting.maps import place_probability

    service, config = open_region(region)
    point = coordinates(config, place, latitude, longitude)
    show(
        place_probability(context_at(service, config, at), *point, radius_km, min_magnitude, days, model),
        json,
        views.place,
    )


@commands.command()
def simulate(
    output: Annotated[Path, typer.Option(help="The file to write; - is standard output.")],
    region: Region = None,
    model: str = "etas",
    at: At = None,
    days: Days = 1,
    count: int = 1000,
    seed: int = 0,
) -> None:
    """Write simulated catalogues in CSEP's catalogue-forecast format."""
    from app.cli.output import note, save
    from app.cli.views.flags import flags
    from app.operations.forecasting.context import context_at
    from app.operations.forecasting.maps import simulated_catalogs

    content, header = simulated_catalogs(context_at(*open_region(region), at), model, days, count, seed)
    save(output, content)
    note(f"Wrote {count:,} catalogues to {output}.", *flags(header))
