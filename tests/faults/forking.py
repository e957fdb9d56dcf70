"""Starts `quakecast` by forking a process that has imported it already, which saves seconds each time.

The fork is a whole process with its own environment. Its workers start in the ordinary way.
"""

import atexit
import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from tests.support.running import eventually


class Forked:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, environment, log):
        origin, folder = _origin()
        origin.stdin.write(json.dumps([arguments, environment, log]) + "\n")
        origin.stdin.flush()
        self.pid = int(origin.stdout.readline())
        self._status = Path(folder.name, str(self.pid))

    def poll(self):
        return int(self._status.read_text()) if self._status.exists() else None

    def wait(self, timeout=180):
        try:
            eventually(self._status.exists, timeout)
        except AssertionError:
            raise subprocess.TimeoutExpired("quakecast", timeout) from None
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


@cache
def _origin():
    folder = tempfile.TemporaryDirectory(prefix="quakecast-forks-")
    command, pipe = [sys.executable, "-m", __name__, folder.name], subprocess.PIPE
    # A session of its own, so that the exit statuses are still written after Ctrl-C.
    process = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, text=True, cwd=Path(__file__).parents[2], start_new_session=True
    )
    atexit.register(process.communicate)
    return process, folder


def _serve(folder):
    """For each order, one fork runs the command, and another waits to write down its exit status."""
    import app.api.main  # noqa: F401
    from app.cli.main import run
    from app.seismicity.catalog import Catalog
    from app.seismicity.decluster import decluster

    decluster(Catalog.of([0, 1], [35, 35], [-117, -117], [5, 4]), 1.0)  # Numba's first call is slow
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for order in sys.stdin:
        if os.fork():
            continue
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        arguments, environment, log = json.loads(order)
        if pid := os.fork():
            os.write(1, b"%d\n" % pid)
            os.close(1)
            draft = Path(folder, f"{pid}.draft")
            draft.write_text(str(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])))
            draft.rename(draft.with_suffix(""))
            os._exit(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for stream in (1, 2):
            os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
        os.environ.clear()
        os.environ.update(environment)
        sys.argv[1:] = arguments
        run()
        return


if __name__ == "__main__":
    _serve(sys.argv[1])
