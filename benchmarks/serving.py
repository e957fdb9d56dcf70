"""The forecast route under load, idle and beside a fit and a publication; and the server's memory."""

import os
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil

from app.config.settings import Settings
from app.operations.runtime.worker import Worker
from benchmarks.harness import Result, at_most
from benchmarks.installation import fitted_copy, start
from benchmarks.load import Load, load
from tests.support.running import Server, eventually, free_port

REGION = "/v1/regions/california"
FORECAST = f"{REGION}/forecast"
SECONDS = 10


def run() -> list[Result]:
    settings = fitted_copy("serving")
    _visit_everything(settings)  # fills the compiled-code cache, whose making takes memory of its own
    megabytes = _visit_everything(settings)
    with Server("--no-scheduler", **settings) as server:
        body = server.get(FORECAST).text
        load(server.port, FORECAST, 3)
        idle, constant = load(server.port, FORECAST, SECONDS), _constant(body)
        fitting = start("serving", "fit", "--model", "etas")
        publishing = Worker(Settings(**settings | {"config": None}), None)
        publishing.begin("publish", "california")
        try:
            busy = load(server.port, FORECAST, SECONDS)
            assert fitting.poll() is None, "the fit ended before the load did"
            server.json_when_ready(f"{REGION}/publications/latest")
        finally:
            publishing.end()
            fitting.kill()
            fitting.wait()
    assert idle.errors == busy.errors == constant.errors == 0, "some requests failed"
    rates = idle.per_second, constant.per_second, "/s", idle.per_second / constant.per_second
    return [
        Result("`…/forecast` for now, 64 connections", "FastAPI, the same bytes as a constant", *rates, 0.7),
        at_most(
            "Its p99 while a fit and a publication run", "Itself when idle", busy.p99_ms, idle.p99_ms, "ms", 3
        ),
        at_most("The server's memory, after every model has answered", "The limit", megabytes, 500, "MB", 1),
    ]


def _constant(body: str) -> Load:
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "uvicorn",
        "benchmarks.constant_app:app",
        f"--port={port}",
        "--log-level=error",
        "--no-access-log",
    ]

    def answers() -> bool:
        with suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{port}{FORECAST}", trust_env=False).text == body
        return False

    with subprocess.Popen(command, env=os.environ | {"CONSTANT_BODY": body}) as process:
        try:
            eventually(answers)
            return load(port, FORECAST, SECONDS)
        finally:
            process.terminate()


def _visit_everything(settings: dict[str, str]) -> float:
    """The resident memory in MB once each model and each kind of route has been asked."""
    with Server("--no-scheduler", **settings) as server:
        paths = ["history", "events", "hotspots", "window", "scores", "outlines", "forecast?at=2019-07-05"]
        paths += [
            "probability?latitude=34&longitude=-118",
            *(f"rate-map?format={name}" for name in ("csep", "geojson", "png")),
        ]
        for model in server.json_when_ready(f"{REGION}/models")["models"]:
            routes = {"when": "forecast", "where": "rate-map"}
            paths += [f"{routes[answer]}?model={model['name']}" for answer in model["answers"]]
        for path in paths:
            server.get(f"{REGION}/{path}").raise_for_status()
        return psutil.Process(server.process.pid).memory_info().rss / 1e6
