"""Heavy jobs run in processes of their own, so that they never hold up the routes or the polling."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, cast

from pydantic import SecretStr

from app.config.regions import RegionConfig
from app.config.settings import Settings, load_settings
from app.errors import QuakecastError
from app.models.registry import MODELS
from app.operations.evaluation.scores import make_retrospective, score_publications
from app.operations.forecasting.fit import fits_due, refit
from app.operations.publishing.publish import days_due, publish
from app.operations.runtime.logs import start_logging
from app.operations.service import Service

log = logging.getLogger("app.operations.runtime.worker")

Job = Literal["publish", "fit-quick", "fit-slow", "score", "retrospective"]


def config_text(settings: Settings) -> str | None:
    """None if there is no configuration file, or it cannot be read."""
    with suppress(OSError, UnicodeError):
        return settings.config.read_text(encoding="utf-8") if settings.config else None
    return None


def start(job: Job, region: str, settings: Settings, config: str | None) -> subprocess.Popen[bytes]:
    """The process ends when its standard input closes, and so with the process that started it."""
    chosen = settings.model_dump(exclude_unset=True, exclude_none=True)  # a default must stay one
    values = {f"QUAKECAST_{name.upper()}": value for name, value in chosen.items()}
    texts = {name: v.get_secret_value() if isinstance(v, SecretStr) else str(v) for name, v in values.items()}
    environment = {"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ) | texts
    # -P: a folder named `app` in the working directory is not this package.
    command = [sys.executable, "-P", "-m", "app.operations.runtime.worker", job, region]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True)
    assert process.stdin is not None
    with suppress(BrokenPipeError):
        process.stdin.write(json.dumps(config).encode() + b"\n")
        process.stdin.flush()
    return process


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


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _service(settings: Settings, config: str | None) -> Service:
    """With the configuration that the scheduler started with: an edit takes effect at the next start."""
    if config is None or config == config_text(settings):
        return Service(settings)
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "regions.toml").write_text(config, encoding="utf-8")
        return Service(settings.model_copy(update={"config": path}))


def _main(job: str, region: str) -> int:
    if not (line := sys.stdin.buffer.readline()).endswith(b"\n"):
        return 1
    threading.Thread(target=_end_with_parent, daemon=True).start()
    settings = load_settings()
    start_logging(settings.log_level)
    if hasattr(os, "nice"):
        os.nice(10 if job in ("publish", "fit-quick") else 19)
    try:
        with closing(_service(settings, json.loads(line))) as service:
            run(cast(Job, job), service, service.region(region))
    except (QuakecastError, OSError) as error:
        log.warning("%s: %s failed, and will be tried again. %s", region, job, error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
