import os

import pytest

from tests.faults.stage import Stage


@pytest.fixture(scope="module", autouse=True)
def _bytecode_for_processes(request):
    """Where Python is told to keep no bytecode, each new process would spend seconds compiling."""
    with pytest.MonkeyPatch.context() as patch:
        if os.environ.get("PYTHONDONTWRITEBYTECODE") and hasattr(request.config, "cache"):
            patch.delenv("PYTHONDONTWRITEBYTECODE")
            patch.setenv("PYTHONPYCACHEPREFIX", str(request.config.cache.mkdir("bytecode")))
        yield


@pytest.fixture
def stage(tmp_path):
    """On SQLite."""
    with Stage(tmp_path) as stage:
        yield stage
