"""Heavy jobs run in processes of their own, so that they never hold up the routes or the polling."""

import json
import logging
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from pydantic import SecretStr

from app.config.regions import RegionConfig
from app.config.settings import Settings, load_settings
from app.errors import QuakecastError
from app.models.registry import MODELS
from app.operations.evaluation.scores import make_retrospective, score_publications
from app.operations.forecasting.fit import fits_due, refit
from app.operations.publishing.publish import days_due, publish
from app.operations.runtime.logs import start_logging
from app.operations.runtime.rehearsal import rehearse_fit
from app.operations.service import Service

log = logging.getLogger("app.operations.runtime.worker")

Job = Literal["publish", "fit-quick", "fit-slow", "score", "retrospective"]


def config_text(settings: Settings) -> str | None:
    """None if there is no configuration file, or it cannot be read."""
    with suppress(OSError, UnicodeError):
        return settings.config.read_text(encoding="utf-8") if settings.config else None
    return None


class Worker:
    """A process that does one job after another, since its start costs more than a small job.

    It ends when its standard input closes, and so with the process that started it.
    """

    def __init__(self, settings: Settings, config: str | None) -> None:
        self.process, self.niceness = _spawn(settings), 0
        self._outcomes: queue.SimpleQueue[bool] = queue.SimpleQueue()
        threading.Thread(target=self._listen, name="worker", daemon=True).start()
        self._send(config)

    def can_do(self, job: Job) -> bool:
        """A process can lower its priority, but not raise it again."""
        return self.niceness <= _niceness(job) and self.process.poll() is None

    def begin(self, job: Job, region: str) -> None:
        self.niceness = _niceness(job)
        self._send([job, region])

    def rehearse(self) -> None:
        """Compile ahead for the first fit. This has no outcome, and a job may be begun meanwhile."""
        self.niceness = _niceness("fit-quick")
        self._send(["fit-quick", None])

    def succeeded(self) -> bool | None:
        """None while the job runs. Tells each outcome once."""
        return None if self._outcomes.empty() else self._outcomes.get()

    def end(self) -> None:
        self.process.kill()
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.close()
        with suppress(subprocess.TimeoutExpired):  # one that waits for a dead disk cannot even be killed
            self.process.wait(5)

    def _send(self, message: object) -> None:
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as lines:
            for line in lines:
                if line.strip() in (b"done", b"failed"):
                    self._outcomes.put(line.strip() == b"done")
        self.process.wait()
        self._outcomes.put(False)


def _niceness(job: Job) -> int:
    return 10 if job in ("publish", "fit-quick") else 19


def _spawn(settings: Settings) -> subprocess.Popen[bytes]:
    chosen = settings.model_dump(exclude_unset=True, exclude_none=True)  # a default must stay one
    values = {f"QUAKECAST_{name.upper()}": value for name, value in chosen.items()}
    texts = {name: v.get_secret_value() if isinstance(v, SecretStr) else str(v) for name, v in values.items()}
    environment = {"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ) | texts
    # -P: a folder named `app` in the working directory is not this package.
    command, pipe = [sys.executable, "-P", "-m", "app.operations.runtime.worker"], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)


def run(job: Job, service: Service, config: RegionConfig) -> None:
    _JOBS[job](service, config)


def _publish(service: Service, config: RegionConfig) -> None:
    for day in days_due(service, service.snapshot(config)):
        publish(service, config, day)


def _fit(service: Service, config: RegionConfig, slow: bool) -> None:
    if names := [name for name in fits_due(service.snapshot(config)) if MODELS[name].slow == slow]:
        refit(service, config, names)


_JOBS: dict[Job, Callable[[Service, RegionConfig], None]] = {
    "publish": _publish,
    "fit-quick": partial(_fit, slow=False),
    "fit-slow": partial(_fit, slow=True),
    "score": score_publications,
    "retrospective": make_retrospective,
}


def _read_orders(orders: "queue.SimpleQueue[Any]") -> None:
    """Ends the process as soon as the scheduler has gone, even amid a job."""
    for line in sys.stdin.buffer:
        if line.endswith(b"\n"):
            orders.put(json.loads(line))
    os._exit(1)


def _service(settings: Settings, config: str | None) -> Service:
    """With the configuration that the scheduler started with: an edit takes effect at the next start."""
    if config is None or config == config_text(settings):
        return Service(settings)
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "regions.toml").write_text(config, encoding="utf-8")
        return Service(settings.model_copy(update={"config": path}))


def _do(job: Job, region: str, settings: Settings, config: str | None) -> bool:
    """Each job has a service of its own, so that no region stays in memory."""
    try:
        with closing(_service(settings, config)) as service:
            run(job, service, service.region(region))
    except Exception as error:
        bug = not isinstance(error, QuakecastError | OSError)
        log.warning("%s: %s failed, and will be tried again. %s", region, job, error, exc_info=bug)
        return False
    return True


def _main() -> None:
    orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_read_orders, args=(orders,), daemon=True).start()
    settings, config, niceness = load_settings(), orders.get(), 0
    start_logging(settings.log_level)
    while True:
        job, region = orders.get()
        if hasattr(os, "nice"):
            os.nice(_niceness(job) - niceness)
            niceness = _niceness(job)
        if region is None:
            with suppress(Exception):  # the fit itself will say what is wrong
                rehearse_fit()
            continue
        sys.stdout.write("\ndone\n" if _do(job, region, settings, config) else "\nfailed\n")
        sys.stdout.flush()


if __name__ == "__main__":
    _main()
