"""A client for the event service of any FDSN data centre."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import pairwise
from typing import TypeVar

from app.errors import SourceFailed
from app.seismicity.event import Event
from app.seismicity.region import Box
from app.sources.dialects import COMCAT, DIALECTS, STANDARD, Dialect, dialect_named, dialect_of_host
from app.sources.endpoint import Endpoint
from app.sources.formats.geojson import COMCAT_FORMAT
from app.sources.formats.reading import Reading
from app.sources.replies import Gone, NotFound, Refused, Strained
from app.sources.search import Search
from app.sources.windows import Window, collect, once_each

__all__ = ["DIALECTS", "FdsnService"]

log = logging.getLogger(__name__)
_Answer = TypeVar("_Answer")
_MAX_PERIODS, _SECOND = 4, timedelta(seconds=1)
_PLAIN_COMCAT = replace(COMCAT, wraps_longitude=False)


class _NotComCat(Refused):
    """A service that was taken for ComCat answered in another shape."""


class FdsnService:
    """An `EventSource`. `timeout_seconds` bounds each request from start to finish.

    A request is tried `attempts` times, with waits that double from `backoff_seconds`. Setting `stop` ends
    any wait or request at once, with `SourceFailed`.
    """

    def __init__(
        self,
        base_url: str,
        dialect: str = "auto",
        *,
        timeout_seconds: float = 120.0,
        attempts: int = 3,
        backoff_seconds: float = 1.0,
        stop: threading.Event | None = None,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self._endpoint = Endpoint(
            base_url, timeout_seconds, backoff_seconds, stop or threading.Event(), clock
        )
        self._attempts = attempts
        known = dialect_of_host(self._endpoint.host) if dialect == "auto" else dialect_named(dialect)
        self._dialect = known or COMCAT
        self._guessed = known is None
        self._proved_comcat = False

    @property
    def dialect(self) -> str:
        """The name of the dialect in use."""
        return self._dialect.name

    @property
    def name(self) -> str:
        return self._endpoint.name

    @property
    def paused_until_days(self) -> float:
        return self._endpoint.paused_until_days

    @paused_until_days.setter
    def paused_until_days(self, days: float) -> None:
        self._endpoint.paused_until_days = days

    @property
    def rounds_magnitudes(self) -> bool:
        return self._dialect.rounds_magnitudes

    @property
    def tracks_updates(self) -> bool:
        return self._dialect.tracks_updates

    def events(
        self,
        box: Box,
        start: datetime,
        end: datetime,
        min_magnitude: float,
        updated_after: datetime | None = None,
    ) -> list[Event]:
        search = Search(box, start, end, min_magnitude, updated_after)
        with self._plain_failures():
            return self._adapting(partial(self._search, search))

    def deletions(
        self,
        box: Box,
        start: datetime,
        end: datetime,
        min_magnitude: float,
        updated_after: datetime | None = None,
    ) -> list[Event]:
        if not self._dialect.lists_deletions:
            return []
        search = Search(box, start, end, min_magnitude, updated_after, deleted="only")
        with self._plain_failures():
            try:
                return self._search(search, self._dialect)
            except Refused as refusal:
                if not self._guessed:
                    raise
                log.info("No list of deletions. %s", self._endpoint.describe(refusal))
                return []

    def changed_periods(
        self, box: Box, start: datetime, end: datetime, min_magnitude: float, updated_after: datetime
    ) -> list[tuple[datetime, datetime]]:
        """One search finds revisions and deletions. It may list withdrawn origins, so only times count."""
        if not self._dialect.lists_deletions:
            return [(start, end)]
        try:
            found = self._search(Search(box, start, end, min_magnitude, updated_after, "true"), self._dialect)
        except SourceFailed as failure:
            log.info("Searching for revisions and deletions apart. %s", self._endpoint.describe(failure))
            return [(start, end)]
        return _around(sorted({event.time for event in found if event.time}))

    def lookup(self, event_id: str) -> Event | None:
        if not event_id.strip():
            return None  # A service skips an empty parameter, and would list its latest events.
        with self._plain_failures():
            return self._adapting(partial(self._lookup, event_id))

    def close(self) -> None:
        self._endpoint.close()

    @contextmanager
    def _plain_failures(self) -> Iterator[None]:
        try:
            yield
        except SourceFailed as failure:
            raise SourceFailed(self._endpoint.describe(failure)) from None

    def _adapting(self, job: Callable[[Dialect], _Answer]) -> _Answer:
        """Run `job`. A guessed dialect that is refused gives way to a plainer one that works.

        GeoJSON gets a second try, so that one stray refusal does not cost event types and deletions.
        """
        candidates = [self._dialect]
        if self._guessed and self._dialect is not STANDARD:
            candidates += [_PLAIN_COMCAT] if self._proved_comcat else [_PLAIN_COMCAT, STANDARD]
        while True:
            dialect = candidates.pop(0)
            try:
                answer = job(dialect)
            except Refused:
                if not candidates:
                    raise
                continue
            if dialect.name != self._dialect.name:
                log.info("The event service at %s is not ComCat; using FDSN text.", self._endpoint.name)
            self._dialect = dialect
            return answer

    def _search(self, search: Search, dialect: Dialect) -> list[Event]:
        if search.end <= search.start:
            return []

        def ask(side: Box, window: Window) -> Reading:
            request = partial(self._ask, search.query(dialect, side, window), dialect, window.narrowed_by)
            reading = request()
            # Most services say 204 when nothing matches, so a lone header may be a reply that was cut.
            return request() if reading.format == "FDSN text" and not reading.rows else reading

        found = []
        for side in search.sides(dialect):
            found += collect(search.window, partial(ask, side), dialect.announces_cap)
        return [_with_comcat_id(e, dialect) for e in once_each(found) if search.wants(e, dialect)]

    def _lookup(self, event_id: str, dialect: Dialect) -> Event | None:
        own_id = event_id.removeprefix(dialect.id_prefix) or event_id
        try:
            reading = self._ask({"format": dialect.format, "eventid": own_id}, dialect)
        except NotFound:
            return None
        except Gone:
            return Event(None, None, None, None, None, event_id, deleted=True)
        except Refused:
            if dialect.name == COMCAT.name or dialect is not self._dialect:
                raise
            return None  # The id is not of the form that this agency uses.
        if not reading.rows:
            return None
        matches = [event for event in reading.events if own_id in event.ids or reading.rows == 1]
        if not matches:
            raise SourceFailed(f"sent no usable record of event {event_id[:60]!r}")
        event = _with_comcat_id(matches[0], dialect)
        if event_id in event.ids:
            return event
        return replace(event, aliases=(*event.aliases, event_id)) if event.id else replace(event, id=event_id)

    def _ask(
        self, query: dict[str, str], dialect: Dialect, narrowed_by: tuple[type[Strained], ...] = ()
    ) -> Reading:
        reading = self._endpoint.ask(query, self._attempts, narrowed_by)
        if self._guessed and dialect.name == COMCAT.name and reading.format != "nothing":
            if reading.format == COMCAT_FORMAT:
                self._proved_comcat = True
            elif reading.events or reading.format != "GeoJSON":
                raise _NotComCat(f"sent {reading.format} in place of ComCat's GeoJSON")
        for row in reading.skipped[:5]:
            log.warning("Skipped a row from the event service at %s: %s", self._endpoint.name, row.reason)
        if len(reading.skipped) > 5:
            log.warning("Skipped %d more rows of the same reply.", len(reading.skipped) - 5)
        return reading


def _around(times: list[datetime]) -> list[tuple[datetime, datetime]]:
    """A few short periods that hold all the sorted times, parted at the widest gaps."""
    gaps = sorted(range(1, len(times)), key=lambda n: times[n] - times[n - 1], reverse=True)
    parts = pairwise([0, *sorted(gaps[: _MAX_PERIODS - 1]), len(times)]) if times else ()
    return [(times[first] - _SECOND, times[last - 1] + _SECOND) for first, last in parts]


def _with_comcat_id(event: Event, dialect: Dialect) -> Event:
    if dialect.id_prefix and event.id and event.id.isdigit():
        return replace(event, aliases=(*event.aliases, dialect.id_prefix + event.id))
    return event
