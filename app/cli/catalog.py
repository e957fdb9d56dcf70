"""The commands that load and show earthquakes."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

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
    SkipBadRows,
    Start,
    UtcOffset,
    joined,
    number_option,
    open_region,
    time_option,
)

commands = typer.Typer()


@commands.command("import")
def import_files(
    files: list[Path],
    region: Region = None,
    through: Annotated[datetime | None, time_option("The files are whole up to this time.")] = None,
    since: Annotated[datetime | None, time_option("The files are whole from this time.")] = None,
    min_magnitude: Annotated[
        float | None, number_option("The files are whole from this magnitude up.")
    ] = None,
    coverage: Annotated[bool, typer.Option(help="Whether the files cover their period at all.")] = True,
    whole_region: Annotated[
        bool, typer.Option("--whole-region", help="The files span the region, though part of it is empty.")
    ] = False,
    date_order: DateOrder = None,
    century: Century = None,
    encoding: Encoding = None,
    utc_offset: UtcOffset = None,
    columns: Columns = None,
    depth_unit: DepthUnit = None,
    skip_bad_rows: SkipBadRows = False,
    ignore_ids: Annotated[bool, typer.Option("--ignore-ids", help="Match by time and place only.")] = False,
    json: Json = False,
) -> None:
    """Load catalogue files, all or nothing. The format is read from the content."""
    from app.cli.output import note, show
    from app.cli.views import catalog as views
    from app.operations.catalog import import_files as operation
    from app.operations.catalog.file_spans import Completeness
    from app.sources.files import ReadOptions

    stated = Completeness(since, through, min_magnitude, coverage, whole_region)
    options = ReadOptions(
        date_order, century, encoding, utc_offset, skip_bad_rows, joined(columns), depth_unit
    )
    summary = operation.import_files(*open_region(region), files, stated, options, ignore_ids)
    note(
        *(f"Skipped {row}" for row in summary.skipped_rows),
        *(f"Warning: {text}" for text in summary.warnings),
    )
    show(summary, json, views.ingested)


@commands.command()
def sync(
    region: Region = None,
    reconcile: Annotated[
        bool, typer.Option("--reconcile", help="Compare the whole history, not 30 days.")
    ] = False,
    json: Json = False,
) -> None:
    """Fill the holes in the catalogue from the event service, then poll once."""
    from app.cli.output import note, progress, show
    from app.cli.views import catalog as views
    from app.operations.runtime.sync_once import sync_once

    service, config = open_region(region)
    with progress() as tell:
        summary = sync_once(service, config, reconcile, tell)
    note(*(f"Warning: {text}" for text in summary.warnings))
    show(summary, json, views.ingested)


@commands.command("coverage")
def list_coverage(
    region: Region = None,
    withdraw: Annotated[
        bool, typer.Option("--withdraw", help="Count the period from --start to --end as unobserved.")
    ] = False,
    start: Start = None,
    end: End = None,
    json: Json = False,
) -> None:
    """List the covered periods and where each came from, or take one back."""
    from app.cli.output import note, show
    from app.cli.views import catalog as views
    from app.operations.catalog import coverage as operation

    service, config = open_region(region)
    if withdraw:
        operation.withdraw(service, config, start, end)
        note("Withdrawn. The events stay, and the next sync asks the event service for the period.")
        start = end = None
    show(operation.list_coverage(service, config, start, end), json, views.coverage)


@commands.command()
def events(
    region: Region = None,
    start: Start = None,
    end: End = None,
    min_magnitude: MinMagnitude = None,
    mainshocks: Annotated[bool, typer.Option("--mainshocks", help="Only the mainshocks.")] = False,
    margin: Annotated[bool, typer.Option("--margin", help="Also those just outside the region.")] = False,
    at: At = None,
    limit: int = 1000,
    cursor: str | None = None,
    json: Json = False,
) -> None:
    """List the stored earthquakes with their labels."""
    from app.cli.output import show
    from app.cli.views import catalog as views
    from app.operations.catalog.events import EventFilter, list_events

    wanted = EventFilter(start, end, min_magnitude, mainshocks, margin)
    show(list_events(*open_region(region), wanted, at, limit, cursor), json, views.events)


@commands.command()
def decluster(
    file: Path,
    min_magnitude: MinMagnitude = None,
    foreshock_fraction: Annotated[
        float | None, number_option("How far windows reach back; by default 1.")
    ] = None,
    all_events: Annotated[bool, typer.Option("--all", help="Also the foreshocks and aftershocks.")] = False,
    region: Annotated[str | None, typer.Option(help="Only this region's events, by its settings.")] = None,
    date_order: DateOrder = None,
    century: Century = None,
    encoding: Encoding = None,
    utc_offset: UtcOffset = None,
    columns: Columns = None,
    depth_unit: DepthUnit = None,
    skip_bad_rows: SkipBadRows = False,
    json: Json = False,
) -> None:
    """Print a file's Gardner–Knopoff mainshocks as CSV. Needs no database."""
    from app.cli.output import note, show
    from app.exports.table import write_csv
    from app.operations.answers import Earthquake
    from app.operations.catalog.decluster import decluster_file
    from app.sources.files import ReadOptions

    options = ReadOptions(
        date_order, century, encoding, utc_offset, skip_bad_rows, joined(columns), depth_unit
    )
    within = open_region(region)[1].region if region else None
    answer, notes = decluster_file(file, options, min_magnitude, foreshock_fraction, within, not all_events)
    note(*notes)
    rows = (vars(event).values() for event in answer.events)
    show(answer, json, lambda _: write_csv(sys.stdout, list(Earthquake.__dataclass_fields__), rows))
