"""A released database opens whole, verifies, survives a backup, and gives every reply that it gave."""

import sqlite3
from collections import Counter
from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.publishing.verify import verify_publications
from app.operations.runtime.backup import backup, restore
from app.store.migrate import SCHEMA_VERSION, version_of

KINDS = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}


def columns_of(file):
    with closing(sqlite3.connect(file)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        columns = {
            name: [row[1] for row in database.execute(f"PRAGMA table_info({name})")] for (name,) in tables
        }
    del columns["alembic_version"]
    columns["regions"].remove("stamp")  # the change counter, which any write may raise
    return columns


def rows_of(file, columns):
    with closing(sqlite3.connect(file)) as database:
        return {
            table: Counter(database.execute(f"SELECT {', '.join(names)} FROM {table}"))
            for table, names in columns.items()
        }


def lost_rows(original, later):
    """Per table, how many of the original's rows are missing or altered. Rows and columns may be added."""
    columns = columns_of(original)
    before, after = rows_of(original, columns), rows_of(later, columns)
    assert all(before[table] for table in ("revisions", "coverage", "fits", "publications"))
    return {table: lost.total() for table in columns if (lost := before[table] - after[table])}


def fields(value, path=""):
    """The path and JSON type of every field. An item of a list is known by its name, if it has one."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if item is not None:
                yield f"{path}.{key}: {KINDS[type(item)]}"
                yield from fields(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            if isinstance(item, dict | list):
                yield from fields(item, f"{path}[{item.get('name', '') if isinstance(item, dict) else ''}]")


@pytest.fixture(scope="module")
def original(release, tmp_path_factory):
    return release.database(tmp_path_factory.mktemp("original"))


@pytest.fixture(scope="module")
def upgraded(release, tmp_path_factory):
    """Today's service on a copy of the released database."""
    folder = tmp_path_factory.mktemp("upgraded")
    with closing(release.service(folder, f"sqlite:///{release.database(folder)}")) as service:
        service.migrate()
        yield service


def test_the_upgrade_keeps_every_row(original, upgraded):
    assert version_of(upgraded.database) == SCHEMA_VERSION
    assert lost_rows(original, upgraded.database.file) == {}


def test_it_can_be_restored_and_backed_up_again(release, original, tmp_path, database_url):
    with closing(release.service(tmp_path, database_url)) as service:
        restore(service, original)
        backup(service, tmp_path / "backup.db")
    assert lost_rows(original, tmp_path / "backup.db") == {}


@pytest.mark.slow
def test_its_publications_verify(upgraded):
    checked = verify_publications(upgraded, upgraded.region(None), None, every=True).publications
    assert [each.problems for each in checked] == [(), ()]


@pytest.mark.slow
def test_every_recorded_reply_keeps_its_fields(release, upgraded):
    client, lost = TestClient(create_app(upgraded)), {}
    for url, recorded in release.replies.items():
        reply = client.get(url)
        assert reply.status_code == 200, (url, reply.text)
        if missing := set(fields(recorded)) - set(fields(reply.json())):
            lost[url] = sorted(missing)
        for key in ("content_hash", "version", "model_version"):
            assert reply.json().get(key) == recorded.get(key) or key not in recorded, (url, key)
    assert lost == {}


def test_the_comparison_allows_an_addition_and_catches_a_loss():
    old = set(fields({"models": [{"name": "etas", "aic": 1, "failure": None}]}))
    assert old <= set(
        fields({"models": [{"name": "x"}, {"name": "etas", "aic": 2.5, "failure": "x", "b": 1}]})
    )
    assert not old <= set(fields({"models": [{"name": "etas", "aic": 1}]}))
    assert not old <= set(fields({"models": [{"name": "etas", "aic": "1", "failure": None}]}))
    assert not old <= set(fields({"models": [{"name": "other", "aic": 1, "failure": None}]}))
