"""Which regions a process keeps in memory."""

import gc
import weakref

import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.errors import StoreUnavailable
from app.operations import caches as module
from app.operations.caches import FEW_REGIONS, Caches
from app.operations.catalog.file_spans import Completeness
from app.operations.catalog.import_files import import_files
from app.operations.forecasting.fit import fit_models
from tests.support.world import NOW, make_service, quakes, region_table, write_csv

NAMES = ["a", "b", "c"]
TABLES = "".join(region_table(name, "2021-07-01", ("poisson",)) for name in NAMES)


@pytest.fixture(autouse=True)
def _no_collection(monkeypatch):
    """It is slow in a process that has run many tests."""
    monkeypatch.setattr(gc, "collect", lambda: 0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("regions")
    service = make_service(folder, TABLES)
    for seed, config in enumerate(service.config.regions.values()):
        file = write_csv(folder / "quakes.csv", quakes(years=3, seed=seed))
        import_files(service, config, [file], Completeness(through=NOW))
        fit_models(service, config)
    service.close()
    return folder


def kept(caches, names):
    return [name for name in names if caches.peek(name)]


def test_the_least_recently_used_go_when_memory_is_short_but_never_a_polled_one(monkeypatch):
    caches = Caches(limit_bytes=3)
    caches.pinned = {"a"}
    monkeypatch.setattr(module, "resident_bytes", lambda: len(kept(caches, "abcde")))
    for name in "abcbd":
        caches.use(name)
    assert kept(caches, "abcde") == ["a", "b", "d"]


def test_idle_regions_go_but_for_a_few(monkeypatch):
    caches, names = Caches(limit_bytes=1 << 60), "abcdefg"
    for name in names:
        caches.use(name)
    assert kept(caches, names) == list(names)
    monkeypatch.setattr(module, "IDLE_SECONDS", 0)
    caches.shrink()
    assert kept(caches, names) == list(names[-FEW_REGIONS:])


def test_lists_and_probes_load_no_region_and_say_the_same_as_if_they_had(folder):
    cold, warm = (make_service(folder, TABLES) for _ in range(2))
    for name in NAMES:
        warm.snapshot(warm.regions[name])
    for path in ("/v1/regions", "/v1/regions/b", "/readyz"):
        assert TestClient(create_app(cold)).get(path).json() == TestClient(create_app(warm)).get(path).json()
    assert "quakecast_regions_in_memory 0.0" in TestClient(create_app(cold)).get("/metrics").text


def test_a_region_that_was_let_go_is_freed_and_then_answers_as_before(folder):
    service = make_service(folder, TABLES, memory_mb=1)
    first = TestClient(create_app(service)).get("/v1/regions/a/forecast").json()
    history = weakref.ref(service.snapshot(service.regions["a"]).history)
    service.snapshot(service.regions["b"])
    assert (kept(service.caches, NAMES), history()) == (["b"], None)
    assert TestClient(create_app(service)).get("/v1/regions/a/forecast").json() == first


def test_without_the_database_only_a_region_in_memory_is_ready(folder, monkeypatch):
    def away(*_):
        raise StoreUnavailable("The database is unavailable.")

    service = make_service(folder, TABLES)
    client = TestClient(create_app(service))
    assert client.get("/v1/regions/a/forecast").status_code == client.get("/readyz").status_code == 200
    monkeypatch.setattr(service.database, "read", away)
    assert [each["ready"] for each in client.get("/readyz").json()["regions"]] == [True, False, False]
