"""Locks held from outside: on a table, to stop a process inside a transaction, and on the lead."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg
from filelock import FileLock, Timeout

_ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
_BALLAST_BYTES = 16_000_000


def stall(database_url, table):
    """A context manager. It gives a function that tells whether a writer is being held."""
    if database_url.startswith("sqlite"):
        return _sqlite(database_url.removeprefix("sqlite:///"), table)
    return _postgresql(database_url, table)


@contextmanager
def sole_leader(url):
    """Tries the one lock of release abc6bca as that release does, and tells whether it was won."""
    if url.startswith("sqlite"):
        lock = FileLock(url.removeprefix("sqlite:///") + ".leader")
        try:
            yield bool(lock.acquire(blocking=False))
        except Timeout:
            yield False
        lock.release()
    else:
        with psycopg.connect(url, autocommit=True) as session:
            yield session.execute("SELECT pg_try_advisory_lock(1363345410)").fetchone()[0]


@contextmanager
def _sqlite(file, table):
    """The trigger overflows the page cache, so uncommitted pages are on disk when the writer dies."""
    log = Path(f"{file}-wal")
    with closing(sqlite3.connect(file, timeout=120)) as connection:
        connection.executescript(
            f"""
            PRAGMA wal_checkpoint(TRUNCATE);
            CREATE TABLE ballast (data);
            CREATE TRIGGER stall BEFORE INSERT ON {table} BEGIN
                INSERT INTO ballast VALUES (zeroblob({_BALLAST_BYTES}));
                SELECT * FROM ({_ENDLESS});
            END;
            """
        )
    yield lambda: log.exists() and log.stat().st_size > _BALLAST_BYTES * 0.75
    with closing(sqlite3.connect(file, timeout=120)) as connection:
        assert connection.execute("SELECT count(*) FROM ballast").fetchone() == (0,)
        connection.executescript("DROP TRIGGER stall; DROP TABLE ballast;")
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)


@contextmanager
def _postgresql(url, table):
    waiting = f"SELECT count(*) FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
    with psycopg.connect(url) as connection:
        connection.execute(f"LOCK TABLE {table} IN SHARE MODE")
        yield lambda: connection.execute(waiting).fetchone()[0]
