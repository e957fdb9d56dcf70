"""What goes into a reader besides the bytes, and what comes out."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR
from app.sources.formats.values import MAX_MAGNITUDE, MIN_MAGNITUDE, BadDepth, BadValue, shown

MAX_BAD_ROWS = 100_000


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file can leave open."""

    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    century: int | None = None
    """The first of the hundred years that two-digit years fall in, such as 1900 or 1950."""
    encoding: str | None = None
    utc_offset: str | None = None
    """For times that state none: an offset such as `+09:00`, or a zone such as `Asia/Tokyo`."""
    skip_bad_rows: bool = False
    columns: str | None = None
    """`role=header` or `role=position` between commas, or the roles of all columns in order."""
    depth_unit: Literal["km", "m"] | None = None


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class BadRow:
    line: int
    """From 1. The row in a workbook, and the feature's position in JSON."""
    reason: str
    time: datetime | None = None
    """In UTC, if the row's time can still be read."""
    magnitude: float | None = None
    """If it can still be read, and no shift of the row's fields puts it in doubt."""
    events_before: int = field(default=0, compare=False)
    """How many good rows precede it."""


@dataclass
class Reading:
    format: str
    events: list[Event] = field(default_factory=list)
    skipped: list[BadRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    stated_count: int | None = None
    """How many events the content says it holds."""
    ends_mid_row: bool = False
    row_name: str = "line"
    impossible_depths: list[float] = field(default_factory=list)
    """Those of the skipped rows, as if in km."""

    @property
    def rows(self) -> int:
        return len(self.events) + len(self.skipped)

    def skip(
        self,
        line: int,
        error: BadValue,
        read_time: Callable[[], datetime | None],
        read_magnitude: Callable[[], float | None],
        name: object = None,
    ) -> None:
        """Record a bad row, with whatever the two functions can still read of it."""
        time = magnitude = None
        with suppress(BadValue):
            if (stated := read_time()) and EARLIEST_YEAR <= stated.year < LATEST_YEAR:
                time = stated.astimezone(UTC)
        with suppress(BadValue):
            if (size := read_magnitude()) is not None and MIN_MAGNITUDE <= size <= MAX_MAGNITUDE:
                magnitude = size
        if isinstance(error, BadDepth):
            self.impossible_depths.append(error.depth_km)
        reason = f"{error} (event {shown(name)})" if name else str(error)
        self.skipped.append(BadRow(line, reason, time, magnitude, len(self.events)))
        if len(self.skipped) > MAX_BAD_ROWS:
            first = self.skipped[0]
            raise InvalidInput(
                f"More than {MAX_BAD_ROWS:,} rows are bad, from {self.row_name} {first.line}: {first.reason}."
            )
