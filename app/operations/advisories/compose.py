"""Make one advisory, whether for a request, an issue, a check or a backtest."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from app.models.protocols import WHOLLY_INSIDE
from app.models.reasenberg_jones.regimes import network_at
from app.models.sequence import Sequence
from app.models.sequence_selection import completeness_magnitude
from app.operations.advisories import numbers
from app.operations.advisories.answers import Advisory, Observation, Status, Zone
from app.operations.advisories.evidence import Adviser, Evidence
from app.operations.advisories.wording import advisory_in_words, title_of
from app.operations.answers import earthquakes
from app.operations.forecasting.choice import branching_warning
from app.operations.status import is_stale
from app.scoring.counts import FRACTILE_LEVELS
from app.seismicity.advisory_times import PERIOD_DAYS, next_issue_days, time_frame
from app.seismicity.aftershock_zone import (
    SEQUENCE_DAYS,
    SHADOW_DAYS,
    SHALLOW_KM,
    after,
    epicentral_zone,
    sequence_leaders,
    spread_over,
    within,
)
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import Circle
from app.seismicity.magnitudes import BIN_WIDTH
from app.seismicity.times import iso

MAX_AFTERSHOCKS = 1500
"""The most that an advisory lists."""

_SWARM_RANGE, _SWARM_COUNT = 0.5, 4


def compose(
    evidence: Evidence, sequence: Sequence, adviser: Adviser, withdrawal: str = "", brief: bool = False
) -> Advisory:
    """`withdrawal` is the reason why the region has stopped issuing it, if it has.

    A `brief` one has only what `forecast.json` holds: no band and no duration.
    """
    shock, forecast = sequence.mainshock, adviser.forecast(sequence)
    origin = float(shock.time_days[0])
    seen = within(after(evidence.catalog, origin), sequence.circle)
    completeness = completeness_of(sequence)
    listed = math.ceil(completeness * 10 - 1e-6) / 10
    while len(seen.above(numbers.edge(listed))) > MAX_AFTERSHOCKS:
        listed = round(listed + BIN_WIDTH, 1)
    shown = seen if len(seen) <= MAX_AFTERSHOCKS else seen.above(numbers.edge(listed))

    status, leader, notice = _standing(evidence, shock)
    if withdrawal:
        status, notice = "withdrawn", f"WITHDRAWN: {withdrawal}"
    periods, frame = numbers.periods(sequence, forecast, completeness), time_frame(evidence.at_days - origin)
    upcoming = next_issue_days(origin, evidence.at_days) if status == "active" else None
    issued = evidence.config and shock.magnitude[0] >= evidence.config.advisory_min_magnitude - 1e-9
    advisory = Advisory(
        **_header(evidence, shock, sequence.circle, sequence.min_magnitude),
        status=status,
        see_instead=leader,
        swarm=_is_swarm(sequence),
        model=adviser.name,
        model_version=adviser.version,
        in_sample=adviser.fitted_until_days > evidence.at_days,
        warnings=(
            *evidence.warnings,
            *_warnings(evidence, sequence),
            *branching_warning(forecast.parameters(), 365),
        ),
        completeness_magnitude=completeness,
        time_frame=frame,
        headline=numbers.headline(periods[1]),
        periods=periods,
        fractile_levels=tuple(FRACTILE_LEVELS.tolist()),
        duration=None if brief else numbers.duration(sequence, forecast, listed),
        observations=tuple(
            Observation(each.magnitude, len(seen.above(numbers.edge(each.magnitude))), each.extrapolated)
            for each in periods[0].magnitudes
        ),
        aftershocks=tuple(earthquakes(shown, [False] * len(shown))),
        band=None if brief else numbers.band(sequence, forecast, seen, listed, PERIOD_DAYS[frame]),
        parameters=forecast.parameters(),
        next_issue_at=numbers.to_second(upcoming) if upcoming and issued else None,
    )
    return replace(advisory, summary=advisory_in_words(advisory, notice))


def withdrawn(evidence: Evidence, shock: Catalog, why: str, see_instead: str | None = None) -> Advisory:
    """For an earthquake that has left the catalogue, as it was last known. It has no forecast."""
    advisory = Advisory(
        **_header(evidence, shock, epicentral_zone(shock), float(shock.magnitude[0])),
        status="withdrawn",
        see_instead=see_instead,
        swarm=False,
        model="none",
        model_version="none",
        in_sample=False,
        warnings=evidence.warnings,
    )
    notice = f"WITHDRAWN: {why} Earlier forecasts no longer hold. It was reported as:"
    return replace(advisory, summary=advisory_in_words(replace(advisory, stale=False), notice))


def completeness_of(sequence: Sequence) -> float:
    """Read from the sequence's surroundings or, where they are too quiet, as the USGS assumes it."""
    assumed = network_at(sequence.surroundings.latitude, sequence.surroundings.longitude).magnitude
    return max(completeness_magnitude(sequence.catalog.magnitude) or assumed, sequence.min_magnitude)


def _header(evidence: Evidence, shock: Catalog, circle: Circle, magnitude: float) -> dict[str, Any]:
    mainshock, config = earthquakes(shock, [True])[0], evidence.config
    through = evidence.coverage.through_days(
        max(magnitude, config.region.min_magnitude if config else magnitude)
    )
    return {
        "region": config.name if config else None,
        "event_id": mainshock.id,
        "title": title_of(mainshock),
        "at": iso(evidence.at_days),
        "catalog_through": None if through is None else iso(through),
        "stale": is_stale(evidence.at_days, through),
        "provisional_days": evidence.provisional_days,
        "simulated": bool(config and config.simulated),
        "summary": "",
        "mainshock": mainshock,
        "circle": Zone(**vars(circle)),
    }


def _standing(evidence: Evidence, shock: Catalog) -> tuple[Status, str | None, str]:
    """The status, the earthquake to see instead, and a sentence on it."""
    origin = float(shock.time_days[0])
    peers = evidence.catalog.between(origin - SEQUENCE_DAYS).above(float(shock.magnitude[0]))
    leaders = sequence_leaders(peers)
    row = int(np.flatnonzero((peers.ids == shock.ids[0]) & (peers.time_days == origin))[-1])
    if (head := int(leaders[row])) == row:
        if evidence.at_days - origin <= SEQUENCE_DAYS:
            return "active", None, ""
        return "expired", None, "EXPIRED: this earthquake is over a year old."
    name, size = str(peers.ids[head]), f"M{peers.magnitude[head]:.1f}"
    if head < row:
        return "aftershock", name, f"This is an aftershock of the {size} {name}; see that advisory."
    return (
        "superseded",
        name,
        f"SUPERSEDED: a larger earthquake, the {size} {name}, has followed; see its advisory.",
    )


def _is_swarm(sequence: Sequence) -> bool:
    """Four or more earthquakes within half a unit of the largest, from a month before the mainshock."""
    events = within(sequence.catalog.between(sequence.mainshock.time_days[0] - SHADOW_DAYS), sequence.circle)
    return len(events.above(events.magnitude.max(initial=0) - _SWARM_RANGE)) >= _SWARM_COUNT


def _warnings(evidence: Evidence, sequence: Sequence) -> Iterator[str]:
    shock, config = sequence.mainshock, evidence.config
    if shock.depth_km[0] > SHALLOW_KM:
        yield (
            f"The earthquake is {shock.depth_km[0]:.0f} km deep. Deep earthquakes mostly have fewer "
            "aftershocks than shallow ones, and the forecast's record is for shallow ones."
        )
    if config and (inside := config.region.surrounds(*spread_over(sequence.circle)).mean()) < WHOLLY_INSIDE:
        yield (
            f"{1 - inside:.0%} of the circle lies beyond what {config.name} collects. Aftershocks there are "
            "not seen, so the counts so far and the forecast may be too low."
        )
    origin, magnitude = float(shock.time_days[0]), sequence.min_magnitude
    through = sequence.coverage.through_days(magnitude) or origin
    if (missing := sum(b - a for a, b in sequence.coverage.holes(magnitude, origin, through))) >= 1 / 24:
        yield f"The catalogue lacks {missing:.3g} days since the earthquake, which do not count as quiet."
