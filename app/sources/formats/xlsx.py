"""Excel workbooks. The first sheet that holds a catalogue is read."""

import warnings
from collections.abc import Iterator
from datetime import date, time
from itertools import chain, islice
from typing import IO, Any

from app.errors import InvalidInput
from app.sources.formats import delimited, table
from app.sources.formats.header import MAX_COLUMNS, MAX_TITLE_ROWS, NoHeader, Row, find_header
from app.sources.formats.lines import split_lines
from app.sources.formats.reading import Reading, ReadOptions
from app.sources.formats.values import shown

MAX_ROWS, MAX_CELLS, MAX_SHEETS = 1_048_576, 50_000_000, 100
_DAMAGED = "The workbook is damaged or holds XML entities, and cannot be read."


def read(stream: IO[bytes], options: ReadOptions) -> Reading:
    import openpyxl

    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", module="openpyxl"
        )  # About styles and extensions, which are not read.
        try:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        except Exception:  # openpyxl lets through whatever its parsers raise.
            raise InvalidInput(_DAMAGED) from None
        try:
            return _first_catalogue(book.worksheets[:MAX_SHEETS], options)
        finally:
            book.close()


def _first_catalogue(sheets: list[Any], options: ReadOptions) -> Reading:
    failure = NoHeader()
    for position, sheet in enumerate(sheets):
        try:
            reading = _read_sheet(sheet, options)
        except NoHeader as error:
            failure = error if error.shortfall <= failure.shortfall else failure
            continue
        reading.format, reading.row_name = "xlsx", "row"
        if others := [shown(other.title) for other in sheets[position + 1 :] if _has_header(other, options)]:
            reading.notes.append(
                f"Only the sheet {shown(sheet.title)} was read. Save each of {', '.join(others)} "
                "as its own file to import it."
            )
        return reading
    raise failure


def _read_sheet(sheet: Any, options: ReadOptions) -> Reading:
    rows = _rows(sheet)
    top = list(islice(rows, MAX_TITLE_ROWS))
    rows = chain(top, rows)
    if top and not any(
        any(cells[1:]) for _, cells in top
    ):  # A CSV file that was opened without splitting it.
        text = "".join((cells[0] if cells else "") + "\n" for _, cells in rows)
        return delimited.read(split_lines(text), options)
    layout, rest = find_header(rows, options.columns)
    width = len(layout.names)
    # Cells cannot shift in a sheet, so rows may stop early and remarks may stand beside them.
    fitted = ((number, (cells + [""] * width)[:width]) for number, cells in rest if cells)
    return table.read("xlsx", layout, fitted, options)


def _has_header(sheet: Any, options: ReadOptions) -> bool:
    try:
        find_header(_rows(sheet), options.columns)
    except InvalidInput:
        return False
    return True


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # The size that a sheet states is often wrong.
    cells = 0
    for number, values in enumerate(_values(sheet), 1):
        cells += len(values)
        if number > MAX_ROWS or cells > MAX_CELLS:
            raise InvalidInput(f"The sheet has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
        yield number, [_text(value) for value in values[:MAX_COLUMNS]]


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    try:
        yield from sheet.iter_rows(values_only=True)
    except Exception:
        raise InvalidInput(_DAMAGED) from None


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return "" if value is None else str(value)
