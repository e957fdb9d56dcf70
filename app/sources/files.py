"""Reading a catalogue file of any known format."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.sources.formats import geojson, table
from app.sources.formats.reading import BadRow, ReadOptions

__all__ = ["BadRow", "CatalogFile", "ReadOptions", "read_file"]


@dataclass(frozen=True)
class CatalogFile:
    events: list[Event]
    format: str
    skipped: list[BadRow]
    notes: list[str]


def read_file(path: Path, options: ReadOptions = ReadOptions()) -> CatalogFile:  # noqa: B008
    try:
        text = path.read_text(encoding=options.encoding or "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InvalidInput(f"Cannot read {path}: {error}.") from None
    if text.lstrip().startswith("{"):
        reading = geojson.read(text)
    else:
        reading = table.read(enumerate(csv.reader(io.StringIO(text or "\n")), 1), options)
    if reading.skipped and not options.skip_bad_rows:
        first = reading.skipped[0]
        raise InvalidInput(f"{path}, line {first.line}: {first.reason}. Fix it, or pass --skip-bad-rows.")
    return CatalogFile(reading.events, reading.format, reading.skipped, reading.notes)
