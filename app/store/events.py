"""Events as append-only revisions, and their ids."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Connection, Select, exists, func, insert, select

from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.times import MICROSECONDS_PER_DAY
from app.store.statements import pieces, upsert
from app.store.tables import aliases, revisions


class Revision(NamedTuple):
    """One version of one event. See the `revisions` table."""

    event_key: int
    event_id: str
    time_us: int
    latitude: float
    longitude: float
    depth_km: float | None
    magnitude: float
    removed: str | None
    from_service: bool
    updated_us: int | None
    known_us: int
    recorded_us: int


def append(connection: Connection, region: str, catalog_revision: int, rows: Sequence[Revision]) -> None:
    common = {"region": region, "catalog_revision": catalog_revision}
    for piece in pieces(rows):
        connection.execute(insert(revisions), [row._asdict() | common for row in piece])


def name(connection: Connection, region: str, keys: dict[str, int]) -> None:
    """Point each id at its event."""
    for piece in pieces(list(keys.items())):
        upsert(
            connection,
            aliases,
            [{"region": region, "alias": alias, "event_key": key} for alias, key in piece],
        )


def keys_of(connection: Connection, region: str, ids: Sequence[str]) -> dict[str, int]:
    query = select(aliases.c.alias, aliases.c.event_key).where(aliases.c.region == region)
    return {
        alias: key
        for piece in pieces(ids)
        for alias, key in connection.execute(query.where(aliases.c.alias.in_(piece)))
    }


def last_key(connection: Connection, region: str) -> int:
    return connection.scalar(select(func.max(revisions.c.event_key)).where(revisions.c.region == region)) or 0


def with_keys(
    connection: Connection, region: str, keys: Sequence[int], as_of: int | None = None
) -> list[Revision]:
    """The present version of these events, or that of catalogue revision `as_of`."""
    query = _present(region, as_of)
    return [
        row
        for piece in pieces(keys)
        for row in _rows(connection, query.where(revisions.c.event_key.in_(piece)))
    ]


def between(connection: Connection, region: str, start_us: int, end_us: int) -> list[Revision]:
    """The present version of the events from `start_us` up to `end_us`, removed ones too."""
    return list(_rows(connection, _present(region).where(revisions.c.time_us.between(start_us, end_us - 1))))


def count(connection: Connection, region: str, min_magnitude: float, max_depth_km: float | None) -> int:
    """The present events from this magnitude up and down to this depth, wherever they lie."""
    c = revisions.c
    query = _present(region).where(c.removed.is_(None), c.magnitude >= min_magnitude - 1e-9)
    if max_depth_km is not None:
        query = query.where(c.depth_km.is_(None) | (c.depth_km <= max_depth_km))
    return connection.scalar(select(func.count()).select_from(query.subquery())) or 0


def daily_times(connection: Connection, region: str, min_magnitude: float) -> Floats:
    """The times of each day's first and last event from this magnitude up, sorted, in days since 1970."""
    c = revisions.c
    live = _present(region).where(c.removed.is_(None), c.magnitude >= min_magnitude - 1e-9).subquery()
    days = select(live.c.time_us, (live.c.time_us // int(MICROSECONDS_PER_DAY)).label("day")).subquery()
    query = select(func.min(days.c.time_us), func.max(days.c.time_us)).group_by(days.c.day)
    times = [time / MICROSECONDS_PER_DAY for row in connection.execute(query) for time in row]
    return np.unique(np.array(times, dtype=np.float64))


def first_recorded_us(connection: Connection, region: str) -> int | None:
    """When the region's first events were stored."""
    first = revisions.c.region == region, revisions.c.catalog_revision == 1
    recorded: int | None = connection.scalar(select(revisions.c.recorded_us).where(*first).limit(1))
    return recorded


def changed_keys(connection: Connection, region: str, after: int, as_of: int, limit: int) -> list[int]:
    """Up to `limit` keys of the events that changed between two catalogue revisions; a key may repeat."""
    changed = revisions.c.catalog_revision.between(after + 1, as_of)
    return list(
        connection.scalars(
            select(revisions.c.event_key).where(revisions.c.region == region, changed).limit(limit)
        )
    )


def as_catalog(rows: Sequence[Revision]) -> Catalog:
    """The rows that are not removals."""
    live = [row for row in rows if row.removed is None]
    if not live:
        return Catalog.empty()
    _, ids, time_us, latitude, longitude, depth_km, magnitude, *_ = zip(*live, strict=True)
    return Catalog.of(np.array(time_us) / MICROSECONDS_PER_DAY, latitude, longitude, magnitude, depth_km, ids)


def versions(connection: Connection, region: str, as_of: int) -> tuple[Catalog, Floats, Floats]:
    """Every version up to a catalogue revision, with the times from and until which it was believed."""
    c = revisions.c
    columns = c.event_key, c.known_us, c.time_us, c.latitude, c.longitude, c.depth_km, c.magnitude
    query = select(*columns, c.removed.is_(None), c.event_id).where(
        c.region == region, c.catalog_revision <= as_of
    )
    blocks, ids = [np.empty((0, 8))], []
    result = connection.execute(
        query.order_by(c.event_key, c.catalog_revision).execution_options(yield_per=20_000)
    )
    for rows in result.partitions():
        *numbers, names = zip(*rows, strict=True)
        blocks.append(np.array(numbers, dtype=np.float64).T)
        ids.extend(names)
    key, known_us, time_us, latitude, longitude, depth_km, magnitude, live = np.concatenate(blocks).T
    time, known = time_us / MICROSECONDS_PER_DAY, known_us / MICROSECONDS_PER_DAY
    until = np.full(len(key), np.inf)
    until[:-1] = np.where(key[1:] == key[:-1], known[1:], np.inf)
    unsorted = Catalog(time, latitude, longitude, depth_km, magnitude, np.array(ids, dtype=object))
    order = unsorted.order()
    order = order[live[order] == 1]
    return unsorted[order], np.maximum(known, time)[order], until[order]


def _present(region: str, as_of: int | None = None) -> Select[Any]:
    later = revisions.alias("later")
    newer: list[ColumnElement[bool]] = [
        later.c.region == revisions.c.region,
        later.c.event_key == revisions.c.event_key,
        later.c.catalog_revision > revisions.c.catalog_revision,
    ]
    query = select(*(revisions.c[field] for field in Revision._fields)).where(revisions.c.region == region)
    if as_of is not None:
        newer.append(later.c.catalog_revision <= as_of)
        query = query.where(revisions.c.catalog_revision <= as_of)
    return query.where(~exists().where(*newer))


def _rows(connection: Connection, query: Select[Any]) -> Iterator[Revision]:
    return map(Revision._make, connection.execute(query))
