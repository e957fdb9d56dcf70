"""The time of a row, from one cell or several."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta, tzinfo
from functools import lru_cache, partial
from itertools import takewhile

from app.sources.formats.dates import SPREADSHEET_EPOCH, Clock
from app.sources.formats.numbers import typed_number
from app.sources.formats.stamps import Stamp, month_named, parse_stamp, zone_named
from app.sources.formats.values import BLANKS, BadValue, shown

Time = datetime | Stamp | float | None
"""A finished time, one that needs the file's conventions, or none."""

HAS_DATE = re.compile(
    r"\d{4}[-/.]\d|\d[-/]\w+[-/]\d|\d\.\d+\.\d{4}|[a-z]{3}\w*\.? \d|^-?\d{9}", re.IGNORECASE
)
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00(\.0+)?)?$")
_SPREADSHEET_DAY = re.compile(r"\d{5}([.,]0+)?")
_GROUPED_YEAR = re.compile(r"^([12])[,.\s](\d{3})$")
_COUNT = re.compile(r"-?\d+([.,]\d+)?")
_COMPACT_DATE = re.compile(r"(1[6-9]|2[01])\d\d[01]\d[0-3]\d(\d{6}([.,]\d+)?)?")
_COMPACT_CLOCK = re.compile(r"(\d\d?)(\d\d)(\d\d(?:[.,]\d+)?)")
_SPACED_CLOCK = re.compile(r"(\d\d?) +(\d\d?) +(\d\d?(?:[.,]\d+)?)")


def time_reader(index: Mapping[str, int], zone: tzinfo) -> Callable[[list[str]], tuple[str, Time]]:
    """A function from the cells of a row to its time as written and as read."""
    if "zone" not in index:
        return _reader(index, zone)
    in_zone = lru_cache(maxsize=64)(partial(_reader, index))

    def zoned(cells: list[str]) -> tuple[str, Time]:
        name = cells[index["zone"]].strip()[:100]
        # A bare number is ComCat's `tz`: the zone at the epicentre, not that of the time.
        if name.lower() in BLANKS or (_COUNT.fullmatch(name) and not re.fullmatch(r"[+-]0\d+|\+\d+", name)):
            return in_zone(zone)(cells)
        own = zone_named(name)
        text, time = in_zone(own or zone)(cells)
        if own is None and isinstance(time, datetime):
            time = parse_stamp(text)
        if isinstance(time, Stamp) and time.zone is None:
            return f"{text} {name}", time._replace(zone=own, abbreviation="" if own else name)
        return text, time

    return zoned


def _reader(index: Mapping[str, int], zone: tzinfo) -> Callable[[list[str]], tuple[str, Time]]:
    time, date = index.get("time", -1), index.get("date", -1)
    date_parts = [index[role] for role in ("year", "month", "day") if role in index]
    clock_parts = [index[role] for role in takewhile(index.__contains__, ("hour", "minute", "second"))]
    clock_column = clock_parts[0] if time < 0 and len(clock_parts) == 1 else time

    def whole(cells: list[str]) -> tuple[str, Time]:
        return cells[time], _read(cells[time], zone)

    def split(cells: list[str]) -> tuple[str, Time]:
        clock = cells[clock_column].strip()[:101] if clock_column >= 0 else ""
        if time < 0 and ":" not in clock:  # A column named "hour" holds a whole time of day, or just hours.
            clock = ""
        if HAS_DATE.search(clock):
            return clock, _read(clock, zone)
        if match := _COMPACT_CLOCK.fullmatch(clock) or _SPACED_CLOCK.fullmatch(clock):
            clock = ":".join(match.groups())
        if date < 0 and len(date_parts) == 3:
            parts = [cells[n].strip() for n in date_parts]
            stamp = _from_parts(parts, None if clock else _clock([cells[n] for n in clock_parts]))
            if clock:
                stamp = parse_stamp(f"2000-01-01 {clock}")._replace(
                    date=stamp.date, short_year=stamp.short_year
                )
            return "-".join(parts), stamp
        day = cells[date if date >= 0 else date_parts[0]].strip()
        if (clock or clock_parts) and _SPREADSHEET_DAY.fullmatch(day):
            day = f"{SPREADSHEET_EPOCH + timedelta(days=int(day[:5])):%Y-%m-%d}"
        if clock:
            day = f"{_MIDNIGHT.sub('', day)} {clock}"
        elif clock_parts and (stamp := parse_stamp(day)).clock in (None, (0, 0, 0)):
            return day, stamp._replace(clock=_clock([cells[n] for n in clock_parts]))
        return day, _read(day, zone)

    return whole if time >= 0 and date < 0 and len(date_parts) < 3 else split


def _read(text: str, zone: tzinfo) -> Time:
    # Python also takes some runs of digits and fractions of a minute for ISO 8601, and misreads them.
    if text[4:5] == "-" and text[16:17] == ":":
        try:
            time = datetime.fromisoformat(text)
            return time if time.tzinfo else time.replace(tzinfo=zone)
        except ValueError:
            pass
    text = text.strip()
    if text.lower() in BLANKS:
        return None
    if _COUNT.fullmatch(text) and not _COMPACT_DATE.fullmatch(text):
        return float(text.replace(",", "."))
    if re.fullmatch(r"\d[.,]\d{1,8}[eE]\+\d+", text):
        raise BadValue(f"the time {shown(text)} has lost its digits, as a spreadsheet can save it")
    return parse_stamp(text)


def _from_parts(parts: list[str], clock: Clock | None) -> Stamp:
    year, month, day = parts
    month_number = (month[:1].isalpha() and month_named(month)) or _whole(month, "month")
    years = _part(_GROUPED_YEAR.sub(r"\1\2", year), "year")
    if years % 1:  # A decimal year may be rounded into the next one.
        years = round(years - (month_number - 0.5) / 12)
    return Stamp((int(years), month_number, _whole(day, "day")), True, years < 100, clock)


def _clock(parts: list[str]) -> Clock | None:
    if not any(part.strip() for part in parts):
        return None
    hour, minute, second = (
        0.0 if part.strip().lower() in BLANKS else _part(part, name)
        for part, name in zip([*parts, "", ""], ("hour", "minute", "second"), strict=False)
    )
    return hour, minute, second


def _part(text: str, name: str) -> float:
    try:
        value: float | None = float(text)
    except ValueError:
        value = typed_number(text, name)
    if value is None or not 0 <= value < 10_000:
        raise BadValue(f"the {name} {shown(text)} is not possible")
    return value


def _whole(text: str, name: str) -> int:
    if (value := _part(text, name)) % 1:
        raise BadValue(f"the {name} {shown(text)} is not a whole number")
    return int(value)
