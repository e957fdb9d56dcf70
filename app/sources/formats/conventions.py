"""What a file's dates leave open (day or month first, the century, the unit), settled once for the file."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.errors import InvalidInput
from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR
from app.sources.formats.counted_times import check_one_unit, counted_time, unit_by_size
from app.sources.formats.dates import Date, clock_time
from app.sources.formats.reading import ReadOptions
from app.sources.formats.stamps import Stamp, zone_named
from app.sources.formats.values import shown

DATE_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
"""The positions of the year, month and day."""

ASK_FOR_ZONE = "Pass --utc-offset with an offset or a zone, such as +09:00 or Asia/Tokyo, or +00:00 for UTC."

_REVISED_WITHIN_YEARS = 5


class Undecided(NamedTuple):
    line: int
    text: str
    value: Stamp | float
    updated: datetime | None


@dataclass(frozen=True)
class Conventions:
    zone: tzinfo
    order: str
    century: int
    unit: str
    """What a time that is a bare number counts."""

    def time_of(self, value: Stamp | float) -> datetime:
        if not isinstance(value, Stamp):
            return counted_time(value, self.unit, self.zone)
        year, month, day = _arranged(value, self.order)
        if value.short_year:
            year = self.century + (year - self.century) % 100
        date, clock = (year, month, day), value.clock or (0, 0, 0)
        time = clock_time(date, clock, value.zone or self.zone)
        if value.abbreviation and self.zone is not UTC:
            # PST is also Philippine time: the option overrules a name that is more than summer time away.
            stated = clock_time(date, clock, self.zone)
            return stated if abs(stated - time) > timedelta(hours=1) else time
        return time


def zone_of(options: ReadOptions) -> tzinfo:
    """The zone of times that state none."""
    text = (options.utc_offset or "utc").strip()
    if zone := zone_named("+" + text if text[:1].isdigit() else text):
        return zone
    raise InvalidInput(
        f"--utc-offset {shown(text)} is not an offset such as +09:00 or a zone such as Asia/Tokyo."
    )


def check(options: ReadOptions) -> None:
    zone_of(options)
    if options.date_order not in (None, *DATE_ORDERS):
        raise InvalidInput(f"--date-order must be one of {', '.join(DATE_ORDERS)}.")
    if options.depth_unit not in (None, "km", "m"):
        raise InvalidInput("--depth-unit must be km or m.")
    if options.century is not None and not EARLIEST_YEAR <= options.century <= LATEST_YEAR - 100:
        raise InvalidInput("--century must be the first of a hundred years, such as 1900, 1950 or 2000.")


def settle(rows: Sequence[Undecided], options: ReadOptions, zone: tzinfo, notes: list[str]) -> Conventions:
    """Go by the options, then by what the file proves. Raise where it proves nothing."""
    stamps = [(row, row.value) for row in rows if isinstance(row.value, Stamp)]
    unordered = [(row, stamp) for row, stamp in stamps if not stamp.ordered]
    short = [(row, stamp) for row, stamp in stamps if stamp.short_year]
    counts = [row for row in rows if not isinstance(row.value, Stamp)]
    _check_abbreviations(stamps, options)
    order: str | None = options.date_order
    if unordered and order is None:
        order = _order(unordered, options.century, asks_century=bool(short) and options.century is None)
        notes.append(f"Dates were read as {order}, the only order that fits.")
    century = options.century
    if short and century is None:
        century = _century(short, order or "")
        notes.append(f"Two-digit years were read as {century} to {century + 99}, going by the update times.")
    unit = _unit(counts) if counts else ""
    if counts:
        notes.append(f"Times that are bare numbers were read as {unit}.")
    if dateless := sum(stamp.clock is None for _, stamp in stamps):
        notes.append(f"Rows with a date but no time of day were put at midnight: {dateless:,}.")
    return Conventions(zone, order or "", century or 0, unit)


def _check_abbreviations(stamps: list[tuple[Undecided, Stamp]], options: ReadOptions) -> None:
    unknown = {stamp.abbreviation: row for row, stamp in stamps if stamp.abbreviation and not stamp.zone}
    if unknown and options.utc_offset is None:
        row = next(iter(unknown.values()))
        raise InvalidInput(f"The zone of {shown(row.text)} on line {row.line} is not certain. {ASK_FOR_ZONE}")
    if len(unknown) > 1 and not isinstance(zone_of(options), ZoneInfo):
        raise InvalidInput(
            f"The times are in {' and '.join(sorted(unknown)[:5]).upper()}, so one offset is wrong. "
            "Pass --utc-offset with a zone, such as America/Chicago."
        )


def _arranged(stamp: Stamp, order: str) -> Date:
    if stamp.ordered:
        return stamp.date
    year, month, day = DATE_ORDERS[order]
    return stamp.date[year], stamp.date[month], stamp.date[day]


def _order(stamps: list[tuple[Undecided, Stamp]], century: int | None, asks_century: bool) -> str:
    orders = [*DATE_ORDERS] if all(stamp.short_year for _, stamp in stamps) else ["day-first", "month-first"]
    # A date that fits no order is a bad row, and says nothing about the others.
    dates = {stamp.date: (row, stamp) for row, stamp in stamps}.values()
    telling = [(row, stamp) for row, stamp in dates if any(_exists(stamp, order) for order in orders)]
    against = {o: [row for row, stamp in telling if not _exists(stamp, o)] for o in orders}
    fitting = [order for order in orders if not against[order]]
    if not fitting:
        first, second = against["month-first"][0], against["day-first"][0]
        raise InvalidInput(
            f"The dates are in mixed orders: {shown(first.text)} on line {first.line} cannot be "
            f"month-first, and {shown(second.text)} on line {second.line} cannot be day-first. "
            "Correct them, or pass --date-order."
        )
    if len(fitting) > 1 and "year-first" in fitting and not _years_could_lead(telling, fitting[0]):
        fitting.remove("year-first")
    if len(fitting) > 1:
        fitting = [o for o in fitting if not any(_after_update(*p, o, century) for p in stamps)] or fitting
    open_rows = (row for row, stamp in telling if len({_arranged(stamp, order) for order in fitting}) > 1)
    if (row := next(open_rows, None)) is None:
        return fitting[0]
    raise InvalidInput(
        f"The date {shown(row.text)} on line {row.line} could be {' or '.join(fitting)}, "
        f"and no other row settles it. Pass {' or '.join(f'--date-order {order}' for order in fitting)}"
        + (", and --century 1900 or 2000 for the two-digit years." if asks_century else ".")
    )


def _exists(stamp: Stamp, order: str) -> bool:
    _, month, day = _arranged(stamp, order)
    return 1 <= month <= 12 and 1 <= day <= 31


def _years_could_lead(stamps: list[tuple[Undecided, Stamp]], other_order: str) -> bool:
    """YY-MM-DD is rare, so it is considered only where the last number varies more than the day would."""
    days = {_arranged(stamp, other_order)[2] for _, stamp in stamps}
    return len({stamp.date[2] for _, stamp in stamps}) > len(days)


def _after_update(row: Undecided, stamp: Stamp, order: str, century: int | None) -> bool:
    """Whether this order would have the event revised before it happened."""
    if row.updated is None:
        return False
    latest = row.updated + timedelta(days=1)
    year, month, day = _arranged(stamp, order)
    if stamp.short_year:
        start = latest.year - 99 if century is None else century
        year = start + (year - start) % 100
    return (year, month, day) > (latest.year, latest.month, latest.day)


def _century(stamps: list[tuple[Undecided, Stamp]], order: str) -> int:
    """Known only where every event was last revised in its own year or soon after."""
    years = [(_arranged(stamp, order)[0], row.updated.year) for row, stamp in stamps if row.updated]
    if years and all((revised + 1 - year) % 100 <= _REVISED_WITHIN_YEARS + 1 for year, revised in years):
        return max(revised for _, revised in years) + 1 - 99
    row = stamps[0][0]
    raise InvalidInput(
        f"The date {shown(row.text)} on line {row.line} has a two-digit year. Pass --century 1900 or "
        "--century 2000, or the first of any hundred years: --century 1950 reads 65 as 1965 and 16 as 2016."
    )


def _unit(rows: list[Undecided]) -> str:
    """Sizes tell the units apart. The upper middle of the file decides, so one stray value cannot."""
    counts = [(row.line, row.value) for row in rows if not isinstance(row.value, Stamp)]
    sizes = sorted(abs(count) for _, count in counts)
    if unit := unit_by_size(sizes[len(sizes) * 3 // 4]):
        check_one_unit(counts, unit, "line")
        return unit
    row = rows[0]
    raise InvalidInput(
        f"The time {shown(row.text)} on line {row.line} is a number of no known unit, not a date."
    )
