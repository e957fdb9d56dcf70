"""What goes into a reader besides the bytes, and what comes out."""

from dataclasses import dataclass, field
from typing import Literal

from app.errors import InvalidInput
from app.seismicity.event import Event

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


@dataclass(frozen=True)
class BadRow:
    line: int
    """From 1. The row in a workbook, and the feature's position in JSON."""
    reason: str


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

    @property
    def rows(self) -> int:
        return len(self.events) + len(self.skipped)

    def skip(self, line: int, reason: object) -> None:
        self.skipped.append(BadRow(line, str(reason)))
        if len(self.skipped) > MAX_BAD_ROWS:
            first = self.skipped[0]
            raise InvalidInput(
                f"More than {MAX_BAD_ROWS:,} rows are bad, from {self.row_name} {first.line}: {first.reason}."
            )
