"""Times in ISO 8601 and the spellings close to it."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR
from app.sources.formats.values import BadValue, shown

SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)

Date = tuple[int, int, int]
Clock = tuple[float, float, float]

_YEAR_FIRST = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)[T ]+(\d\d?):(\d\d?):(\d\d?(?:\.\d*)?)\s*(Z|UTC|\+00:?00)?",
    re.IGNORECASE,
)


def clock_time(date: Date, clock: Clock, zone: tzinfo = UTC) -> datetime:
    """Real catalogues round up to second 60, minute 60 and hour 24, which carry over."""
    (year, month, day), (hour, minute, second) = date, clock
    try:
        if 0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second < 62 and (hour < 24 or minute == 0):
            midnight = datetime(year, month, day, tzinfo=zone)
            return midnight + timedelta(0, hour * 3600 + minute * 60 + second)
    except (ValueError, OverflowError):
        raise BadValue(f"there is no day {day} in month {month} of the year {year}") from None
    raise BadValue(f"{hour:02g}:{minute:02g}:{second:02g} is not a time of day")


def iso_time(text: str, zone: tzinfo = UTC) -> datetime:
    """A time that starts with its year. Without an offset it is in `zone`."""
    text = text.strip()
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        match = _YEAR_FIRST.fullmatch(text)
        if not match:
            raise BadValue(f"the time {shown(text)} is not an ISO 8601 time") from None
        date = int(match[1]), int(match[2]), int(match[3])
        return clock_time(date, (int(match[4]), int(match[5]), float(match[6])), UTC if match[7] else zone)
    return time if time.tzinfo else time.replace(tzinfo=zone)


def update_time(time: datetime | None) -> datetime | None:
    """An absurd time of revision is dropped; the event itself is still good."""
    return time.astimezone(UTC) if time and EARLIEST_YEAR <= time.year < LATEST_YEAR else None


def stated_update(text: str) -> datetime | None:
    try:
        return update_time(iso_time(text)) if text else None
    except BadValue:
        return None
