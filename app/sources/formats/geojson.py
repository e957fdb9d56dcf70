"""GeoJSON as ComCat, the EMSC, the INGV and GeoNet write it, and JSON lists of flat records."""

from datetime import UTC, datetime, tzinfo
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import orjson

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.seismicity.times import from_microseconds
from app.sources.formats import table
from app.sources.formats.conventions import zone_of
from app.sources.formats.counted_times import SECONDS, unit_by_size
from app.sources.formats.dates import iso_time, update_time
from app.sources.formats.header import MAX_COLUMNS, find_header
from app.sources.formats.json_times import count_of, unit_of
from app.sources.formats.reading import NO_OPTIONS, Reading, ReadOptions
from app.sources.formats.values import BadValue, is_deleted, kind_of, make_event, number, shown

COMCAT_FORMAT = "ComCat GeoJSON"
MAX_NESTING = 64
MAX_CONTAINERS, MAX_VALUES = 5_000_000, 30_000_000
_TIME, _UPDATED = ("time", "origintime"), ("updated", "lastupdate", "modificationtime")


class _Units(NamedTuple):
    microseconds: int
    """In one unit of a time that is a number."""
    zone: tzinfo
    depth_per_km: int


def read(content: bytes, options: ReadOptions = NO_OPTIONS) -> Reading:
    document = _load(content)
    features = _features(document)
    if options.columns is not None and features and "geometry" not in _mapping(features[0]):
        return _as_table(features, options)
    metadata = _mapping(document.get("metadata")) if isinstance(document, dict) else {}
    if isinstance(status := metadata.get("status"), int) and status >= 400:
        raise InvalidInput(
            f"It is an error message from an event service (status {status}), not a catalogue."
        )
    reading = Reading("GeoJSON", row_name="feature")
    if isinstance(count := metadata.get("count"), int):
        reading.stated_count = count
    first = _mapping(_mapping(features[0]).get("properties")) if features else {}
    if isinstance(first.get("time"), int | float) or "ids" in first or "api" in metadata:
        reading.format = COMCAT_FORMAT
    microseconds = 1_000_000 if unit_of(_stamps(features), metadata) == SECONDS else 1000
    if microseconds != 1000:
        reading.notes.append("Times were read as seconds since 1970, not milliseconds.")
    units = _Units(microseconds, zone_of(options), 1000 if options.depth_unit == "m" else 1)
    for position, feature in enumerate(features, 1):
        _add(reading, position, _mapping(feature), units)
    return reading


def _as_table(records: list[Any], options: ReadOptions) -> Reading:
    """Flat records whose keys `--columns` explains."""
    keys = list(dict.fromkeys(key for record in records for key in _mapping(record)))[:MAX_COLUMNS]
    values = ([_mapping(record).get(key) for key in keys] for record in records)
    cells = (["" if value is None else str(value) for value in row] for row in values)
    reading = table.read("JSON", *find_header(enumerate(chain([keys], cells)), options.columns), options)
    reading.row_name = "record"
    return reading


def _add(reading: Reading, position: int, feature: dict[str, Any], units: _Units) -> None:
    try:
        reading.events.append(_event(feature, units))
    except BadValue as error:
        name, fields = feature.get("id"), _mapping(feature.get("properties", feature))
        reading.skip(
            position,
            error,
            lambda: _time(_first(fields, *_TIME), units.microseconds, units.zone),
            lambda: number(_first(fields, "mag", "magnitude"), "magnitude"),
            name,
        )


def _load(content: bytes) -> Any:
    if content.count(b"{") + content.count(b"[") > MAX_CONTAINERS or content.count(b",") > MAX_VALUES:
        raise InvalidInput(f"The JSON holds more than {MAX_CONTAINERS:,} objects or {MAX_VALUES:,} values.")
    if _nesting(content) > MAX_NESTING:
        raise InvalidInput(f"The JSON is nested more than {MAX_NESTING} levels deep.")
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError as error:
        if not content.rstrip().endswith((b"}", b"]")) or "end of data" in error.msg:
            raise InvalidInput(f"The JSON is cut short: it ends unfinished on line {error.lineno}.") from None
        problem = f"The JSON is damaged at line {error.lineno}, column {error.colno}: {error.msg}."
    import json  # Python writes NaN and Infinity into JSON, which spoils one event and not the document.

    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise InvalidInput(problem) from None


def _nesting(content: bytes) -> int:
    """The depth of brackets outside strings."""
    plain = content.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in content else content
    marks = np.frombuffer(plain.translate(None, bytes(set(range(256)) - set(b'"[]{}'))), np.uint8)
    brackets = marks[~np.logical_xor.accumulate(marks == ord('"')) & (marks != ord('"'))]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def _features(document: Any) -> list[Any]:
    if isinstance(document, dict) and isinstance(document.get("features"), list):
        return list(document["features"])
    if isinstance(document, dict) and "geometry" in document:
        return [document]
    if isinstance(document, list) and document and all(isinstance(item, dict) for item in document):
        return document
    if isinstance(document, dict) and "maxAllowed" in document:
        raise InvalidInput("It is a count of events, not a catalogue: ask the service's query method.")
    raise InvalidInput("The JSON holds no list of features, so it is not a GeoJSON catalogue.")


def _stamps(features: list[Any]) -> list[tuple[object, object]]:
    fields = (_mapping(each.get("properties", each)) for each in map(_mapping, features))
    return [(_first(each, *_TIME), _first(each, *_UPDATED)) for each in fields]


def _event(feature: dict[str, Any], units: _Units) -> Event:
    fields = _mapping(feature.get("properties", feature))
    coordinates = _mapping(feature.get("geometry")).get("coordinates")
    if not isinstance(coordinates, list):
        coordinates = [_first(fields, "longitude", "lon"), _first(fields, "latitude", "lat")]
    longitude, latitude, depth, *_ = *coordinates, None, None, None
    name = feature.get("id") or _first(fields, "unid", "eventId", "publicid", "publicID", "id")
    aliases = fields.get("ids")
    # The EMSC's third coordinate is a height, but it also states the depth.
    depth = number(fields.get("depth", depth), "depth")
    return make_event(
        _time(_first(fields, *_TIME), units.microseconds, units.zone),
        number(latitude, "latitude"),
        number(longitude, "longitude"),
        depth and depth / units.depth_per_km,
        number(_first(fields, "mag", "magnitude"), "magnitude"),
        _text(name, "id"),
        kind_of(
            _text(_first(fields, "evtype", "eventtype", "eventType", "event_type", "type"), "event type")
        ),
        _updated(_first(fields, *_UPDATED)),
        is_deleted(str(_first(fields, "status", "quality"))),
        aliases.split(",") if isinstance(aliases, str) else (),
    )


def _time(value: object, microseconds: int, zone: tzinfo = UTC) -> datetime | None:
    """ISO 8601, or a count since 1970 of units that are `microseconds` long."""
    if value is None:
        return None
    if isinstance(value, str) and count_of(value) is None:
        return iso_time(value, zone)
    try:
        return from_microseconds(round((number(value, "time") or 0) * (microseconds // 1000)) * 1000)
    except (ValueError, OverflowError):
        raise BadValue(f"the time {shown(value)} is not a possible time") from None


def _updated(value: object) -> datetime | None:
    """Nothing was revised in 1970, so the size alone tells the unit."""
    try:
        return update_time(_time(value, 1_000_000 if unit_by_size(count_of(value) or 0) == SECONDS else 1000))
    except BadValue:
        return None


def _text(value: object, name: str) -> str:
    if value is not None and (not isinstance(value, str | int) or isinstance(value, bool)):
        raise BadValue(f"the {name} {shown(value)} is not text")
    return "" if value is None else str(value).strip()


def _first(fields: dict[str, Any], *names: str) -> Any:
    for name in names:
        if (value := fields.get(name)) is not None:
            return value
    return None


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
