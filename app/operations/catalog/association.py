"""Which stored event a report is about: by any shared id, else by time, place and size."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from app.seismicity.event import UNNAMED, Event
from app.seismicity.geodesy import distance_km
from app.seismicity.times import MICROSECONDS_PER_DAY, to_microseconds
from app.store import events
from app.store.events import Revision

_SECOND_US, _MINUTE_US = 1_000_000, 60_000_000


@dataclass(frozen=True)
class Tolerance:
    seconds: float
    km: float
    magnitude: float = 10.0

    def holds(self, report: Event, stored: Revision) -> bool:
        seconds, km, magnitude = _apart(report, stored)
        return seconds <= self.seconds and km <= self.km and magnitude <= self.magnitude


ASSOCIATED = Tolerance(16, 100)
"""ComCat's own rule for joining the reports of two networks."""
_SIMILAR = Tolerance(16, 100, 0.5)
_SIMULTANEOUS = Tolerance(2.5, 100, 1.0)  # ComCat's CSV times before 1970 are up to 2 s late
_SAME_MINUTE = Tolerance(60, 5, 0.15)  # spreadsheets drop the seconds
_IDENTICAL = Tolerance(2.5, 5, 0.15)


@dataclass(frozen=True)
class Match:
    stored: Revision
    absorbed: tuple[Revision, ...] = ()
    """Other stored events that the report's ids show to be the same one."""
    repeats: bool = False
    """Another report of the batch speaks for this event."""


def match(
    connection: Connection, region: str, reports: Sequence[Event], wanted: Sequence[bool], from_service: bool
) -> dict[int, Match]:
    """Matches by position in `reports`. `wanted` tells the live earthquakes that belong in the catalogue."""
    keys = events.keys_of(connection, region, [name for report in reports for name in report.ids])
    stored = {row.event_key: row for row in events.with_keys(connection, region, sorted(set(keys.values())))}
    known = {
        n: [stored[key] for key in dict.fromkeys(keys[name] for name in report.ids if name in keys)]
        for n, report in enumerate(reports)
        if any(name in keys for name in report.ids)
    }
    matches: dict[int, Match] = {}
    claimed: set[int] = set()
    for n in sorted(known, key=lambda n: (reports[n].deleted, known[n][0].event_id != reports[n].id)):
        report, first = reports[n], known[n][0]
        # An id that has left its event and stands on its own is a split, which only fresh news can show.
        may_split = from_service or is_newer(report, first)
        same = [
            row
            for row in known[n]
            if row.event_key not in claimed
            and (row.event_id in report.ids or not may_split or (wanted[n] and ASSOCIATED.holds(report, row)))
        ]
        if same:
            matches[n] = Match(same[0], tuple(same[1:]))
            claimed.update(row.event_key for row in same)
        elif not may_split:
            matches[n] = Match(first, repeats=True)

    strangers = [
        n
        for n, report in enumerate(reports)
        if n not in known and report.time and report.magnitude is not None
    ]
    pairs = sorted(
        (not wanted[n], _distance(reports[n], row), n, row.event_key, row)
        for n, nearby in zip(
            strangers, near(connection, region, [reports[n] for n in strangers]), strict=True
        )
        for row in nearby
        if row.event_key not in claimed and _could_be(reports[n], row, wanted[n], from_service)
    )
    for *_, n, key, row in pairs:
        if n not in matches and key not in claimed:
            matches[n] = Match(row)
            claimed.add(key)
    return matches


def clashing_id(connection: Connection, region: str, reports: Sequence[Event]) -> str | None:
    """An id that undated reports give to events more than a day apart, as row numbers would.

    One or two may be corrections of a date, and pass if the place agrees.
    """
    named = [report for report in reports if report.id and report.time and not report.updated]
    keys = events.keys_of(connection, region, [report.id or "" for report in named])
    stored = {row.event_key: row for row in events.with_keys(connection, region, sorted(set(keys.values())))}
    seen = {
        name: (stored[key].time_us, stored[key].latitude, stored[key].longitude) for name, key in keys.items()
    }
    clashes = []
    for report in named:
        assert report.id is not None
        assert report.time is not None
        here = to_microseconds(report.time), float(report.latitude or 0), float(report.longitude or 0)
        there = seen.setdefault(report.id, here)
        if abs(here[0] - there[0]) > MICROSECONDS_PER_DAY:
            clashes.append(report.id)
            if len(clashes) > 2 or distance_km(*here[1:], *there[1:]) > ASSOCIATED.km:
                return report.id
    return None


def near(connection: Connection, region: str, reports: Sequence[Event]) -> list[list[Revision]]:
    """For each report, the stored events within a minute of it."""
    times = [to_microseconds(report.time) for report in reports if report.time]
    if len(times) <= 100:
        return [events.between(connection, region, time - _MINUTE_US, time + _MINUTE_US) for time in times]
    rows = events.between(connection, region, min(times) - _MINUTE_US, max(times) + _MINUTE_US)
    rows.sort(key=lambda row: row.time_us)
    stored = [row.time_us for row in rows]
    return [
        rows[bisect_left(stored, time - _MINUTE_US) : bisect_right(stored, time + _MINUTE_US)]
        for time in times
    ]


def is_newer(report: Event, stored: Revision) -> bool:
    """Whether the report is dated after all that the stored version rests on."""
    return report.updated is not None and to_microseconds(report.updated) > (
        stored.updated_us or stored.recorded_us
    )


def _could_be(report: Event, stored: Revision, wanted: bool, from_service: bool) -> bool:
    if stored.removed == "merged":
        return False
    if report.id and not (report.id.startswith(UNNAMED) or stored.event_id.startswith(UNNAMED)):
        # One service, or one network, gives two ids only to two events.
        same_network = _network(report.id) == _network(stored.event_id)
        if same_network or (from_service and stored.from_service) or not wanted or stored.removed:
            return False
    if not wanted or stored.removed:
        return _IDENTICAL.holds(report, stored)
    to_the_minute = report.time is not None and 0 in (
        to_microseconds(report.time) % _MINUTE_US,
        stored.time_us % _MINUTE_US,
    )
    tolerances = (_SIMILAR, _SIMULTANEOUS, _SAME_MINUTE) if to_the_minute else (_SIMILAR, _SIMULTANEOUS)
    return any(tolerance.holds(report, stored) for tolerance in tolerances)


def _network(event_id: str) -> str:
    """What the ids of one network share: an authority, two letters, or else their pattern."""
    if "/" in event_id:
        return event_id.partition("/")[0]
    letters = re.match(r"[A-Za-z]{1,2}", event_id)
    return letters[0] if letters else re.sub(r"[A-Za-z]", "a", re.sub(r"\d", "0", event_id))


def _apart(report: Event, stored: Revision) -> tuple[float, float, float]:
    """In seconds, km and magnitude."""
    if report.time is None or report.latitude is None or report.longitude is None:
        return float("inf"), 0.0, 0.0
    return (
        abs(to_microseconds(report.time) - stored.time_us) / _SECOND_US,
        distance_km(float(report.latitude), float(report.longitude), stored.latitude, stored.longitude),
        0.0 if report.magnitude is None else abs(report.magnitude - stored.magnitude),
    )


def _distance(report: Event, stored: Revision) -> float:
    seconds, km, magnitude = _apart(report, stored)
    return seconds / 4 + km / 50 + magnitude
