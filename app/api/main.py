"""The ASGI application. Importing this module starts nothing."""

import multiprocessing
import os
import signal
import threading
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from starlette.concurrency import run_in_threadpool

from app import __version__
from app.api.caching import Caching
from app.api.crowd import Crowd
from app.api.docs import DESCRIPTION, add_docs
from app.api.limits import Limiter
from app.api.metrics import registry_of
from app.api.problems import handle_errors
from app.api.routers import (
    advisories,
    events,
    forecasts,
    maps,
    models,
    places,
    probes,
    publications,
    regions,
    shaking,
    studies,
)
from app.operations.runtime.logs import start_logging
from app.operations.runtime.schedule import Scheduler
from app.operations.runtime.warm_up import keep_warm
from app.operations.service import Service
from app.web import add_dashboard


def create_app(service: Service | None = None, scheduler: bool = False) -> FastAPI:
    """With `scheduler`, one starts and stops with the app."""
    service = service or Service()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        running = app.state.scheduler = Scheduler(service) if scheduler else None
        if running:
            running.start()
        stop = threading.Event()
        warming = threading.Thread(target=keep_warm, args=(service, stop), daemon=True)
        warming.start()
        try:
            yield
        finally:
            stop.set()
            if running:
                await run_in_threadpool(running.stop)
            service.database.interrupt()  # a request whose client has gone may still wait for it
            await run_in_threadpool(warming.join, 5)
            service.close()

    app = FastAPI(
        title="Quakecast",
        version=__version__,
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    replies: Counter[int] = Counter()
    app.state.service, app.state.metrics = service, registry_of(service, replies)
    app.state.scheduler = None
    for resource in (
        regions,
        forecasts,
        advisories,
        maps,
        shaking,
        events,
        places,
        models,
        publications,
        studies,
        probes,
    ):
        app.include_router(resource.router)
    handle_errors(app)
    add_docs(app)
    add_dashboard(app)
    limiter = Limiter(service.settings.costly_per_minute)
    app.add_middleware(Crowd, limiter=limiter)
    app.add_middleware(Caching, service=service, limiter=limiter, replies=replies)
    app.add_middleware(
        CORSMiddleware,
        allow_origins=[origin.strip() for origin in service.settings.cors_origins.split(",")],
        allow_methods=["GET", "HEAD"],
        allow_headers=["If-None-Match"],
        expose_headers=["ETag", "Retry-After", "X-Quakecast-Simulated", "X-Quakecast-Stale"],
    )
    return app


def _worker_app(scheduler: bool = True) -> FastAPI:
    """What each of uvicorn's workers runs."""
    service = Service()
    start_logging(service.settings.log_level)
    threading.Thread(target=_end_with_supervisor, daemon=True).start()
    return create_app(service, scheduler)


def _end_with_supervisor() -> None:
    """Left alone, the workers of a killed supervisor would keep its port and the lead."""
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)


def _worker_app_without_scheduler() -> FastAPI:
    return _worker_app(scheduler=False)
