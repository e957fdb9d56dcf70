"""The text format of FDSN event services: fields between bars, without quoting."""

import re

from app.sources.formats import table
from app.sources.formats.reading import Reading, ReadOptions

_HEADER = re.compile(r"\s*#?\s*Event_?ID\s*\|", re.IGNORECASE)


def recognises(text: str) -> bool:
    return _HEADER.match(text) is not None


def read(text: str, options: ReadOptions) -> Reading:
    rows = ((number, line.split("|")) for number, line in enumerate(re.split(r"\r\n?|\n", text), 1))
    reading = table.read(rows, options)
    reading.format = "FDSN text"
    return reading
