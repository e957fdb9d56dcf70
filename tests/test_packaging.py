"""The wheel, run from another folder, and the container files."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from fastapi.testclient import TestClient
from hatchling.builders.wheel import WheelBuilder
from typer.testing import CliRunner
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.api.main import create_app
from app.cli.main import cli
from app.config.settings import Settings
from tests.support.running import environment

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]

_USE_THE_PACKAGE = """
import json, app, app.store.migrate
from importlib.metadata import distribution
from fastapi.testclient import TestClient
from app.api.main import create_app
(command,) = distribution("quakecast").entry_points
with TestClient(create_app()) as client:
    statuses = [client.get(path).status_code for path in ("/", "/docs", "/v1/regions/california")]
paths = app.__file__, str(app.store.migrate.SCRIPTS)
print(json.dumps([*paths, command.name, callable(command.load()), statuses]))
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The unpacked wheel, built from just what the Dockerfile copies."""
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    admitted = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.M)
    for names in re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE, re.M):
        for name in names.split():
            assert name in admitted
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, source)
    (wheel,) = WheelBuilder(str(source)).build(directory=str(source / "dist"), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    return source, site


def test_the_wheel_holds_every_file_of_the_package_and_every_migration(installed):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {path.relative_to(folder).as_posix() for path in found}

    source, site = installed
    migrations = {f"store/_migrations/{name}" for name in files(source / "migrations")}
    assert files(site / "app") == files(source / "app") | migrations


def test_the_wheel_migrates_and_serves_from_another_folder(installed, tmp_path):
    site = installed[1]
    variables = environment(database_url=f"sqlite:///{tmp_path}/new.db") | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", _USE_THE_PACKAGE], cwd=tmp_path, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    package, migrations, *rest = json.loads(done.stdout)
    assert os.path.commonpath([package, migrations]) == str(site / "app")
    assert rest == ["quakecast", True, [200, 200, 200]]


def test_the_containers_use_commands_and_settings_that_exist():
    for name in ("api", "scheduler"):
        assert CliRunner().invoke(cli, [*SERVICES[name]["command"], "--help"]).exit_code == 0
    named = re.findall(r"QUAKECAST_(\w+)", " ".join([DOCKERFILE, *SERVICES["api"]["environment"]]))
    assert {name.lower() for name in named} <= set(Settings.model_fields)


def test_the_containers_have_no_root_user_and_no_fixed_password():
    assert re.findall(r"^USER (\d+)", DOCKERFILE, re.M) == ["10001"]
    passwords = [v for each in SERVICES.values() for k, v in each["environment"].items() if "PASSWORD" in k]
    assert len(passwords) == 3
    assert all(value.startswith("${POSTGRES_PASSWORD:?") for value in passwords)
    assert "ports" not in SERVICES["database"]


def test_compose_hands_any_variable_to_both_services():
    assert [SERVICES[name]["env_file"] for name in ("api", "scheduler")] == [".env", ".env"]


@pytest.mark.parametrize(
    ("peer", "refused"), [("172.18.0.1", [False, True, False]), ("203.0.113.9", [False, True, True])]
)
def test_in_a_container_each_client_of_a_proxy_has_its_own_allowance(local, peer, refused):
    (trusted,) = re.findall(r"FORWARDED_ALLOW_IPS=(\S+)", DOCKERFILE)
    assert SERVICES["api"]["environment"]["FORWARDED_ALLOW_IPS"] == f"${{FORWARDED_ALLOW_IPS:-{trusted}}}"
    local.configure(costly_per_minute=1)
    client = TestClient(ProxyHeadersMiddleware(create_app(local.service), trusted), client=(peer, 40000))
    replies = [
        client.get(
            f"/v1/regions/valley/events?limit={n + 1}", headers={"x-forwarded-for": f"198.51.100.{host}"}
        )
        for n, host in enumerate((1, 1, 2))
    ]
    assert [reply.status_code == 429 for reply in replies] == refused
