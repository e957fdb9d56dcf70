"""Rows of cells under a header, whatever held them."""

from collections.abc import Iterator

from app.errors import InvalidInput
from app.sources.formats.dates import iso_time, stated_update
from app.sources.formats.reading import Reading, ReadOptions
from app.sources.formats.values import BadValue, kind_of, make_event, number

_SPELLINGS = {
    "eventid": "id",
    "longtitude": "longitude",
    "depth/km": "depth",
    "magnitude": "mag",
    "eventtype": "type",
    "et": "type",
}


def read(rows: Iterator[tuple[int, list[str]]], options: ReadOptions) -> Reading:
    names = [cell.strip("# ").lower() for cell in next(rows)[1]]
    names = [_SPELLINGS.get(name, name) for name in names]
    if not {"time", "latitude", "longitude", "mag"} <= set(names):
        raise InvalidInput("The header does not name a time, latitude, longitude and magnitude.")
    reading = Reading("CSV")
    for line, cells in rows:
        if not "".join(cells).strip():
            continue
        row = dict(zip(names, map(str.strip, cells), strict=False))
        reading.ends_mid_row = len(cells) < len(names)
        try:
            event = make_event(
                iso_time(row.get("time", "")),
                number(row.get("latitude"), "latitude"),
                number(row.get("longitude"), "longitude"),
                number(row.get("depth"), "depth"),
                number(row.get("mag"), "magnitude"),
                row.get("id"),
                kind_of(row.get("type", "")),
                stated_update(row.get("updated", "")),
                row.get("status") == "deleted",
            )
            reading.events.append(event)
        except BadValue as error:
            reading.skip(line, error)
    return reading
