"""A region's row: the lock on all its data, and the counters that tell readers of a change."""

from sqlalchemy import Connection, select, update

from app.store.statements import insert_new
from app.store.tables import regions


def lock(connection: Connection, region: str) -> None:
    """Make other writers of the region wait for this transaction, and mark the region as changed by it."""
    touch = update(regions).where(regions.c.name == region).values(stamp=regions.c.stamp + 1)
    if connection.execute(touch).rowcount == 0:
        insert_new(connection, regions, [{"name": region, "catalog_revision": 0, "stamp": 0}])
        connection.execute(touch)


def stamps(connection: Connection) -> dict[str, int]:
    return {name: stamp for name, stamp in connection.execute(select(regions.c.name, regions.c.stamp))}  # noqa: C416


def counters(connection: Connection, region: str) -> tuple[int, int]:
    """The stamp and the catalogue's revision; both zero before anything is stored."""
    row = connection.execute(
        select(regions.c.stamp, regions.c.catalog_revision).where(regions.c.name == region)
    ).first()
    return (row.stamp, row.catalog_revision) if row else (0, 0)


def next_revision(connection: Connection, region: str) -> int:
    advance = (
        update(regions)
        .where(regions.c.name == region)
        .values(catalog_revision=regions.c.catalog_revision + 1)
    )
    return int(connection.execute(advance.returning(regions.c.catalog_revision)).scalar_one())
