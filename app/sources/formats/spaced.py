"""Columns set apart by spaces, where one value may itself hold spaces."""

import csv
import re
from collections.abc import Iterator

from app.sources.formats.columns import Layout
from app.sources.formats.header import MAX_TITLE_ROWS, Row

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NAME = re.compile(rf"[^\s#(\[]+(?:\s?(?:{_UNIT.pattern})\S*|\S*)")
_DATE = re.compile(
    r"\d{4} (\d\d?|[^\W\d]{3,}) \d\d?|\d\d? (\d\d?|[^\W\d]{3,}) \d{4}|[^\W\d]{3,} \d\d?,? \d{4}"
)
_CLOCK = re.compile(r"\d\d? \d\d? \d\d?([.,]\d*)?")


def rows(lines: list[str]) -> Iterator[Row]:
    with_units = False
    for number, line in enumerate(lines, 1):
        if with_units:
            with_units = False
            continue
        is_numbered = any(character.isdigit() for character in _UNIT.sub("", line[:500]))
        if '"' in line:
            cells = next(csv.reader([line.replace("\t", " ").strip()], delimiter=" ", skipinitialspace=True))
        elif is_numbered or number > MAX_TITLE_ROWS or len(line) > 2000:
            cells = line.lstrip("# ").split()
        else:
            below = lines[number] if number < len(lines) and len(lines[number]) <= 2000 else ""
            with_units = bool(_NAME.search(line) and below.strip() and not _UNIT.sub("", below).strip("# \t"))
            cells = _names(line, below if with_units else "")
        if cells:
            yield number, [line] if is_numbered and line.lstrip().startswith("#") else cells


def _names(line: str, units: str) -> list[str]:
    """A unit in brackets belongs to the name before it, or to the one that it stands under."""
    found = list(_NAME.finditer(line.expandtabs()))
    names = [match[0] for match in found]
    for unit in _UNIT.finditer(units.expandtabs()):
        offsets = [abs(sum(match.span()) - sum(unit.span())) for match in found]
        names[offsets.index(min(offsets))] += " " + unit[0]
    return names


def regrouped(rows: Iterator[Row], layout: Layout) -> Iterator[Row]:
    """Join the parts of a date, of a time, and of a place name at the end of a row."""
    width = len(layout.names)
    times = sorted((layout.index[role], role) for role in ("date", "time") if role in layout.index)
    last_used = max((*layout.index.values(), *layout.scales))
    text_from = None
    for number, cells in rows:
        for at, role in times:
            _join_time(cells, at, role, width, alone=len(times) == 1)
        # Text must start in the same column in every row, or a blank before it would go unnoticed.
        start = next((n for n in range(last_used + 1, min(len(cells), width)) if _is_text(cells[n])), None)
        text_from = start if text_from is None else text_from
        if start is not None and start == text_from and len(cells) != width:
            cells[start:] = [" ".join(cells[start:]), *[""] * (width - start - 1)]
        yield number, cells


def _join_time(cells: list[str], at: int, role: str, width: int, alone: bool) -> None:
    def three(start: int, pattern: re.Pattern[str]) -> bool:
        return len(cells) >= width + 2 and bool(pattern.fullmatch(" ".join(cells[start : start + 3])))

    if (role == "date" or alone) and three(at, _DATE):
        cells[at : at + 3] = [" ".join(cells[at : at + 3])]
    clock = at + 1 if alone else at
    if (role == "time" or alone) and three(clock, _CLOCK):
        cells[clock : clock + 3] = [":".join(cells[clock : clock + 3])]
    if alone and len(cells) > max(width, at + 1) and ":" in cells[at + 1]:
        cells[at : at + 2] = [f"{cells[at]} {cells[at + 1]}"]


def _is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell))
