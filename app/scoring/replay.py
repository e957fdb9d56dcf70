"""The times at which a backtest forecasts, each with the history as it then stood."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.scoring.plan import Plan
from app.scoring.shocks import Shock
from app.seismicity.catalog import reaches
from app.seismicity.history import History, Target
from app.seismicity.timeline import Timeline


class ForecastTime(NamedTuple):
    """A time in days since 1970, what was known then, and which forecasts are due."""

    at_days: float
    history: History
    daily: bool
    """Whether a scheduled forecast is due."""
    origins_days: list[float]
    """The origin times of the earthquakes that have just become known."""
    shocks: list[Shock]
    """The large shocks of which this is one of the lags."""

    def follows(self, target: Target) -> bool:
        """Whether one of those earthquakes is a target by the labels of this time."""
        if not self.origins_days:
            return False
        times = self.history.targets(target).time_days
        return any(times.searchsorted(t) < times.searchsorted(t, side="right") for t in self.origins_days)


def forecast_times(
    timeline: Timeline, plan: Plan, after_events: bool, shocks: Sequence[Shock] = ()
) -> Iterator[ForecastTime]:
    """Each day of the plan, the lags of `shocks` and, if asked, each arrival of a forecast earthquake."""
    daily = set(plan.times_days.tolist())
    arrivals = _arrivals(timeline, plan) if after_events else {}
    lags: dict[float, list[Shock]] = {}
    for shock in shocks:
        lags.setdefault(shock.at_days, []).append(shock)
    times = sorted(daily | arrivals.keys() | lags.keys())
    for time, history in zip(times, timeline.replay(np.array(times), plan.hindsight), strict=True):
        yield ForecastTime(time, history, time in daily, arrivals.get(time, []), lags.get(time, []))


def _arrivals(timeline: Timeline, plan: Plan) -> dict[float, list[float]]:
    """Origin times, by the time at which each event was first known to be in a cell and large enough."""
    if plan.hindsight:
        timeline = Timeline.of(timeline.latest())
    region, versions, known = timeline.region, timeline.versions, timeline.known_from_days
    inside = region.grid.locate(versions.latitude, versions.longitude) >= 0
    rows = np.flatnonzero(
        inside & reaches(versions.magnitude, region.min_magnitude) & (known < plan.end_days)
    )
    first_rows = {versions.ids[row]: row for row in rows[np.argsort(-known[rows])].tolist()}
    arrivals: dict[float, list[float]] = {}
    for row in first_rows.values():
        if versions.time_days[row] >= plan.start_days:
            arrivals.setdefault(float(known[row]), []).append(float(versions.time_days[row]))
    return arrivals
