"""The commands that verify models and rerun the papers' studies."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import (
    End,
    Horizons,
    Json,
    MinMagnitude,
    Region,
    Start,
    horizons,
    number_option,
    open_region,
    time_option,
)

commands = typer.Typer()


@commands.command()
def backtest(
    start: Annotated[datetime, time_option("The first forecast.")],
    end: Annotated[datetime, time_option("Not included.")],
    model: str = "hmm-2",
    region: Region = None,
    days: Horizons = None,
    train_start: Annotated[datetime | None, time_option("By default the region's.")] = None,
    train_end: Annotated[datetime | None, time_option("By default --start.")] = None,
    hindsight: Annotated[
        bool, typer.Option("--hindsight", help="Use the final labels, as the papers did.")
    ] = False,
    large_magnitude: Annotated[
        float | None,
        number_option("Also score counts after shocks this large. By default two above the threshold."),
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="MODEL", help="The map model to compare with. By default smoothed.")
    ] = None,
    rates: Annotated[Path | None, typer.Option(metavar="FILE.npz", help="Write each day's map.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="DIR", help="Write an HTML report.")] = None,
    json: Json = False,
) -> None:
    """Fit on earlier data, forecast every day with what was then known, and score the forecasts."""
    from app.cli.output import note, progress, show
    from app.cli.views import scores as views
    from app.operations.evaluation import backtest as operation

    service, config = open_region(region)
    plan = operation.plan_of(
        config, start, end, train_start, train_end, horizons(days), hindsight, large_magnitude
    )
    with progress() as tell:
        result = operation.run_backtest(service, config, model, plan, rates is not None, tell, against)
    warnings = operation.warnings_of(service, config, plan)
    if rates:
        note(f"Wrote {operation.save_rates(config, result, rates)}")
    if report:
        note(f"Wrote {operation.save_report(config, result, report, warnings)}")
    show(operation.answer_of(config, result, warnings), json, views.backtest)


@commands.command()
def scores(
    region: Region = None,
    retrospective: Annotated[
        bool, typer.Option("--retrospective", help="First backtest the last years.")
    ] = False,
    json: Json = False,
) -> None:
    """Score the publications, and show the track record."""
    from app.cli.output import progress, show
    from app.cli.views import scores as views
    from app.operations.evaluation import scores as operation

    service, config = open_region(region)
    if retrospective:
        with progress() as tell:
            operation.make_retrospective(service, config, tell)
    if operation.scores_due(service, service.snapshot(config)):
        operation.score_publications(service, config)
    show(operation.track_record(service, config), json, views.scores)


@commands.command()
def hotspots(
    method: Literal["pi", "pi-modified", "ri"] = "pi",
    t0: Annotated[datetime | None, time_option("By default the catalogue's start.")] = None,
    t1: Annotated[datetime | None, time_option("By default eleven years before --t2.")] = None,
    t2: Annotated[datetime | None, time_option("By default the catalogue's end.")] = None,
    min_magnitude: Annotated[
        float | None, number_option("By default 3, or the least that is covered.")
    ] = None,
    verify_until: Annotated[datetime | None, time_option("Verify the map from --t2 to this time.")] = None,
    target_magnitude: Annotated[float | None, number_option("By default two above --min-magnitude.")] = None,
    hotspot_count: Annotated[int | None, typer.Option(min=1, help="Take this many of the top cells.")] = None,
    output: Annotated[Path | None, typer.Option(help="Also write the map to this file.")] = None,
    format: Annotated[
        Literal["json", "geojson", "png"] | None, typer.Option(help="By default from its ending.")
    ] = None,
    region: Region = None,
    json: Json = False,
) -> None:
    """Map long-term hotspots by pattern informatics or relative intensity, and verify them."""
    from typing import cast

    from app.cli.output import format_of, save, show
    from app.cli.views import scores as views
    from app.exports.hotspots import HotspotFormat
    from app.operations.evaluation import studies

    service, config = open_region(region)
    request = studies.HotspotRequest(
        method, t0, t1, t2, min_magnitude, verify_until, target_magnitude, hotspot_count
    )
    answer = studies.hotspots(service, config, request)
    if output:
        save(
            output,
            studies.write_hotspot_map(config, answer, format or cast(HotspotFormat, format_of(output))),
        )
    if str(output) != "-":
        show(answer, json, views.hotspots)


@commands.command()
def window(
    region: Region = None,
    min_magnitude: MinMagnitude = None,
    start: Start = None,
    end: End = None,
    json: Json = False,
) -> None:
    """Find the window of recent activity that tells most about the next gap."""
    from app.cli.output import show
    from app.cli.views import scores as views
    from app.operations.evaluation.studies import best_window

    show(best_window(*open_region(region), min_magnitude, start, end), json, views.window)
