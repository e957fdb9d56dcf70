"""The real `quakecast` command, as a process of its own."""

import os
import socket
import subprocess
import sys
import tempfile
import time

import httpx


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(**settings):
    """This process's environment, in which the event service is on loopback, with more settings."""
    return dict(os.environ) | {f"QUAKECAST_{name.upper()}": str(value) for name, value in settings.items()}


def quakecast(*arguments, **settings):
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=600)


def eventually(condition, seconds=180, what="a condition"):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


class Server:
    """`quakecast serve` on a free loopback port, for the length of a `with` block."""

    def __init__(self, *arguments, **settings):
        self.port = settings.pop("port", None) or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [sys.executable, "-m", "app", "serve", *map(str, arguments)]
        self._environment = environment(port=self.port, **settings)

    def __enter__(self):
        self._log = tempfile.NamedTemporaryFile("ab")
        self.process = self._start()
        self.client = httpx.Client(base_url=self.url, timeout=180, trust_env=False)
        try:
            eventually(self._answers, what="the server")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        self.client.close()
        self.process.terminate()
        try:
            self.process.wait(30)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        if error and error[0]:
            sys.stderr.write(self.log)
        self._log.close()

    @property
    def log(self):
        with open(self._log.name, encoding="utf-8", errors="replace") as file:
            return file.read()

    def get(self, path, **query):
        return self.client.get(path, params=query or None)

    def json_when_ready(self, path, **query):
        def answer():
            reply = self.get(path, **query)
            return reply.status_code == 200 and reply.json()

        return eventually(answer, what=path)

    def _start(self):
        return subprocess.Popen(self._command, env=self._environment, stdout=self._log, stderr=self._log)

    def _answers(self):
        assert self.process.poll() is None, self.log
        try:
            return self.get("/healthz").status_code == 200
        except httpx.TransportError:
            return False
