"""Read the catalogues and fits before a request asks for them."""

import threading
from contextlib import suppress

from app.errors import NotReady
from app.operations.forecasting.context import context_at
from app.operations.forecasting.forecast import forecast
from app.operations.runtime.logs import Complaints
from app.operations.service import Service


def keep_warm(service: Service, stop: threading.Event) -> None:
    """What is in memory can still be served should the database go away, even by an idle process."""
    complaints, warmed = Complaints(), set[str]()
    while True:
        for name, config in service.config.regions.items():
            with complaints.surviving(f"reading {name}"), suppress(NotReady):
                context = context_at(service, config)
                if name not in warmed:  # the first forecast also loads the compiled code
                    forecast(context)
                    warmed.add(name)
                for model in context.fits:
                    context.fit(model)
        if stop.wait(max(service.settings.poll_seconds, 1.0)):
            return
