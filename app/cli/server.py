"""The commands that run the service, and look after its database."""

import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import Json, Region, open_service
from app.errors import InvalidInput, StoreUnavailable

if TYPE_CHECKING:
    from app.operations.service import Service

commands = typer.Typer()

OnlyRegion = Annotated[str | None, typer.Option(help="Check that this is the one configured region.")]
Presets = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Run california, japan, italy, new-zealand or world. Repeatable."),
]


@commands.command()
def serve(
    workers: Annotated[int, typer.Option(min=1, max=64, help="API processes.")] = 1,
    scheduler: Annotated[bool, typer.Option(help="Also backfill, poll, fit and publish.")] = True,
    region: OnlyRegion = None,
    preset: Presets = None,
) -> None:
    """Serve the API and the dashboard, and keep the forecasts current."""
    _exit_on_sigterm()
    import uvicorn

    settings = _started(region, preset).settings
    uvicorn.run(
        "app.api.main:_worker_app" if scheduler else "app.api.main:_worker_app_without_scheduler",
        factory=True,
        host=settings.host,
        port=settings.port,
        workers=workers,
        log_config=None,
        access_log=False,
        ws="none",
        timeout_graceful_shutdown=10,
        timeout_worker_healthcheck=60,
    )


@commands.command()
def scheduler(region: OnlyRegion = None, preset: Presets = None) -> None:
    """Backfill, poll, fit and publish, without the API."""
    _exit_on_sigterm()
    import time

    from app.operations.runtime.schedule import Scheduler

    running, received = Scheduler(_started(region, preset)), []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: received.append(number))
    running.start()
    while not received:  # a signal that lands on another thread would not end one long wait
        time.sleep(0.1)
    running.stop()


@commands.command()
def regions(region: Region = None, json: Json = False) -> None:
    """Show the state of each region."""
    from app.cli.output import show
    from app.cli.views import catalog as views
    from app.operations.status import describe_region, list_regions

    service = open_service()
    if region:
        show(describe_region(service, service.region(region)), json, lambda info: views.regions([info]))
    else:
        show(list_regions(service), json, lambda listing: views.regions(listing.regions))


@commands.command()
def backup(file: Path) -> None:
    """Copy the whole database, while it is in use, into a new file."""
    from app.operations.runtime import backup as operation

    typer.echo(f"Wrote {operation.backup(open_service(), file):,} rows to {file}.")


@commands.command()
def restore(file: Path) -> None:
    """Load a backup into an empty database."""
    from app.operations.runtime import backup as operation

    typer.echo(f"Restored {operation.restore(open_service(), file):,} rows.")


def _exit_on_sigterm() -> None:
    """Being asked to stop is no failure. uvicorn raises the signal again once it has shut down."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))


def _started(region: str | None, presets: list[str] | None) -> "Service":
    """Bad settings stop the start. A database server that is not up yet is waited for."""
    import logging

    from app.operations.runtime.logs import start_logging

    if presets:  # the API processes and the jobs read their settings from the environment
        os.environ["QUAKECAST_PRESET"] = ",".join(presets)
    service = open_service()
    if region and list(service.config.regions) != [service.region(region).name]:
        raise InvalidInput("A scheduler may lead any region. To run fewer, name fewer in QUAKECAST_CONFIG.")
    start_logging(service.settings.log_level)
    try:
        service.migrate()
    except StoreUnavailable as error:
        if service.database.file:
            raise
        logging.getLogger(__name__).warning("%s Starting without it.", error)
    service.close()
    return service
