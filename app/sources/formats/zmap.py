"""ZMAP: nine or more numbers to a line, without a header."""

import re
from collections.abc import Iterator

from app.sources.formats import table
from app.sources.formats.header import MAX_TITLE_ROWS, Row
from app.sources.formats.reading import Reading, ReadOptions
from app.sources.formats.values import SPREADSHEET_ERRORS

_COLUMNS = ("lon", "lat", "year", "month", "day", "mag", "depth", "hour", "minute", "second")
_NUMBER = re.compile(r"[-+−]?\d+([.,]\d*)?(e[-+]?\d+)?|nan", re.IGNORECASE)


def first_row(lines: list[str]) -> int | None:
    """The index of the line at which ZMAP rows start, if they do."""
    for index, line in enumerate(lines[:MAX_TITLE_ROWS]):
        cells = _cells(line)
        if len(cells) >= 9 and all(map(_NUMBER.fullmatch, cells[:9])):
            longitude, latitude, _, month, day = (_value(cell) for cell in cells[:5])
            if (
                abs(longitude) <= 360
                and abs(latitude) <= 90
                and month in range(1, 13)
                and day in range(1, 32)
            ):
                # A damaged row before this one is still a row, and must be reported.
                return next(n for n in range(index + 1) if _is_numeric(lines[n]))
    return None


def read(lines: list[str], start: int, options: ReadOptions) -> Reading:
    width = min(max(len(_cells(line)) for line in lines[start : start + 20]), len(_COLUMNS))
    return table.read_plain("ZMAP", " ".join(_COLUMNS[:width]), _rows(lines, start, width), options)


def _rows(lines: list[str], start: int, width: int) -> Iterator[Row]:
    decimal_years = any(
        _value(cell) % 1 > 0 for line in lines[start : start + 20] for cell in _cells(line)[2:3]
    )
    for number, line in enumerate(lines[start:], start + 1):
        cells = _cells(line)[:width]
        if not cells or _is_comment(cells[0]):
            continue
        if decimal_years and len(cells) > 3 and _value(cells[2]) % 1 == 0 and _value(cells[3]) == 12:
            cells[2] = str(_value(cells[2]) - 1)  # The end of December was rounded up to the new year.
        yield number, cells


def _cells(line: str) -> list[str]:
    line = line.replace('"', "").replace("\xa0", "" if "\t" in line or ";" in line else " ")
    for separator in ";\t":
        if line.count(separator) >= 8:
            return [cell.strip() for cell in line.strip(" ").lstrip("\t").split(separator)]
    spaced = line.split()
    if len(spaced) >= 9 or "," not in line:
        return [cell.rstrip(",") for cell in spaced]
    return [cell.strip() for cell in line.split(",")]


def _is_comment(cell: str) -> bool:
    return cell.startswith(("%", "#")) and (
        cell.startswith("####") or not cell.startswith(SPREADSHEET_ERRORS)
    )


def _is_numeric(line: str) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in _cells(line)) >= 6


def _value(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-") if _NUMBER.fullmatch(cell) else "nan")
