"""What the commands that write a map share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Protocol, TypeVar

import typer

from app.errors import InvalidInput

if TYPE_CHECKING:
    from app.exports.maps import MapFormat

Output = Annotated[Path | None, typer.Option(help="The file to write; - is standard output.")]


class _Map(Protocol):
    def write(self, format: "MapFormat") -> bytes: ...


M = TypeVar("M", bound=_Map)


def write_map(
    compute: Callable[[], M],
    output: Path | None,
    format: "MapFormat | None",
    as_json: bool,
    written: Callable[[M, Path], None],
) -> None:
    """The map is computed only once it has somewhere to go."""
    from app.cli.output import format_of, save, write

    if output is None and not as_json:
        raise InvalidInput("Name a file with --output, or pass --json.")
    answer = compute()
    if output:
        save(output, answer.write(format or format_of(output)))
        written(answer, output)
    if as_json:
        write(answer.write("json") + b"\n")
