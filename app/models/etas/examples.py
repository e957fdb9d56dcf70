"""Past sequences with their outcomes, kept in a form that any kernel forecasts in a few milliseconds."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.models.branching.areas import shares_within
from app.models.branching.forecast import Forecast
from app.models.branching.model import Past
from app.models.counts import CountDistribution
from app.models.etas.filtering import STATE, add_totals, run_filter
from app.models.etas.generic import Activity, Generic
from app.models.etas.kernel import LARGE
from app.models.etas.model import DOUBT
from app.models.etas.network import Network
from app.models.etas.pairs import EVENT, Observed, Records, describe
from app.models.etas.posterior import sources_of
from app.models.etas.productivity_map import Residual
from app.models.protocols import WHOLLY_INSIDE
from app.models.sequence_selection import mainshocks_of, select_sequence
from app.seismicity.advisory_times import DEFAULT_LAGS_DAYS, PERIOD_DAYS, WEEK_DAYS, period_start_days
from app.seismicity.aftershock_zone import after, spread_over, within
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Interval
from app.seismicity.geodesy import Circle
from app.seismicity.history import History
from app.seismicity.magnitudes import BIN_WIDTH

_MOST_SEQUENCES, _MOST_EVENTS = 1800, 500_000
_FIRST_POLL_DAYS, _GREAT = 2 / 1440, 2.5
"""A shock this far above completeness is forecast at once too, since its first hour tells so much."""
_HIGHEST_COUNTED = 5
_OTHER_DAYS = [days for days in PERIOD_DAYS.values() if days != WEEK_DAYS]


class Issue(NamedTuple):
    """One advisory of a sequence."""

    past: Past
    known: int
    """How many of the sequence's events had happened."""
    circle: Circle
    by_scale: Floats
    """Their `shares_within` the circle."""
    start_days: float
    counts: dict[float, dict[float, int]]
    """What came, by the length of the period and by the lower edge of the magnitude."""


@dataclass(frozen=True, eq=False)
class Example:
    """One sequence, at each of the usual lags."""

    mainshock: Catalog
    activity: Activity
    observed: Observed
    events: Catalog
    records: Records
    issues: list[Issue]
    first_week: Issue
    """From the moment of the mainshock, counting all that the catalogue holds."""
    anomaly: float = 0.0
    """In a map that has not seen this sequence."""

    @property
    def magnitude(self) -> float:
        """The mainshock's."""
        return float(self.mainshock.magnitude[0])

    def residual(self, generic: Generic) -> Residual:
        """How much richer the `first_week` was than forecast."""
        return Residual.of(*replace(self, issues=[self.first_week]).forecasts(generic)[0])

    def forecasts(self, generic: Generic) -> list[tuple[CountDistribution, int]]:
        """Each period's forecast, as an advisory would give it, with the count that came."""
        member, pairs = generic.at(self.activity, self.anomaly, self.magnitude), []
        state, shape = np.zeros(len(self.events), STATE), (len(self.events), 2)
        run_filter(member, self.observed, self.events, 0, self.records, state, np.zeros(shape))
        for past, known, circle, by_scale, start_days, counts in self.issues:
            learnt = self.records[:known], state[:known], np.zeros((known, 2))
            add_totals(*learnt, 0, known)
            sources = sources_of(member, self.observed, past, self.events[:known], *learnt)
            shares = sources.in_circle(circle, by_scale)
            for days, came in counts.items():
                forecast = Forecast(sources, start_days - past.seen_days, days, member.network.edge, DOUBT)
                pairs += [(forecast.counts_within(shares, circle.area_km2, m), n) for m, n in came.items()]
        return pairs


def examples_of(history: History, network: Network, period: Interval) -> list[Example]:
    """The latest sequences of a period, with nothing from after it. If memory runs short, the largest."""
    shocks = mainshocks_of(history, network.completeness + LARGE, *period)[-_MOST_SEQUENCES:]
    history = history.covered(history.coverage.until(period[1]))
    examples, events = [], 0
    for row in np.argsort(-shocks.magnitude, kind="stable").tolist():
        if example := _example(history, network, shocks[row : row + 1], turn=row):
            examples.append(example)
            if (events := events + len(example.events)) > _MOST_EVENTS:
                break
    return examples


def _example(history: History, network: Network, shock: Catalog, turn: int) -> Example | None:
    """Each issue is scored on its week and, by turns, on one of the other periods, where they are covered.

    The magnitudes are those of an advisory, from the smallest that the catalogue holds up to M5. None for a
    sequence whose weeks or circle the catalogue does not cover.
    """
    origin, coverage = float(shock.time_days[0]), history.coverage
    last_days = origin + max(DEFAULT_LAGS_DAYS)
    if coverage.holes(network.completeness, origin, last_days + WEEK_DAYS + 1):
        return None
    whole = select_sequence(history.catalog, coverage, shock, last_days, collects=history.region.surrounds)
    if history.region.surrounds(*spread_over(whole.circle)).mean() < WHOLLY_INSIDE:
        return None
    magnitude = max(whole.min_magnitude, network.completeness)
    events = whole.catalog.above(magnitude)
    lowest = math.ceil(magnitude - BIN_WIDTH)
    edges = [max(n - BIN_WIDTH / 2, magnitude) for n in range(lowest, max(lowest, _HIGHEST_COUNTED) + 1)]
    span, share = (-np.inf, last_days), network.share_from(magnitude)
    observed = Observed.of(whole.surroundings, whole.coverage, magnitude, span, share)
    records = np.zeros(len(events), EVENT)
    describe(events, 0, network, observed, records)

    def issue(at_days: float, start: float, lengths: tuple[float, ...], edges: list[float]) -> Issue:
        circle = select_sequence(whole.catalog, coverage, shock, at_days).circle
        known = after(events, -np.inf, at_days)
        later = within(after(history.catalog, start, start + max(lengths)), circle)
        counts = {
            days: {edge: len(after(later, start, start + days).above(edge)) for edge in edges}
            for days in lengths
            if not coverage.holes(magnitude, start, start + days)
        }
        past = Past.at(whole.catalog, whole.coverage, magnitude, at_days, 0.0)
        by_scale = shares_within(circle, known.latitude, known.longitude)
        return Issue(past, len(known), circle, by_scale, start, counts)

    issues = []
    at_once = [_FIRST_POLL_DAYS] if shock.magnitude[0] >= network.completeness + _GREAT else []
    for number, lag in enumerate((*DEFAULT_LAGS_DAYS, *at_once)):
        lengths = WEEK_DAYS, _OTHER_DAYS[(turn + number) % len(_OTHER_DAYS)]
        issues.append(issue(origin + lag, period_start_days(origin, origin + lag), lengths, edges))
    first_week = issue(origin, origin, (WEEK_DAYS,), [network.edge_at(magnitude)])
    return Example(shock, Activity.of(whole, network), observed, events, records, issues, first_week)
