"""A real PostgreSQL for tests, run from the system's own programs on a scratch folder."""

import itertools
import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import pytest

from tests.support.running import eventually, free_port

__all__ = ["database_url", "postgres", "postgres_url"]

_OPTIONS = {
    "listen_addresses": "127.0.0.1",
    "unix_socket_directories": "",
    "fsync": "off",
    "shared_buffers": "16MB",
    "autovacuum": "off",
}

DEBIAN_VERSIONS = Path("/usr/lib/postgresql")


class NotInstalled(Exception):
    pass


def find_programs():
    """The folder of `initdb` and `postgres`. A client's installation has a folder too, but no server."""
    for folder in _likely_folders():
        if all(shutil.which(name, path=folder) for name in ("initdb", "postgres")):
            return folder
    raise NotInstalled(
        f"no PostgreSQL server on PATH, in `pg_config --bindir` or in {DEBIAN_VERSIONS}: "
        "install one, such as Debian's `postgresql`"
    )


def _likely_folders():
    if server := shutil.which("postgres"):
        yield Path(server).resolve().parent
    if pg_config := shutil.which("pg_config"):
        answer = subprocess.run([pg_config, "--bindir"], capture_output=True, text=True)
        if answer.returncode == 0:
            yield Path(answer.stdout.strip())
    yield from sorted(DEBIAN_VERSIONS.glob("[0-9]*/bin"), key=lambda f: -float(f.parent.name))


class Postgres:
    """One server on a loopback port, which asks for a password. It runs for the length of a `with` block."""

    def __init__(self):
        self._bin = find_programs()
        self.password = secrets.token_hex(12)
        self._numbers = itertools.count()
        self._process = None

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="quakecast-postgres-"))
        try:
            self._initialise()
            for _ in range(5):  # another process may take the port first
                self.port = free_port()
                if self._launch():
                    return self
            raise AssertionError((self._folder / "log").read_text())
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        """After `stop`: the same data on the same port."""
        assert self._process or self._launch(), (self._folder / "log").read_text()

    def stop(self):
        """Drops every connection."""
        if self._process:
            self._process.send_signal(signal.SIGINT)
            self._process.wait()
            self._process = None

    @contextmanager
    def frozen(self):
        """Connections stay open, and nothing answers."""
        server = psutil.Process(self._process.pid)
        server.suspend()
        processes = [server, *server.children()]
        try:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.suspend()
            yield
        finally:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    def url(self, database="postgres"):
        return f"postgresql://quakecast:{self.password}@127.0.0.1:{self.port}/{database}"

    def execute(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    @contextmanager
    def database(self):
        """The URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        try:
            yield self.url(name)
        finally:
            if self._process:
                self.execute(f"DROP DATABASE {name} WITH (FORCE)")

    def _initialise(self):
        (self._folder / "password").write_text(self.password)
        self._account = {"cwd": self._folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            self._account |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (self._folder, *self._folder.rglob("*")):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        options = "--username=quakecast --pwfile=password --auth=scram-sha-256 --encoding=UTF8 --no-locale"
        command = [self._bin / "initdb", "--pgdata=data", "--no-sync", *options.split()]
        done = subprocess.run(command, capture_output=True, text=True, **self._account)
        assert done.returncode == 0, done.stderr

    def _launch(self):
        options = [f"--{name}={value}" for name, value in (_OPTIONS | {"port": self.port}).items()]
        with open(self._folder / "log", "ab") as log:
            self._process = subprocess.Popen(
                [self._bin / "postgres", "-D", "data", *options], stdout=log, stderr=log, **self._account
            )
        eventually(lambda: self._process.poll() is not None or self._answers(), what="PostgreSQL")
        if self._process.poll() is not None:
            self._process = None
        return self._process is not None

    def _answers(self):
        try:
            psycopg.connect(self.url(), connect_timeout=2).close()
        except psycopg.OperationalError:
            return False
        return True


@pytest.fixture(scope="session")
def postgres():
    """The test process's server. A test that stops it must start it again."""
    try:
        server = Postgres()
    except NotInstalled as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
    with server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    with postgres.database() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'quakecast.db'}"
    return request.getfixturevalue("postgres_url")
