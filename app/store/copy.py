"""Copy every table from one database into another."""

from sqlalchemy import Connection, func, insert, select, text

from app.errors import InvalidInput
from app.store.tables import coverage, fits, metadata, regions


def copy_all(source: Connection, target: Connection) -> int:
    """Returns the number of rows. The target must be empty, so that nothing is overwritten."""
    if target.dialect.name == "postgresql":  # a scheduler's first write must not slip in after the check
        target.execute(text(f"LOCK TABLE {regions.name} IN EXCLUSIVE MODE"))
    if any(target.scalar(select(func.count()).select_from(table)) for table in metadata.sorted_tables):
        raise InvalidInput(
            "The database to restore into is not empty. Point QUAKECAST_DATABASE_URL at a new one."
        )
    count = 0
    for table in metadata.sorted_tables:
        for rows in source.execute(select(table).execution_options(yield_per=500)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
            count += len(rows)
    if target.dialect.name == "postgresql":
        for table in (coverage, fits):
            target.execute(
                text(
                    f"SELECT setval(pg_get_serial_sequence('{table.name}', 'id'), max(id)) FROM {table.name}"
                )
            )
    return count
