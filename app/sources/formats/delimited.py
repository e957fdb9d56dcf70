"""CSV with any separator, and columns set apart by spaces."""

import csv
import re
from collections.abc import Iterator

from app.sources.formats import spaced, table
from app.sources.formats.columns import Layout
from app.sources.formats.header import NoHeader, Row, find_header
from app.sources.formats.reading import Reading, ReadOptions

_SEPARATORS = (",", ";", "\t", "|", " ")
_KNOWN_HEADERS = {
    "ComCat CSV": {"time", "mag", "magtype", "net"},
    "GeoNet CSV": {"publicid", "origintime"},
    "CSEP CSV": {"time_string", "catalog_id"},
}
_CSEP_COLUMNS = "lon lat mag time_string depth catalog_id event_id"
_CSEP_ROW = re.compile(r"(-?[\d.]+,){3}\d{4}-\d\d-\d\dT[\d:.]+,[^,]*,[^,]*,[^,]*")


def read(lines: list[str], options: ReadOptions) -> Reading:
    if options.columns is None and _CSEP_ROW.fullmatch(lines[0]):  # The header is optional in this format.
        return table.read_plain("CSEP CSV", _CSEP_COLUMNS, _rows(lines, ","), options)
    failures = []
    for separator in _SEPARATORS:
        rows = spaced.rows(lines) if separator == " " else _rows(lines, separator)
        try:
            layout, rows = find_header(rows, options.columns)
        except NoHeader as failure:
            failures.append(failure)
            continue
        if separator == " ":
            rows = spaced.regrouped(rows, layout)
        reading = table.read(_name(layout), layout, rows, options)
        if lines[-1].strip() and len(layout.names) - 1 in layout.index.values() and not reading.ends_mid_row:
            reading.notes.append(
                "The last line has no line end. If the file was cut there, its last value is wrong."
            )
        return reading
    raise min(failures, key=lambda failure: failure.shortfall)


def _name(layout: Layout) -> str:
    names = {name.lower() for name in layout.names}
    return next((name for name, marks in _KNOWN_HEADERS.items() if marks <= names), "table")


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    """A quote that is never closed spoils its own line only, and does not swallow those after it."""
    done = 0
    while done < len(lines):
        start = done
        rest = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                if len(cells) == 1 and separator in cells[0]:  # A spreadsheet held the row in one cell.
                    cells = _split(cells[0], separator)
                if cells:
                    yield done + 1, cells
                done = start + reader.line_num
        except csv.Error:
            done += 1
            yield done, _split(lines[done - 1], separator)


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
