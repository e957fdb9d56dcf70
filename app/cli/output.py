"""Answers go to standard output; progress and notes go to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from app.exports.encoding import to_json
from app.exports.files import write_whole
from app.operations.runtime.logs import printable

if TYPE_CHECKING:
    from app.exports.maps import MapFormat

T = TypeVar("T")


def show(answer: T, as_json: bool, readable: Callable[[T], None]) -> None:
    if as_json:
        write(to_json(answer) + b"\n")
    else:
        readable(answer)


def write(content: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


def say(*lines: str) -> None:
    sys.stdout.writelines(printable(line) + "\n" for line in lines)


def note(*lines: str) -> None:
    sys.stderr.writelines(printable(line) + "\n" for line in lines)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    """Columns of numbers are set to the right, and columns with nothing in them are left out."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    body = [list(row) for row in rows]
    used = [n for n in range(len(columns)) if any(row[n] is not None for row in body)]
    grid = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for n in used:
        numeric = all(row[n] is None or _cell(row[n]).lstrip("+->")[:1].isdigit() for row in body)
        grid.add_column(columns[n], justify="right" if numeric else "left", overflow="fold")
    for row in body:
        grid.add_row(*(_cell(row[n]) for n in used))
    if body:
        Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160).print(
            grid
        )


def percent(probability: float | None) -> str | None:
    if probability is None:
        return None
    return (
        ">99.9%"
        if probability > 0.999
        else f"{probability:.1%}"
        if probability >= 0.001
        else f"{100 * probability:.2g}%"
    )


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; elsewhere a line for each new step and each tenth."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
        )
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("Working", total=None)
            yield lambda what, done, total: bar.update(task, description=what, completed=done, total=total)
        return
    told = set()

    def tell(what: str, done: int, total: int) -> None:
        if (step := (what, 10 * done // max(total, 1))) not in told:
            told.add(step)
            note(f"{what} ({done}/{total})")

    yield tell


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.1f}"
    return "" if value is None else printable(str(value))


def save(path: Path, content: bytes) -> None:
    """`-` is standard output."""
    if str(path) == "-":
        write(content)
    else:
        write_whole(path, content)


def format_of(path: Path) -> "MapFormat":
    """JSON, unless the file's ending says otherwise."""
    from app.exports.maps import SUFFIXES

    formats: dict[str, MapFormat] = {suffix: format for format, suffix in SUFFIXES.items()}
    return "csep" if path.suffix == ".csep" else formats.get(path.suffix.lower(), "json")
