"""Whether the events of a past period have changed since a catalogue revision."""

from collections.abc import Iterable

from sqlalchemy import Connection, select

from app.seismicity.coverage import Interval
from app.seismicity.times import MICROSECONDS_PER_DAY
from app.store import events
from app.store.events import Revision
from app.store.tables import revisions

_MAGNITUDE_STEP, _DEGREES = 0.15, 0.2


def touched_keys(connection: Connection, region: str, period: Interval, since: int) -> list[int]:
    """The period's events that have a later revision of any kind."""
    c = revisions.c
    start_us, end_us = (round(days * MICROSECONDS_PER_DAY) for days in period)
    within = c.time_us.between(start_us, end_us)
    query = select(c.event_key, within).where(c.region == region, c.catalog_revision > since)
    return sorted({key for key, inside in connection.execute(query) if inside})


def changed_magnitudes(connection: Connection, region: str, period: Interval, since: int) -> list[float]:
    """For each event that came, went, moved far or changed its size, the larger of its magnitudes."""
    keys = touched_keys(connection, region, period, since)
    then, now = (_live(events.with_keys(connection, region, keys, as_of)) for as_of in (since, None))
    return [
        max(version.magnitude for version in (then.get(key), now.get(key)) if version)
        for key in then.keys() | now.keys()
        if key not in then or key not in now or _differ(then[key], now[key])
    ]


def _live(rows: Iterable[Revision]) -> dict[int, Revision]:
    return {row.event_key: row for row in rows if row.removed is None}


def _differ(one: Revision, other: Revision) -> bool:
    moved = max(abs(one.latitude - other.latitude), abs(one.longitude - other.longitude)) > _DEGREES
    return moved or abs(one.magnitude - other.magnitude) > _MAGNITUDE_STEP
