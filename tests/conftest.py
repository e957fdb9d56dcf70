"""Fixtures that every test folder shares."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.postgres import *  # noqa: F403
from tests.support.site import *  # noqa: F403

TESTS = Path(__file__).parent

# No test may reach the real event service. Nothing listens on loopback port 9.
os.environ["QUAKECAST_FDSN_URL"] = "http://127.0.0.1:9/fdsnws/event/1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Tests trust no certificate, which spares every HTTP client the reading of the whole bundle.
os.environ["SSL_CERT_DIR"] = str(TESTS)
for name in ("QUAKECAST_CONFIG", "QUAKECAST_DATABASE_URL", "SSL_CERT_FILE"):
    os.environ.pop(name, None)

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


SLOW_FIXTURES = {
    "postgres",
    "browser",
    "serving",
    "stage",
    "installed",
    "workspace",
    "california_catalog",
    "socal",
}
"""These start PostgreSQL, a browser or a process, or work on a whole real catalogue."""

SLOW_PATHS = (
    "api",
    "cli",
    "exports/test_maps.py",
    "exports/test_report.py",
    "faults",
    "models/etas",
    "models/etas_classic",
    "models/legacy",
    "operations/advisories",
    "operations/evaluation",
    "operations/publishing",
    "scoring/test_no_leak.py",
    "sources/test_real_files.py",
)
"""Tests that start servers, fit several models or a slow one, or draw large figures."""

FIRST_PATHS = ("scoring/test_no_leak.py", "sources", "store", "faults", "web", "test_docs.py", "api")
"""The order in which files start. One worker compiles every model's loops in the first, while the other runs
tests that need none. The longest files follow, so that neither worker is left to finish one alone."""


def _within(item, path):
    return item.path.is_relative_to(TESTS / path)


def _is_slow(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return (
        not SLOW_FIXTURES.isdisjoint(item.fixturenames)
        or any(isinstance(value, str) and value == "postgresql" for value in parameters)
        or any(_within(item, path) for path in SLOW_PATHS)
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark what `make check` leaves out. A file's tests stay in one process, to build its fixtures once."""
    items.sort(key=lambda item: [*(_within(item, path) for path in FIRST_PATHS), True].index(True))
    for item in items:
        if _is_slow(item):
            item.add_marker(pytest.mark.slow)
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def pytest_configure():
    """With this many modules loaded, the garbage collector's default pace costs a tenth of the run."""
    gc.set_threshold(50_000, 20, 20)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of real catalogues (`data/`) and recorded responses (`samples/`)."""
    from tests.support.data import shared_folder

    folder = shared_folder()
    if not (folder / "data").is_dir():
        reason = f"no real catalogues in {folder}: set QUAKECAST_TEST_DATA"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder


@pytest.fixture(scope="session")
def california_catalog(shared):
    """M ≥ 3 in and around California, 1932–2019."""
    from tests.support.data import read_catalog

    return read_catalog(shared / "data" / "california_m3_1932_2019.csv")
