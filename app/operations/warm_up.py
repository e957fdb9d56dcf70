"""Read the catalogues and fits before the first request asks for them."""

from contextlib import suppress

from app.errors import QuakecastError
from app.operations.forecast import forecast
from app.operations.moment import moment_at
from app.operations.service import Service


def warm_up(service: Service) -> None:
    """What is in memory can still be served should the database go away."""
    for config in service.config.regions.values():
        with suppress(QuakecastError):
            moment = moment_at(service, config)
            forecast(moment)
            for name in moment.fits:
                moment.fit(name)
