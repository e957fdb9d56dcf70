"""Getting every event of a period from a service that sends only so many at once."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from itertools import pairwise

from app.errors import SourceFailed
from app.seismicity.event import Event
from app.seismicity.times import EPOCH, to_microseconds
from app.sources.formats.reading import Reading
from app.sources.replies import OverTheCap, Strained, TimedOut

MAX_REQUESTS = 5000
NARROW_SECONDS = 86_400
"""A service that fails on a window this short is not failing because of its width."""


@dataclass(frozen=True)
class Window:
    """Whole seconds since 1970, both ends included."""

    first: int
    last: int
    after_strain: bool = False
    """Part of a window that has used up its retries."""

    @property
    def seconds(self) -> int:
        return self.last - self.first

    @property
    def narrowed_by(self) -> tuple[type[Strained], ...]:
        """The failures after which it is better to ask for less than to ask again."""
        if self.seconds <= NARROW_SECONDS:
            return ()
        return (Strained,) if self.after_strain else (TimedOut,)

    def parts(self, count: int, after_strain: bool) -> list["Window"]:
        edges = [self.first + self.seconds * n // count for n in range(count + 1)]
        return [Window(first, last, after_strain) for first, last in pairwise(edges)]


def collect(whole: Window, ask: Callable[[Window], Reading], announces_cap: bool) -> list[Event]:
    """The events of every reply. Windows are cut by time, because pages by offset shift under a reader."""
    found: dict[Hashable, Event] = {}
    pending = [whole]
    for _ in range(MAX_REQUESTS):
        window = pending.pop()
        try:
            reading = ask(window)
        except OverTheCap:
            if window.seconds <= 1:
                raise
            pending += reversed(window.parts(2, window.after_strain))
        except Strained:
            if window.seconds <= NARROW_SECONDS:
                raise
            pending += reversed(window.parts(4, after_strain=True))
        else:
            known = len(found)
            for event in reading.events:
                earlier = found.get(_key(event))
                if earlier is None or (event.updated or EPOCH) >= (earlier.updated or EPOCH):
                    found[_key(event)] = event
            if _looks_capped(reading) or not announces_cap:
                pending += _unconfirmed(window, reading, brought_news=len(found) > known)
        if not pending:
            return list(found.values())
    raise SourceFailed(f"had not sent the whole period after {MAX_REQUESTS} requests")


def once_each(events: Iterable[Event]) -> list[Event]:
    """Drop repeats, and the older version of an event whose id changed between two requests."""
    seen: set[Hashable] = set()
    kept = []
    for event in sorted(events, key=lambda e: (e.updated or EPOCH, len(e.aliases)), reverse=True):
        if _key(event) not in seen:
            seen.update((_key(event), *event.aliases))
            kept.append(event)
    return sorted(kept, key=lambda event: (event.time or EPOCH, event.id or ""))


def _key(event: Event) -> Hashable:
    return event.id or (event.time, event.latitude, event.longitude, event.magnitude)


def _looks_capped(reading: Reading) -> bool:
    """Caps are round numbers, and few services publish theirs."""
    return reading.rows > 0 and reading.rows % 100 == 0


def _unconfirmed(window: Window, reading: Reading, brought_news: bool) -> list[Window]:
    """Where events would be missing if the reply was cut, by a silent cap or at the end of a line."""
    seconds = [to_microseconds(event.time) // 1_000_000 for event in reading.events if event.time]
    if not seconds:
        return []
    if _looks_capped(reading) and max(seconds) - min(seconds) <= 3:
        raise SourceFailed("lists more events for one moment than it sends at once")
    if not brought_news:
        return []
    edge = min(max(seconds[-1], window.first), window.last)
    if seconds[0] < seconds[-1] and seconds == sorted(seconds):
        return [Window(min(edge, window.last - 1), window.last)]
    if seconds[0] > seconds[-1] and seconds == sorted(seconds, reverse=True):
        return [Window(window.first, min(edge + 1, window.last))]
    return window.parts(2, False) if _looks_capped(reading) and window.seconds > 1 else [window]
