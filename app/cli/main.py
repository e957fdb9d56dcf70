"""The command's entry point. Commands import the operations only when they run, so `--help` is instant."""

import os
import sys
from typing import Annotated

import typer

from app import __version__
from app.cli import advisories, archive, catalog, forecasts, server, shaking, studies
from app.errors import QuakecastError

cli = typer.Typer(
    help="Live daily earthquake forecasts. These are for research, not predictions or official warnings.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for group in (server, catalog, forecasts, shaking, advisories, archive, studies):
    cli.add_typer(group.commands)


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"quakecast {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


def run() -> None:
    """A failure that the user can act on ends with one plain message."""
    # The matrices are small, and idle BLAS threads would spin on cores that the service needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        cli(prog_name="quakecast")
    except (QuakecastError, OSError) as error:
        from app.operations.runtime.logs import printable

        cause = (
            f"{error.filename or 'Cannot go on'}: {error.strerror}."
            if isinstance(error, OSError)
            else str(error)
        )
        sys.exit("\n".join(map(printable, f"Error: {cause}".split("\n"))))
