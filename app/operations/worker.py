"""Heavy jobs run in processes of their own, so that they never hold up the routes or the polling."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Literal, cast

from pydantic import SecretStr

from app.config.regions import RegionConfig
from app.config.settings import Settings
from app.errors import QuakecastError
from app.models.registry import MODELS
from app.operations.fit import fit_models, fits_due
from app.operations.logs import start_logging
from app.operations.publish import days_due, publish
from app.operations.scores import make_retrospective, score_publications
from app.operations.service import Service

log = logging.getLogger("app.operations.worker")

Job = Literal["publish", "fit-quick", "fit-slow", "score", "retrospective"]


def start(job: Job, region: str, settings: Settings) -> subprocess.Popen[bytes]:
    """The process ends when its standard input closes, and so with the process that started it."""
    values = {f"QUAKECAST_{name.upper()}": value for name, value in settings if value is not None}
    texts = {name: v.get_secret_value() if isinstance(v, SecretStr) else str(v) for name, v in values.items()}
    environment = {"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ) | texts
    # -P: a folder named `app` in the working directory is not this package.
    command = [sys.executable, "-P", "-m", "app.operations.worker", job, region]
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True)


def run(job: Job, service: Service, config: RegionConfig) -> None:
    _JOBS[job](service, config)


def _publish(service: Service, config: RegionConfig) -> None:
    for day in days_due(service, service.snapshot(config)):
        publish(service, config, day)


def _fit(service: Service, config: RegionConfig, slow: bool) -> None:
    if names := [name for name in fits_due(service.snapshot(config)) if MODELS[name].slow == slow]:
        fit_models(service, config, names)


_JOBS: dict[Job, Callable[[Service, RegionConfig], None]] = {
    "publish": _publish,
    "fit-quick": partial(_fit, slow=False),
    "fit-slow": partial(_fit, slow=True),
    "score": score_publications,
    "retrospective": make_retrospective,
}


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _main(job: str, region: str) -> int:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    service = Service()
    start_logging(service.settings.log_level)
    if hasattr(os, "nice"):
        os.nice(10 if job in ("publish", "fit-quick") else 19)
    try:
        run(cast(Job, job), service, service.region(region))
    except QuakecastError as error:
        log.warning("%s: %s failed, and will be tried again. %s", region, job, error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
