"""Cut from a catalogue what a forecast of one sequence is made from."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.models.reasenberg_jones.regimes import WORLD_MAGNITUDE, network_at
from app.models.sequence import NEIGHBOURHOOD_KM, Sequence
from app.seismicity.aftershock_zone import (
    SHADOW_DAYS,
    SHALLOW_KM,
    after,
    aftershock_zone,
    epicentral_zone,
    isolated,
    spread_over,
    within,
)
from app.seismicity.arrays import Bools, Floats, bin_index
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.geodesy import Circle
from app.seismicity.history import History
from app.seismicity.magnitudes import BIN_WIDTH
from app.seismicity.times import DAYS_PER_YEAR

HISTORY_DAYS = 10 * DAYS_PER_YEAR
"""How far before the mainshock a sequence's catalogue reaches."""
MAX_EVENTS = 5000

Collects = Callable[[Floats, Floats], Bools]
"""Whether a catalogue takes in the earthquakes at each latitude and longitude."""

_LEAD_IN_DAYS = 90.0
_FEWEST_EVENTS, _FEWEST_FOR_PEAK = 5, 50


def mainshocks_of(history: History, min_magnitude: float, start_days: float, end_days: float) -> Catalog:
    """The region's shallow mainshocks whose circle touches no larger one's from the 30 days before."""
    large = history.catalog.above(min_magnitude).between(start_days - SHADOW_DAYS, end_days)
    inside = history.region.grid.locate(large.latitude, large.longitude) >= 0
    return large[isolated(large) & inside & ~(large.depth_km > SHALLOW_KM)].between(start_days)


def surroundings_of(mainshock: Catalog, radius_km: float | None = None) -> Circle:
    """The places whose earthquakes bear on a sequence, wherever its circle comes to lie."""
    zone = epicentral_zone(mainshock)
    reach_km = max(min(3 * zone.radius_km, 2 * zone.radius_km + 500), zone.radius_km + (radius_km or 0))
    return replace(zone, radius_km=max(reach_km + 100, NEIGHBOURHOOD_KM))


def select_sequence(
    catalog: Catalog,
    coverage: Coverage,
    mainshock: Catalog,
    at_days: float,
    provisional_days: float = 0.0,
    radius_km: float | None = None,
    collects: Collects | None = None,
) -> Sequence:
    """The sequence of `mainshock`, one row of `catalog`, with nothing later than `at_days`.

    It reaches down to the magnitude of completeness and back ten years. Where that makes more than
    `MAX_EVENTS`, the oldest go first, and then the smallest. Without `collects`, every place was watched.
    """
    origin, surroundings = float(mainshock.time_days[0]), surroundings_of(mainshock, radius_km)
    nearby = within(after(catalog, origin - HISTORY_DAYS, at_days), surroundings)
    network = network_at(surroundings.latitude, surroundings.longitude)
    circle = aftershock_zone(mainshock, after(nearby, origin).above(network.centroid_magnitude))

    recent = nearby.between(origin - _LEAD_IN_DAYS)
    expected = min(network.magnitude, WORLD_MAGNITUDE)
    collected = min((s.min_magnitude for s in coverage.spans if s.end_days >= origin), default=expected)
    neighbourhood = replace(surroundings, radius_km=NEIGHBOURHOOD_KM)
    smallest = max(
        min(_completeness_before(within(nearby, neighbourhood), origin) or expected, expected), collected
    )
    while len(recent.above(smallest)) > MAX_EVENTS:
        smallest = round(smallest + BIN_WIDTH, 2)
    smallest = min(smallest, float(mainshock.magnitude[0]))

    events = nearby.above(smallest)
    start = float(events.time_days[-MAX_EVENTS]) if len(events) > MAX_EVENTS else origin - HISTORY_DAYS
    spans = (
        replace(span, start_days=max(span.start_days, start))
        for span in coverage.until(at_days).spans
        if span.end_days >= start
    )
    return Sequence(
        mainshock,
        replace(circle, radius_km=radius_km) if radius_km else circle,
        at_days,
        events.between(min(start, origin)),
        surroundings,
        smallest,
        Coverage(tuple(spans)),
        provisional_days,
        float(collects(*spread_over(neighbourhood)).mean()) if collects else 1.0,
    )


def _completeness_before(events: Catalog, origin_days: float) -> float | None:
    """From the earlier events if they suffice, so that the sequence does not change its own model."""
    earlier = events.between(end_days=origin_days)
    return completeness_magnitude((earlier if len(earlier) >= _FEWEST_FOR_PEAK else events).magnitude)


def completeness_magnitude(magnitude: Floats) -> float | None:
    """The commonest magnitude plus 0.2 (maximum curvature; Woessner and Wiemer, 2005).

    A catalogue that is commonest within a bin of its smallest magnitude was cut above its completeness.
    Under 50 events have no clear peak, so it is put 0.2 below their median. Under five give None.
    """
    if len(magnitude) < _FEWEST_FOR_PEAK:
        return round(float(np.median(magnitude)) - 0.2, 1) if len(magnitude) >= _FEWEST_EVENTS else None
    bins = bin_index(magnitude, -BIN_WIDTH / 2, BIN_WIDTH)
    commonest = int(np.bincount(bins - bins.min()).argmax())
    if commonest <= 1:
        return math.floor(float(magnitude.min()) * 20 + 1e-6) / 20
    return round(float(bins.min() + commonest + 2) * BIN_WIDTH, 1)
