"""What a reply of an event service means: events, or one of a few kinds of failure."""

import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from app.errors import InvalidInput, SourceFailed
from app.seismicity.event_types import is_cut_short
from app.sources.download import Reply
from app.sources.formats import errors, fdsn_text, geojson, quakeml
from app.sources.formats.lines import split_lines
from app.sources.formats.reading import Reading, ReadOptions

FEW_BAD_ROWS = 2
"""So many bad rows are skipped even in a reply that holds nothing else."""

_OVER_THE_CAP = re.compile(
    r"search limit|too (many|much|large|big)"
    r"|\b(events|results?|rows|records)\b.{0,60}\b(exceed|limit|maximum)"
    r"|\b(exceed|more than|maximum|limit).{0,60}\b(events|results?|rows|records)\b",
    re.IGNORECASE,
)


class Transient(SourceFailed):
    """Asking again may help."""

    def __init__(self, message: str, retry_after_seconds: float | None = None) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds


class Strained(Transient):
    """Asking again may help, and so may asking for less."""


class TimedOut(Strained):
    """So costly to repeat that a wide window is narrowed at once."""


class OverTheCap(SourceFailed):
    """More events match than the service sends at once."""


class Refused(SourceFailed):
    """The service does not accept a parameter."""


class NotFound(SourceFailed):
    """Status 404."""


class Gone(SourceFailed):
    """Status 409 or 410."""


def interpret(reply: Reply) -> Reading:
    """The events of a reply. A failure's message continues "The event service …"."""
    if reply.status == 204:
        return Reading("nothing")
    if reply.status != 200:
        raise _failure(reply)
    try:
        reading = _parse(reply.body)
    except InvalidInput as error:
        raise Transient(f"sent a reply that cannot be read. {str(error).rstrip('.')}") from None
    if reading.stated_count is not None and reading.stated_count > reading.rows:
        raise Strained(f"announced {reading.stated_count} events but sent {reading.rows}")
    if len(reading.skipped) > max(FEW_BAD_ROWS, len(reading.events)):
        raise Transient(
            f"sent {len(reading.skipped)} bad rows out of {reading.rows}. "
            f"The first: {reading.skipped[0].reason}"
        )
    return reading


def _parse(body: bytes) -> Reading:
    """Go by the content, since a service may ignore the format that was asked for."""
    body = body.removeprefix(b"\xef\xbb\xbf").lstrip()
    if not body:
        raise InvalidInput("It is empty.")
    errors.refuse_error_page(body[:2000].decode(errors="replace"))
    if body.startswith(b"{"):
        return geojson.read(body)
    text = body.decode(errors="replace")
    if text.startswith("<"):
        return quakeml.read([text])
    lines = split_lines(text)
    if not fdsn_text.recognises(lines):
        raise InvalidInput("It is not GeoJSON, FDSN text or QuakeML.")
    reading = fdsn_text.read(lines, ReadOptions(), strict=True)
    last_kind = reading.events[-1].kind if reading.events and lines[-1] else "earthquake"
    if reading.ends_mid_row or is_cut_short(last_kind):
        raise InvalidInput("It ends in the middle of a row.")
    return reading


def _failure(reply: Reply) -> SourceFailed:
    status, detail = reply.status, errors.detail(reply.body[:4000].decode(errors="replace"))
    message = f"answered HTTP {status}" + (f" ({detail})" if detail else "")
    if status == 413 or (status == 400 and _OVER_THE_CAP.search(detail)):
        return OverTheCap(message)
    if status in (400, 406, 415, 422, 501):
        return Refused(message)
    if status == 404:
        return NotFound(message)
    if status in (409, 410):
        return Gone(message)
    wait = _seconds(reply.retry_after)
    if status in (500, 502, 503, 504) and wait is None:
        return Strained(message)
    if status in (408, 429) or status >= 500:
        return Transient(message, wait)
    return SourceFailed(message)


def _seconds(retry_after: str | None) -> float | None:
    """Retry-After is a number of seconds or a date."""
    if retry_after is None:
        return None
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after):
        return float(retry_after)
    try:
        return max((parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds(), 0.0)
    except (ValueError, TypeError, OverflowError):
        return None
