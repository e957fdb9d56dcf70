"""Rows as CSV in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import TextIO


def write_csv(file: TextIO, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    text = io.StringIO()  # One write, since the file may be unbuffered.
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(value) for value in row] for row in rows)
    file.write(text.getvalue())


def _cell(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        text = value if value.isprintable() else "".join(c if c.isprintable() else " " for c in value)
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return value
