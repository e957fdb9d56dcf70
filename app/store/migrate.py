"""Bring the database's schema up to date, one process at a time."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from filelock import FileLock
from sqlalchemy import inspect, text

from app.errors import InvalidInput, StoreUnavailable
from app.store.database import Database

SCHEMA_VERSION = "0001"

_ADVISORY_KEY = 0x51_43_00_01
_PACKAGED = Path(__file__).with_name("_migrations")
SCRIPTS = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "migrations"


def migrate(database: Database) -> None:
    """A migration is one transaction, so an interrupted one leaves the old schema whole."""
    try:
        with _file_lock(database):
            if _version(database) != SCHEMA_VERSION:
                _upgrade(database)
    except OSError as error:
        raise StoreUnavailable(
            f"The database cannot be opened: {error.strerror} ({error.filename})."
        ) from None


def _file_lock(database: Database) -> AbstractContextManager[Any]:
    if database.file is None:
        return nullcontext()
    database.file.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(f"{database.file}.migrate")


def _version(database: Database) -> str | None:
    if database.file:
        with database.plain_failures(), database.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    with database.read() as connection:
        if not inspect(connection).has_table("alembic_version"):
            return None
        return connection.scalar(text("SELECT version_num FROM alembic_version"))  # type: ignore[no-any-return]


def _upgrade(database: Database) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config()
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    with database.write() as connection:
        if database.file is None:
            connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _ADVISORY_KEY})
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            raise InvalidInput(
                f"The database is from a later Quakecast, or another program: {error}."
            ) from None


def is_quakecast(database: Database) -> bool:
    """Whether the database holds a schema version at all."""
    try:
        return _version(database) is not None
    except StoreUnavailable:
        return False
