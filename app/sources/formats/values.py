"""The checks and spellings that every format shares. A bad value raises `BadValue`."""

from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache

from app.seismicity.event import Event
from app.seismicity.event_types import type_named
from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR

MAX_ID_LENGTH, MAX_ALIASES = 128, 100
MIN_MAGNITUDE, MAX_MAGNITUDE = -5.0, 10.0
MIN_DEPTH_KM, MAX_DEPTH_KM = -10.0, 1000.0

BLANKS = frozenset(
    {"", "-", "--", "---", "-.-", ".", "..", "...", "–", "—", "?", "*", "**", "***", "\\n", "<na>", "#n/a"}
    | {
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "-nan",
        "nat",
        "nd",
        "n/d",
        "n.d.",
        "s/d",
        "k.a.",
        "nil",
        "null",
        "none",
    }
    | {"unknown", "unk", "undefined", "undetermined", "missing", "not available", "no data", "no calculable"}
    | {"desconocido", "desconocida", "inconnu", "inconnue", "unbekannt", "不明", "未知", "нет"}
)
"""How people and programs write that there is no value."""
SPREADSHEET_ERRORS = ("#N/A", "#VALUE", "#REF", "#DIV", "#NUM", "#NAME", "####")
"""They start like a comment, but stand in a row of data."""
_NINES = frozenset({-9, -9.9, -9.99, -99, -99.9, -99.99, -999, -999.9, -9999, -99999})
"""They stand for no value, where they are not a possible one."""


class BadValue(ValueError):
    """One row cannot be used. The message is a phrase that can follow its line number."""


class BadDepth(BadValue):
    """It may be the unit that is wrong, which only the whole file can tell."""

    def __init__(self, depth_km: float) -> None:
        problem = _outside("depth in km", depth_km, MIN_DEPTH_KM, MAX_DEPTH_KM)
        super().__init__(f"{problem} (for metres, pass --depth-unit m)")
        self.depth_km = depth_km


def shown(value: object) -> str:
    """A value from a catalogue, made short and safe for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "…")


@lru_cache(maxsize=512)
def kind_of(text: str) -> str:
    return "earthquake" if text.strip().lower() in BLANKS else type_named(text)


@lru_cache(maxsize=64)
def is_deleted(status: str) -> bool:
    return type_named(status) == "deleted"


def number(value: object, name: str) -> float | None:
    """A number, or its text, from JSON or XML. None if there is none."""
    if type(value) is float:
        return value
    if value is None or (isinstance(value, str) and value.strip().lower() in BLANKS):
        return None
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        try:
            return float(value)
        except (ValueError, OverflowError):
            pass
    raise BadValue(f"the {name} {shown(value)} is not a number")


def make_event(
    time: datetime | None,
    latitude: float | None,
    longitude: float | None,
    depth_km: float | None,
    magnitude: float | None,
    event_id: str | None = None,
    kind: str = "earthquake",
    updated: datetime | None = None,
    deleted: bool = False,
    aliases: Iterable[str] = (),
) -> Event:
    """A checked event. The comparisons are written so that NaN fails them."""
    deleted = deleted or kind == "not existing"
    if deleted and time is None:
        latitude = longitude = None  # ComCat puts such notices at 0°, 0°.
    if time is None or latitude is None or longitude is None:
        if not deleted:
            missing = "time" if time is None else "latitude" if latitude is None else "longitude"
            raise BadValue(f"the {missing} is missing")
        latitude = longitude = None
    else:
        if not -90 <= latitude <= 90:
            raise _outside("latitude", latitude, -90, 90)
        if not -180 <= longitude <= 180:
            if not -360 <= longitude <= 360:
                raise _outside("longitude", longitude, -360, 360)
            longitude = round((longitude + 180) % 360 - 180, 10)
    if time is not None:
        if not EARLIEST_YEAR <= time.year < LATEST_YEAR:
            raise _outside("year", time.year, EARLIEST_YEAR, LATEST_YEAR - 1)
        if time.tzinfo is not UTC:
            time = time.astimezone(UTC)
    if depth_km is not None and not MIN_DEPTH_KM <= depth_km <= MAX_DEPTH_KM:
        if not _stands_for_none(depth_km):
            raise BadDepth(depth_km)
        depth_km = None
    if magnitude is not None and not MIN_MAGNITUDE <= magnitude <= MAX_MAGNITUDE:
        if not _stands_for_none(magnitude):
            raise _outside("magnitude", magnitude, MIN_MAGNITUDE, MAX_MAGNITUDE)
        magnitude = None
    if event_id:
        _check_id(event_id)
    others = _other_ids(aliases, event_id) if aliases else ()
    return Event(
        time, latitude, longitude, depth_km, magnitude, event_id or None, others, kind, updated, deleted
    )


def is_placeholder(magnitude: float) -> bool:
    return not MIN_MAGNITUDE <= magnitude <= MAX_MAGNITUDE and _stands_for_none(magnitude)


def _stands_for_none(impossible: float) -> bool:
    return impossible != impossible or impossible in _NINES


def _other_ids(aliases: Iterable[str], event_id: str | None) -> tuple[str, ...]:
    """Sorted, because ComCat's order changes from one reply to the next."""
    others = sorted({alias.strip() for alias in aliases} - {"", event_id})
    if len(others) > MAX_ALIASES:
        raise BadValue(f"the event has more than {MAX_ALIASES} ids")
    for alias in others:
        _check_id(alias)
    return tuple(others)


def _check_id(event_id: str) -> None:
    if len(event_id) > MAX_ID_LENGTH:
        raise BadValue(f"the id {shown(event_id)} is longer than {MAX_ID_LENGTH} characters")
    if not event_id.isprintable():
        raise BadValue(f"the id {shown(event_id)} holds control characters")


def _outside(name: str, value: float, low: float, high: float) -> BadValue:
    return BadValue(f"the {name} is {value:.10g}, which is not between {low:g} and {high:g}")
