"""Dates and times as people and spreadsheets spell them, taken apart but not yet interpreted."""

import re
import unicodedata
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.sources.formats.dates import Clock, Date
from app.sources.formats.values import BadValue, shown

# English, German, French, Spanish, Italian, Portuguese, Dutch and Indonesian, by their first letters.
_MONTH_NAMES = (
    "jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aou ago agu agt", "sep set", "oct okt ott out", "nov", "dec dez dic des",
)  # fmt: skip
_MONTHS = {start: month for month, starts in enumerate(_MONTH_NAMES, 1) for start in starts.split()}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|at|t")
_ZONE_HOURS = {
    "jst": 9, "kst": 9, "wib": 7, "wita": 8, "wit": 9, "pht": 8, "hkt": 8, "npt": 5.75, "pkt": 5, "trt": 3,
    "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3,
    "nzst": 12, "nzdt": 13, "aest": 10, "aedt": 11, "acst": 9.5, "acdt": 10.5, "awst": 8,
    "hst": -10, "akst": -9, "akdt": -8, "pst": -8, "pdt": -7, "mdt": -6, "edt": -4,
}  # fmt: skip
_UNCERTAIN_ZONES = "cst cdt est mst ist ast bst msk irst clt clst cot pet ect art brt"
ZONE_ABBREVIATIONS = {*_ZONE_HOURS, *_UNCERTAIN_ZONES.split()}

_CLOCK = re.compile(
    r"(?<![\d:])(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d*)?))?(?![\d:.,]\d|\d)"
    r"\s*(?:([ap])\.? ?m\b\.?)?\s*(z\b|(?:utc|gmt)?\s*[+-]\d\d?(?::?\d\d)?\b|utc?\b|"
    r"[a-z]{1,3}t\b|wib\b|wita\b|msk\b|mes?z\b)?"
)
_BRACKETED_ZONE = re.compile(r"\(([a-z]{2,4}(?:[+-][\d:]+)?)\)$")
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])(\d\d?)(?::?([0-5]\d))?")
_RESPELLINGS = (
    (re.compile(r"^(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)(?!\d)"), r"\1-\2-\3 \4:\5:\6"),
    (re.compile(r"(?<= )(\d\d?)\.(\d\d)\.(\d\d(?:[.,]\d+)?)$"), r"\1:\2:\3"),
    (re.compile(r"(\d+)\s*[時时시h]\s*(\d+)\s*[分분m]\s*([\d.]+)\s*[秒초s]"), r"\1:\2:\3"),
)


class Stamp(NamedTuple):
    date: Date
    """Year, month and day if `ordered`, and otherwise the three numbers as written."""
    ordered: bool
    short_year: bool
    clock: Clock | None
    zone: tzinfo | None = None
    abbreviation: str = ""
    """Of the zone, if that is how it was given. `zone` is None unless it has one usual meaning."""


def parse_stamp(text: str) -> Stamp:
    plain = text[:100].strip().lower()
    if not plain.isascii():
        plain = unicodedata.normalize("NFKC", plain).replace("−", "-")
    plain = _BRACKETED_ZONE.sub(r" \1", plain)
    match = _CLOCK.search(plain)
    if match is None:
        for pattern, replacement in _RESPELLINGS:
            plain = pattern.sub(replacement, plain)
        match = _CLOCK.search(plain)
    date = _date(plain if match is None else f"{plain[: match.start()]} {plain[match.end() :]}")
    if date is None or len(text) > 100:
        if re.fullmatch(r"\d\d:\d\d[.,]\d", plain):
            raise BadValue(f"the time {shown(text)} has lost its date and hour, as a spreadsheet can save it")
        raise BadValue(f"the time {shown(text)} is not a date and time such as 2019-07-06T03:19:53Z")
    if match is None:
        return Stamp(*date, None)
    hour = int(match[1])
    if match[4]:
        if hour > 12:
            raise BadValue(f"the time {shown(text)} has an hour above 12 with AM or PM")
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    name = "" if _FILLER.fullmatch(match[5] or "") and match[5] not in ZONE_ABBREVIATIONS else match[5] or ""
    zone = _fixed_zone(name)
    if name and zone is None and not name.isalpha():
        raise BadValue(f"the time zone in {shown(text)} is not known: write it as an offset such as +09:00")
    return Stamp(
        *date,
        (hour, int(match[2]), float((match[3] or "0").replace(",", "."))),
        zone,
        name if name.isalpha() and zone is not UTC else "",
    )


@lru_cache(maxsize=64)
def _fixed_zone(name: str) -> tzinfo | None:
    """An offset, or an abbreviation with one meaning, in lower case."""
    if name in ("z", "ut", "utc", "gmt"):
        return UTC
    if name in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name]))
    match = _OFFSET.fullmatch(name)
    if not match or int(match[2]) > 14:
        return None
    return timezone(timedelta(hours=int(match[2]), minutes=int(match[3] or 0)) * int(match[1] + "1"))


@lru_cache(maxsize=64)
def zone_named(text: str) -> tzinfo | None:
    """An offset, an abbreviation with one meaning, or a zone of the IANA database such as Asia/Tokyo."""
    try:
        if re.fullmatch(r"[A-Za-z]{1,30}(/[\w+-]{1,30}){1,2}", text):
            return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        return None
    return _fixed_zone(text.lower())


def month_named(word: str) -> int | None:
    plain = unicodedata.normalize("NFKD", word.lower()).encode("ascii", "ignore").decode()
    return _MONTHS.get(plain[:4]) or _MONTHS.get(plain[:3])


@lru_cache(maxsize=4096)
def _date(text: str) -> tuple[Date, bool, bool] | None:
    """The first three fields of a `Stamp`."""
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[a-zà-ÿ]+", text) if not _FILLER.fullmatch(word)]
    if len(numbers) == 1 and len(digits := numbers[0]) == 8:
        numbers = [digits[:4], digits[4:6], digits[6:]]
    shape = [len(number) for number in numbers]
    values = [int(number) for number in numbers]
    if len(words) == 1 and len(values) == 2 and (month := month_named(words[0])):
        year, day = values if shape[0] == 4 else reversed(values)
        return ((year, month, day), True, 4 not in shape) if max(shape) in (2, 4) else None
    if words or len(values) != 3 or ":" in text:
        return None
    first, second, third = values
    if shape[0] == 4 and max(shape[1:]) <= 2:
        return (first, second, third), True, False
    if max(shape[:2]) <= 2 and shape[2] in (1, 2, 4):
        return (first, second, third), False, shape[2] < 4
    return None
