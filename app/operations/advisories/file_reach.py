"""The times, magnitudes and places that a catalogue file reaches, which only its events can show.

What a file leaves out must not pass for quiet, since that would lower an advisory.
"""

import numpy as np

from app.models.sequence_selection import Collects
from app.seismicity import file_coverage, silence
from app.seismicity.aftershock_zone import after
from app.seismicity.arrays import Bools, Floats
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.geodesy import unwrap

_STRAYS = 0.01
_FEWEST_EVENTS, _LEAST_STEP = 10, 0.45


def coverage_of(catalog: Catalog, mainshock: Catalog) -> Coverage:
    """From the first event to the last but for long silences, and from the least magnitude but for strays.

    A file may join a history of large earthquakes to all of one sequence, so the history has its own floor.
    Its stretches that lack the events near that floor are left out.
    """
    first, last = catalog.time_days[[0, -1]].tolist()
    origin = float(mainshock.time_days[0])
    before, floor = catalog.between(end_days=origin), min(_floor(catalog), _floor(catalog.between(origin)))
    spans = [Span(first, last, floor)]
    if len(before) >= _FEWEST_EVENTS and _floor(before) >= floor + _LEAST_STEP:
        spans = [Span(first, origin, _floor(before)), Span(origin, last, floor)]
    thin = file_coverage.lacking(before.time_days, before.magnitude, spans[0].min_magnitude)
    holes = [*silence.silences(catalog.time_days, first, last), *((a, min(b, origin)) for a, b in thin)]
    return Coverage(tuple(piece for span in spans for piece in span.without(holes)))


def extent_of(catalog: Catalog, mainshock: Catalog) -> Collects:
    """The smallest box that holds the events up to the mainshock, even across 180°."""
    earlier, centre = after(catalog, -np.inf, float(mainshock.time_days[0])), float(mainshock.longitude[0])

    def collects(latitude: Floats, longitude: Floats) -> Bools:
        pairs = (latitude, earlier.latitude), (unwrap(longitude, centre), unwrap(earlier.longitude, centre))
        return np.asarray(np.all([(seen.min() <= asked) & (asked <= seen.max()) for asked, seen in pairs], 0))

    return collects


def _floor(events: Catalog) -> float:
    return float(np.quantile(events.magnitude, _STRAYS, method="lower"))
