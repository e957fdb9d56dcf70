"""Bring the database's schema up to date, one process at a time."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import inspect, text

from app.errors import InvalidInput, StoreUnavailable
from app.store.database import Database
from app.store.tables import metadata

SCHEMA_VERSION = "0003"

_ADVISORY_KEY = 0x51_43_00_01
_STATEMENT_SECONDS = 600.0  # a migration may rewrite a table, or wait for another process that does
_PACKAGED = Path(__file__).with_name("_migrations")
SCRIPTS = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "migrations"


def migrate(database: Database) -> None:
    """A migration is one transaction, so an interrupted one leaves the old schema whole."""
    try:
        with _file_lock(database):
            if database.file:
                with database.plain_failures(), database.engine.connect() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            if version_of(database) != SCHEMA_VERSION:
                _upgrade(database)
    except OSError as error:
        raise StoreUnavailable(
            f"The database cannot be opened: {error.strerror} ({error.filename})."
        ) from None


def _file_lock(database: Database) -> AbstractContextManager[Any]:
    if database.file:
        database.file.parent.mkdir(parents=True, exist_ok=True)
    return database.file_lock("migrate") or nullcontext()


def version_of(database: Database) -> str | None:
    """The schema version; None for a database that was never set up. Changes nothing."""
    if database.file and not database.file.exists():
        return None
    with database.read() as connection:
        if not inspect(connection).has_table("alembic_version"):
            return None
        return connection.scalar(text("SELECT version_num FROM alembic_version"))  # type: ignore[no-any-return]


def _upgrade(database: Database) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.runtime.migration import MigrationContext
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    with database.write(max(_STATEMENT_SECONDS, database.timeout_seconds)) as connection:
        if database.file is None:
            connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _ADVISORY_KEY})
        config.attributes["connection"] = connection
        found = MigrationContext.configure(connection).get_current_heads()
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        if unknown := set(found) - known:
            raise InvalidInput(
                f"The database has schema version {min(unknown)}, and this release knows versions up to "
                f"{SCHEMA_VERSION}. It is from a later Quakecast, or from another program."
            )
        if not found and (taken := set(inspect(connection).get_table_names()) & set(metadata.tables)):
            raise InvalidInput(
                f"The database has a table `{min(taken)}` of another program. Give Quakecast its own."
            )
        command.upgrade(config, "head")
