"""The text format of FDSN event services: fields between bars, without quoting."""

import re

from app.sources.formats import table
from app.sources.formats.header import find_header
from app.sources.formats.reading import Reading, ReadOptions

_HEADER = re.compile(r"#?\s*Event[_ ]?ID\s*\|", re.IGNORECASE)


def recognises(lines: list[str]) -> bool:
    return _HEADER.match(next(filter(None, map(str.strip, lines)), "")) is not None


def read(lines: list[str], options: ReadOptions, strict: bool = False) -> Reading:
    header = next(line for line in lines if line.strip())
    # A place name at the end of a row may itself hold a bar.
    splits = header.count("|") if header.strip().lower().endswith("locationname") else -1
    rows = ((number, line.split("|", splits)) for number, line in enumerate(lines, 1) if line)
    return table.read("FDSN text", *find_header(rows, options.columns), options, strict)
