"""The commands that make, show, check and export publications."""

from pathlib import Path
from typing import Annotated, cast

import typer

from app.cli.options import Day, Json, Region, open_region, open_service
from app.errors import Corrupted, UnknownName

commands = typer.Typer()


@commands.command()
def publish(region: Region = None, day: Day = None, json: Json = False) -> None:
    """Make the daily publication. Safe to run twice."""
    from app.cli.output import show
    from app.cli.views import archive as views
    from app.operations.publishing import publish as operation
    from app.operations.publishing.archive import get_publication

    service, config = open_region(region)
    show(get_publication(service, config, operation.publish(service, config, day)), json, views.publication)


@commands.command()
def publications(region: Region = None, day: Day = None, json: Json = False) -> None:
    """List the publications, or show that of one date."""
    from app.cli.output import show
    from app.cli.views import archive as views
    from app.operations.publishing.archive import get_publication, list_publications

    if day:
        show(get_publication(*open_region(region), day), json, views.publication)
    else:
        show(list_publications(*open_region(region)), json, views.publications)


@commands.command()
def verify(
    region: Region = None,
    day: Day = None,
    every: Annotated[bool, typer.Option("--all", help="Check every publication and advisory.")] = False,
    json: Json = False,
) -> None:
    """Compute a day's publication and advisories again from the stored revisions, and compare."""
    from app.cli.output import say, show
    from app.operations.publishing.verify_advisories import verify_region

    answer = verify_region(*open_region(region), day, every)
    problems = {each.date: each.problems for each in answer.publications}
    problems |= {f"{each.event_id}, version {each.version}": each.problems for each in answer.advisories}
    lines = (f"{name}: {text}" for name, texts in problems.items() for text in texts or ["verified."])
    show(answer, json, lambda _: say(*lines))
    if not answer.verified:
        failed = [name for name, texts in problems.items() if texts]
        raise Corrupted(f"Not verified: {', '.join(failed[:10])}.")


@commands.command()
def export(
    folder: Path,
    region: Annotated[str | None, typer.Option(help="By default every region.")] = None,
    formats: Annotated[
        str, typer.Option(help="Of the maps: json, geojson, csv, csep, png.")
    ] = "json,csv,png",
    json: Json = False,
) -> None:
    """Write the archive as static files for a web server or CDN."""
    from app.cli.output import progress, say, show
    from app.exports.maps import SUFFIXES, MapFormat
    from app.operations.publishing.export import export_archive

    chosen = cast(list[MapFormat], [name.strip() for name in formats.split(",")])
    if unknown := [name for name in chosen if name not in SUFFIXES]:
        raise UnknownName("format", unknown[0], SUFFIXES)
    service = open_service()
    configs = [service.region(region)] if region else service.config.regions.values()
    with progress() as tell:
        done = [export_archive(service, config, folder, chosen, tell) for config in configs]
    lines = (
        f"{each.folder}: {each.publications} publications; {each.files_written} files written."
        for each in done
    )
    show({"regions": done}, json, lambda _: say(*lines))
