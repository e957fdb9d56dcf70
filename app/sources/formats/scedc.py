"""The catalogue listing of the Southern California Earthquake Data Center."""

import re
from collections.abc import Iterator
from dataclasses import replace

from app.sources.formats import table
from app.sources.formats.header import MAX_TITLE_ROWS, Row
from app.sources.formats.reading import Reading, ReadOptions

_COLUMNS = "date time type geography mag scale lat lon depth quality evid phases grams"
_HEADER = re.compile(r"#\s*Y{3,4}/MM/DD\s+HH:mm:SS\S*\s+ET\s+(GT\s+)?MAG\s+M\s+LAT", re.IGNORECASE)
_ROW = re.compile(r"\s*\d{4}/\d\d/\d\d\s+[\d:.]+\s+[a-z]{2}\s+([a-z]\s+)?-?\d\.\d+\s+\w+\s+-?\d+\.\d+\s")
_FOOTER = re.compile(r"#*\s*Number of (?:rows returned|events):\s*(\d{1,9})\b", re.IGNORECASE)


def recognises(lines: list[str]) -> bool:
    first_row = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    return bool(_ROW.match(first_row)) or any(map(_HEADER.match, lines[:MAX_TITLE_ROWS]))


def read(lines: list[str], options: ReadOptions) -> Reading:
    start = next((n for n, line in enumerate(lines[:MAX_TITLE_ROWS]) if _HEADER.match(line)), 0)
    start = 0 if any(map(_ROW.match, lines[:start])) else start
    reading = table.read_plain("SCEDC text", _COLUMNS, _rows(lines, start), options)
    reading.events = [
        replace(e, aliases=("ci" + e.id,)) if e.id and e.id.isdigit() else e for e in reading.events
    ]
    if counts := [int(match[1]) for line in lines if (match := _FOOTER.match(line))]:
        reading.stated_count = sum(counts)
    return reading


def _rows(lines: list[str], start: int) -> Iterator[Row]:
    for number, line in enumerate(lines[start:], start + 1):
        cells = line.split()
        if not cells or cells[0].startswith("#") or _FOOTER.match(line):
            continue
        if len(cells) > 3 and not cells[3].isalpha():  # Older listings lack the geographic type.
            cells.insert(3, "")
        if cells[4:6] == ["0.00", "n"]:  # No magnitude was determined.
            cells[4] = ""
        cells[0] = cells[0].replace("/", "-")
        yield number, cells
