"""The checks and spellings that every format shares. A bad value raises `BadValue`."""

import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache

from app.seismicity.event import Event
from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR

MAX_ID_LENGTH, MAX_ALIASES, MAX_KIND_LENGTH = 128, 100, 64
MIN_MAGNITUDE, MAX_MAGNITUDE = -5.0, 10.0
MIN_DEPTH_KM, MAX_DEPTH_KM = -10.0, 1000.0

BLANKS = frozenset({"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "null", "none", "\\n", "unknown"})
"""How people and programs write that there is no value."""

_KINDS = {
    **dict.fromkeys((*BLANKS, "nan", "not reported", "uk", "earthquakes", "quake"), "earthquake"),
    # Some tables head the magnitude scale "type".
    **dict.fromkeys(("m", "mb", "mc", "md", "mj", "ml", "mlv", "ms", "mw", "mww"), "earthquake"),
    # Codes of the ISC and EMSC start with known, suspected, felt or damaging; the rest are Californian.
    **dict.fromkeys(("eq", "ke", "se", "fe", "de", "le", "re", "ts", "tectonic"), "earthquake"),
    **dict.fromkeys(("qb", "quarryblast"), "quarry blast"),
    **dict.fromkeys(("km", "sm"), "mining explosion"),
    **dict.fromkeys(("kh", "sh"), "chemical explosion"),
    **dict.fromkeys(("kx", "sx"), "experimental explosion"),
    **dict.fromkeys(("kn", "nt"), "nuclear explosion"),
    **dict.fromkeys(("kr", "sr"), "rock burst"),
    **dict.fromkeys(("ki", "si"), "induced or triggered event"),
    "ex": "explosion",
    "sn": "sonic boom",
    "ls": "landslide",
    "lp": "long period event",
    "ot": "other event",
}


class BadValue(ValueError):
    """One row cannot be used. The message is a phrase that can follow its line number."""


def shown(value: object) -> str:
    """A value from a catalogue, made short and safe for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "…")


@lru_cache(maxsize=512)
def kind_of(text: str) -> str:
    kind = _keyword(text)
    if len(kind) > MAX_KIND_LENGTH or not kind.isprintable():
        raise BadValue(f"the event type {shown(text)} is too long or holds control characters")
    return _KINDS.get(kind, kind)


@lru_cache(maxsize=64)
def is_deleted(status: str) -> bool:
    return _keyword(status) == "deleted"


def _keyword(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text[:1000]).lower().replace("_", " ")
    return " ".join(plain.split()).rstrip(".")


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
        raise _outside("depth in km", depth_km, MIN_DEPTH_KM, MAX_DEPTH_KM)
    if magnitude is not None and not MIN_MAGNITUDE <= magnitude <= MAX_MAGNITUDE:
        raise _outside("magnitude", magnitude, MIN_MAGNITUDE, MAX_MAGNITUDE)
    if event_id:
        _check_id(event_id)
    others = _other_ids(aliases, event_id) if aliases else ()
    return Event(
        time, latitude, longitude, depth_km, magnitude, event_id or None, others, kind, updated, deleted
    )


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
