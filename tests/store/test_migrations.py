"""The migrations, on both databases."""

import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import event, inspect, text

from app.errors import InvalidInput
from app.store.database import Database
from app.store.migrate import SCHEMA_VERSION, SCRIPTS, migrate, version_of
from app.store.tables import metadata

_MIGRATE_ON_CUE = """
import sys, alembic.command
from app.store.database import Database
from app.store.migrate import migrate
database = Database(sys.argv[1])
print(flush=True)
sys.stdin.read()
migrate(database)
"""


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as database:
        yield database


def test_the_schema_version_is_the_last_migration():
    assert ScriptDirectory(str(SCRIPTS)).get_heads() == [SCHEMA_VERSION]


def test_the_migrations_make_exactly_the_tables(database):
    migrate(database)
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []
        for table in metadata.sorted_tables:  # Alembic does not compare primary keys
            made = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert made == [column.name for column in table.primary_key]


def test_several_processes_may_migrate_at_once(database, database_url):
    command = [sys.executable, "-c", _MIGRATE_ON_CUE, database_url]
    processes = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(3)]
    for process in processes:
        with process.stdout:
            process.stdout.readline()
    for process in processes:
        process.stdin.close()
    assert [process.wait(180) for process in processes] == [0, 0, 0]
    with database.read() as connection:
        assert connection.scalars(text("SELECT version_num FROM alembic_version")).all() == [SCHEMA_VERSION]


def test_an_interrupted_migration_leaves_nothing_behind(database):
    def interrupt(connection, cursor, statement, *rest):
        if "CREATE TABLE publications" in statement:
            raise RuntimeError("interrupted")

    event.listen(database.engine, "before_cursor_execute", interrupt)
    with pytest.raises(RuntimeError, match="interrupted"):
        migrate(database)
    event.remove(database.engine, "before_cursor_execute", interrupt)
    with database.read() as connection:
        assert inspect(connection).get_table_names() == []
    migrate(database)
    assert version_of(database) == SCHEMA_VERSION


def test_a_database_of_a_later_release_is_refused_and_left_alone(database):
    migrate(database)
    with database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InvalidInput, match=f"version 9999.* up to {SCHEMA_VERSION}.* later Quakecast"):
        migrate(database)
    assert version_of(database) == "9999"


def test_a_database_of_another_program_is_refused(database):
    with database.write() as connection:
        connection.execute(text("CREATE TABLE regions (code INTEGER)"))
    with pytest.raises(InvalidInput, match="`regions` of another program"):
        migrate(database)
    assert version_of(database) is None
