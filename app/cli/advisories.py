"""The commands that make, list and backtest aftershock advisories."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import (
    At,
    Century,
    Columns,
    DateOrder,
    DepthUnit,
    Encoding,
    End,
    Json,
    MinMagnitude,
    Region,
    Start,
    UtcOffset,
    horizons,
    joined,
    number_option,
    open_region,
    open_service,
    time_option,
)

commands = typer.Typer()

Model = Annotated[str | None, typer.Option(help="By default the best; the USGS's is reasenberg-jones.")]


@commands.command()
def advisory(
    event_id: str,
    at: At = None,
    catalog: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read this file instead of asking the event service.")
    ] = None,
    format: Annotated[
        Literal["text", "json", "oaf"], typer.Option(help="oaf is the USGS's forecast.json.")
    ] = "text",
    model: Model = None,
    radius_km: Annotated[float | None, number_option("By default the USGS's, from the magnitude.")] = None,
    regime: Annotated[str | None, typer.Option(help="For reasenberg-jones outside California.")] = None,
    region: Annotated[str | None, typer.Option(help="By default any that has the event.")] = None,
    date_order: DateOrder = None,
    century: Century = None,
    encoding: Encoding = None,
    utc_offset: UtcOffset = None,
    columns: Columns = None,
    depth_unit: DepthUnit = None,
    json: Json = False,
) -> None:
    """Forecast the aftershocks of any earthquake. It needs no set-up."""
    from app.cli.output import show
    from app.cli.views import advisories as views
    from app.exports.encoding import to_json
    from app.operations.advisories.standalone import find_advisory
    from app.operations.advisories.usgs_format import forecast_json
    from app.sources.files import ReadOptions

    options = ReadOptions(date_order, century, encoding, utc_offset, False, joined(columns), depth_unit)
    answer = find_advisory(open_service(), event_id, at, catalog, region, model, radius_km, regime, options)
    if format == "oaf":
        typer.echo(to_json(forecast_json(answer)))
    else:
        show(answer, json or format == "json", views.advisory)


@commands.command()
def advisories(
    region: Region = None,
    start: Start = None,
    end: End = None,
    min_magnitude: MinMagnitude = None,
    active: Annotated[bool, typer.Option("--active", help="Only the active sequences.")] = False,
    limit: int = 100,
    json: Json = False,
) -> None:
    """List the sequences that have an advisory, newest first."""
    from app.cli.output import show
    from app.cli.views import advisories as views
    from app.operations.advisories.listing import AdvisoryFilter, list_advisories

    wanted = AdvisoryFilter(start, end, min_magnitude, active or None)
    show(list_advisories(*open_region(region), wanted, limit), json, views.advisories)


@commands.command("backtest-advisories")
def backtest_advisories(
    start: Annotated[datetime, time_option("Of the mainshocks. The model is fitted before it.")],
    end: Annotated[datetime, time_option("Not included.")],
    min_magnitude: Annotated[float | None, number_option("Of the mainshocks; by default 6, or 5.")] = None,
    count_magnitude: Annotated[float | None, number_option("Of the earthquakes that are counted.")] = None,
    lags: Annotated[
        list[str] | None, typer.Option(metavar="D,D", help="In days; by default 1 and 6 hours, 1 and 7 days.")
    ] = None,
    model: Model = None,
    withhold: Annotated[
        bool, typer.Option("--withhold", help="Report the first hours' smaller aftershocks late.")
    ] = False,
    forecasts: Annotated[Path | None, typer.Option(metavar="FILE.jsonl", help="Write each forecast.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="DIR", help="Write an HTML report.")] = None,
    region: Region = None,
    json: Json = False,
) -> None:
    """Forecast past sequences with what was then known, and score them beside the USGS's method."""
    from app.cli.output import note, progress, show
    from app.cli.views import advisories as views
    from app.operations.advisories import backtest as operation

    service, config = open_region(region)
    plan = operation.plan_of(config, start, end, min_magnitude, count_magnitude, horizons(lags), withhold)
    with progress() as tell:
        result = operation.backtest_advisories(service, config, plan, model, forecasts, tell)
    if forecasts:
        note(f"Wrote {forecasts}")
    if report:
        note(f"Wrote {operation.save_report(config, result, report)}")
    show(result, json, views.backtest)
