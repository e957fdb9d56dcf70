"""Time as the numerical code sees it: days since 1970-01-01T00:00Z, as a float."""

from datetime import UTC, date, datetime, timedelta

from app.errors import InvalidInput

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECONDS_PER_DAY = 86_400_000_000
DAYS_PER_YEAR = 365.25
EARLIEST_YEAR, LATEST_YEAR = 1000, 2200

_MICROSECOND = timedelta(microseconds=1)


def to_microseconds(time: datetime) -> int:
    """Whole microseconds since 1970 of an aware datetime, as the database keeps times."""
    return (time - EPOCH) // _MICROSECOND


def from_microseconds(microseconds: int) -> datetime:
    """The UTC datetime of microseconds since 1970."""
    return EPOCH + timedelta(microseconds=microseconds)


def to_days(time: datetime | str) -> float:
    """Days since 1970 of an aware datetime or an ISO 8601 text."""
    if isinstance(time, datetime) and time.tzinfo is None:
        raise InvalidInput(f"{time} has no time zone.")
    return to_microseconds(parse_time(time) if isinstance(time, str) else time) / MICROSECONDS_PER_DAY


def from_days(days: float) -> datetime:
    """The UTC datetime of days since 1970, to the nearest microsecond."""
    whole, fraction = divmod(float(days), 1.0)
    return EPOCH + timedelta(days=whole, microseconds=round(fraction * MICROSECONDS_PER_DAY))


def parse_time(text: str) -> datetime:
    """Read ISO 8601. A bare date is midnight, and a time without an offset is UTC."""
    try:
        time = datetime.fromisoformat(text.strip().upper())
        time = time.replace(tzinfo=UTC) if time.tzinfo is None else time.astimezone(UTC)
    except (ValueError, OverflowError):
        raise InvalidInput(
            f"{text[:60]!r} is not an ISO 8601 time such as 2019-07-05 or 2019-07-05T12:00:00Z."
        ) from None
    if not EARLIEST_YEAR <= time.year < LATEST_YEAR:
        raise InvalidInput(f"{text!r} lies outside the years {EARLIEST_YEAR} to {LATEST_YEAR}.")
    return time


def iso(time: datetime | float) -> str:
    """ISO 8601 in UTC of a datetime or of days since 1970, with no more decimals than it needs."""
    utc = time.astimezone(UTC) if isinstance(time, datetime) else from_days(time)
    micro = utc.microsecond
    precision = "seconds" if micro == 0 else "milliseconds" if micro % 1000 == 0 else "microseconds"
    return utc.replace(tzinfo=None).isoformat(timespec=precision) + "Z"


def parse_date(text: str) -> date:
    """Read an ISO 8601 date such as 2019-07-05."""
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise InvalidInput(f"{text[:60]!r} is not a date such as 2019-07-05.") from None
    return parse_time(day.isoformat()).date()
