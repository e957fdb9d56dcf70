"""Times that are bare numbers: their unit, which only their size tells, and the time that they stand for."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from app.errors import InvalidInput
from app.seismicity.times import EARLIEST_YEAR, EPOCH, LATEST_YEAR
from app.sources.formats.dates import SPREADSHEET_EPOCH
from app.sources.formats.values import BadValue

YEARS, DAYS = "decimal years", "spreadsheet days"
SECONDS, MILLISECONDS = "seconds since 1970", "milliseconds since 1970"

_APART = timedelta(days=365)


def unit_by_size(count: float) -> str | None:
    size = abs(count)
    if size >= 1e8:
        return MILLISECONDS if size >= 1e10 else SECONDS
    if 10_000 <= size < 110_000:
        return DAYS
    return YEARS if EARLIEST_YEAR <= size < LATEST_YEAR else None


def counted_time(count: float, unit: str, zone: tzinfo = UTC) -> datetime:
    try:
        if unit == YEARS:
            start = datetime(int(count), 1, 1, tzinfo=zone)
            return start + (start.replace(year=start.year + 1) - start) * (count % 1)
        if unit == DAYS:
            return SPREADSHEET_EPOCH.replace(tzinfo=zone) + timedelta(milliseconds=round(count * 86_400_000))
        return EPOCH + timedelta(seconds=count if unit == SECONDS else count / 1000)
    except (ValueError, OverflowError):
        raise BadValue(f"the time {count:g} is not possible in {unit}") from None


def possible_time(count: float, unit: str) -> datetime | None:
    """None for what will be a bad row."""
    try:
        time = counted_time(count, unit)
    except BadValue:
        return None
    return time if EARLIEST_YEAR <= time.year < LATEST_YEAR else None


def check_one_unit(counts: Sequence[tuple[int, float]], unit: str, row_name: str) -> None:
    """Refuse a file in `unit` that has a time in another. `counts` pairs each time with its row's number.

    A count of a smaller unit's size is also a true time close to 1970. It is taken as one, unless that lies
    over a year outside the span of the other times, and the smaller unit brings it nearer to them.
    """
    odd = [(row, count, own) for row, count in counts if (own := unit_by_size(count)) and own != unit]
    if not odd:
        return
    usual = (possible_time(count, unit) for _, count in counts if unit_by_size(count) == unit)
    if not (times := [time for time in usual if time]):
        return
    first, last = min(times), max(times)

    def outside(time: datetime) -> timedelta:
        return max(first - time, time - last)

    for row, count, own in odd:
        as_read, as_own = possible_time(count, unit), possible_time(count, own)
        if as_read and as_own and outside(as_read) > max(_APART, outside(as_own)):
            raise mixed_units(f"{row_name} {row}", count, own, unit)


def mixed_units(row: str, count: float, own: str, unit: str) -> InvalidInput:
    return InvalidInput(
        f"The times are in mixed units: {count:.15g} in {row} looks like {own} "
        f"({counted_time(count, own):%Y-%m-%d}), but others are in {unit}, which would make it "
        f"{counted_time(count, unit):%Y-%m-%d}. Write all in one unit, or as dates such as "
        "2019-07-06T03:19:53Z."
    )
