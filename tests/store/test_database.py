"""Connections, and what is said when they fail."""

import sqlite3
import threading
import traceback
from contextlib import ExitStack, closing, suppress

import pytest
from sqlalchemy import make_url, text

from app.errors import InvalidInput, QuakecastError, StoreUnavailable
from app.store import database as module
from app.store import postgresql, regions
from app.store.database import Database
from app.store.migrate import migrate
from tests.support.running import eventually

SECRET = "zq7secret"


@pytest.mark.parametrize(
    "pattern",
    [
        "postgresql://quakecast:{secret}@{address}/postgres",
        "postgresql://quakecast@{address}/postgres?password={secret}",
        "postgresql://{secret}:{secret}@{address}/postgres",
        "postgresql://quakecast:{secret}@{address}/postgres?no_such_option=1",
        "postgresql://quakecast:{secret}@{address}/postgres?sslmode=sometimes",
        "postgresql://quakecast:{secret}@127.0.0.1:port/postgres",
        "postgresql://quakecast:a@{secret}@{address}/postgres",
        "postgresql://quakecast:a@127.0.0.1/{secret}@{address}/postgres",
        "postgresql:/quakecast:{secret}@{address}/postgres",
        "mysql://quakecast:{secret}@{address}/postgres",
        "sqlite://quakecast:{secret}@{address}/file.db",
    ],
)
def test_a_bad_url_or_password_gets_a_plain_message_without_the_password(postgres, pattern, caplog):
    url = pattern.format(secret=SECRET, address=f"127.0.0.1:{postgres.port}")
    with pytest.raises(QuakecastError) as caught, closing(Database(url)) as database:
        migrate(database)
    assert "\n" not in str(caught.value)
    assert SECRET not in "".join(traceback.format_exception(caught.value)) + caplog.text


@pytest.mark.parametrize("url", ["sqlite://", "sqlite:///:memory:"])
def test_sqlite_in_memory_is_refused(url):
    with pytest.raises(InvalidInput, match="must name a file"):
        Database(url)


def test_a_file_that_is_no_database_is_named_so(tmp_path):
    (tmp_path / "notes.db").write_text("Some notes.\n" * 100)
    database = Database(f"sqlite:///{tmp_path}/notes.db")
    with closing(database), pytest.raises(StoreUnavailable, match="not a database"):
        migrate(database)


def test_a_missing_privilege_gets_a_plain_message(postgres, postgres_url):
    postgres.execute(f"CREATE ROLE guest LOGIN PASSWORD '{SECRET}'")
    url = make_url(postgres_url).set(username="guest", password=SECRET).render_as_string(False)
    with closing(Database(url)) as database, pytest.raises(StoreUnavailable, match="permission denied"):
        migrate(database)
    postgres.execute("DROP ROLE guest")


def test_a_read_sees_one_state_and_does_not_hold_up_a_writer(database_url):
    with closing(Database(database_url)) as database:
        migrate(database)
        with database.read() as reader:
            assert regions.stamps(reader) == {}
            with database.write() as writer:
                regions.lock(writer, "valley")
            assert regions.stamps(reader) == {}
        with database.read() as reader:
            assert regions.stamps(reader) == {"valley": 1}


def test_a_writer_that_falls_silent_loses_its_locks_and_its_changes(postgres_url, monkeypatch):
    def fall_silent_while_another_writes(database):
        monkeypatch.setattr(module, "ABANDONED_SECONDS", 0.5)
        with database.write() as silent:
            regions.lock(silent, "valley")
            monkeypatch.undo()
            with database.write() as other:
                other.execute(text("SET LOCAL lock_timeout = '120s'"))
                regions.lock(other, "valley")

    with closing(Database(postgres_url)) as database:
        migrate(database)
        with pytest.raises(StoreUnavailable):
            fall_silent_while_another_writes(database)
        with database.read() as connection:
            assert regions.stamps(connection) == {"valley": 1}


def test_a_frozen_server_counts_as_away_until_it_resumes(postgres, postgres_url, monkeypatch):
    monkeypatch.setattr(postgresql, "PING_SECONDS", 0.2)
    with closing(Database(f"{postgres_url}?connect_timeout=2")) as database:
        eventually(lambda: _can_read(database))
        with postgres.frozen():
            assert not _can_read(database)
        eventually(lambda: _can_read(database))


@pytest.mark.parametrize("transaction", ["read", "write"])
def test_a_query_under_way_when_the_server_freezes_meets_its_deadline(postgres, postgres_url, transaction):
    with closing(Database(postgres_url)) as database, ExitStack() as freeze:
        begun = getattr(database, transaction)(timeout_seconds=0.3)
        with pytest.raises(StoreUnavailable, match="no answer within"), begun as connection:  # noqa: PT012
            freeze.enter_context(postgres.frozen())
            connection.execute(text("SELECT true"))
        freeze.close()
        assert _can_read(database)


def test_a_statement_that_waits_for_a_lock_meets_its_deadline_and_leaves_no_waiter(postgres, postgres_url):
    with closing(Database(postgres_url)) as database:
        migrate(database)
        with database.write() as holder:
            regions.lock(holder, "valley")
            with pytest.raises(StoreUnavailable), database.write(timeout_seconds=0.3) as waiter:
                regions.lock(waiter, "valley")
            eventually(lambda: postgres.execute("SELECT count(*) FROM pg_locks WHERE NOT granted") == [(0,)])


def test_a_wait_can_be_interrupted(postgres_url):
    with closing(Database(postgres_url, timeout_seconds=3600)) as database:
        with pytest.raises(StoreUnavailable, match="shutdown"), database.read() as connection:  # noqa: PT012
            threading.Timer(0.3, database.interrupt).start()
            connection.execute(text("SELECT pg_sleep(60)"))
        assert _can_read(database)


def test_an_old_sqlite_is_refused_with_the_version_that_is_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(InvalidInput, match=r"needs SQLite 3\.35 or later, and this Python has 3\.34\.1"):
        Database(f"sqlite:///{tmp_path}/new.db")


def test_a_dropped_connection_is_replaced_unnoticed(postgres, postgres_url):
    with closing(Database(postgres_url)) as database:
        assert _can_read(database)
        postgres.stop()
        postgres.start()
        assert _can_read(database)


def _can_read(database):
    with suppress(StoreUnavailable), database.read() as connection:
        return connection.scalar(text("SELECT true"))
