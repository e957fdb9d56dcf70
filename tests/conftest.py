"""Fixtures that every test folder shares."""

import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.postgres import *  # noqa: F403
from tests.support.site import *  # noqa: F403

# No test may reach the real event service. Nothing listens on loopback port 9.
os.environ["QUAKECAST_FDSN_URL"] = "http://127.0.0.1:9/fdsnws/event/1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for name in ("QUAKECAST_CONFIG", "QUAKECAST_DATABASE_URL"):
    os.environ.pop(name, None)

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests stay in one process, so that its fixtures are built once."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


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
