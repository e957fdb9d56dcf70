"""Read the catalogues and fits before a request asks for them."""

import threading
from contextlib import suppress

from app.errors import NotReady
from app.operations.caches import FEW_REGIONS
from app.operations.forecasting.context import context_at
from app.operations.forecasting.forecast import forecast
from app.operations.runtime.logs import Complaints
from app.operations.runtime.rehearsal import rehearse_news
from app.operations.service import Service


def keep_warm(service: Service, stop: threading.Event) -> None:
    """Load the first few regions, and keep current whichever are in memory.

    Those can still be served should the database go away, even by an idle process.
    """
    complaints, cold = Complaints(), set(list(service.config.regions)[:FEW_REGIONS])
    with complaints.surviving("compiling"):
        rehearse_news()
    while True:
        for name, config in service.config.regions.items():
            with complaints.surviving(f"reading {name}"), suppress(NotReady):
                if name in cold:  # the first forecast also loads the compiled code
                    forecast(context_at(service, config))
                    cold.remove(name)
                if service.caches.holds(name):
                    snapshot = service.overview(config)
                    for versions in snapshot.fits.values():
                        service.load(snapshot, versions[-1])
            if stop.is_set():
                return
        service.caches.shrink()
        if stop.wait(max(service.settings.poll_seconds, 1.0)):
            return
