"""Forecast past sequences from what was then known, and set each forecast against what followed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.errors import InvalidInput
from app.models.reasenberg_jones.model import forecast_sequence
from app.models.sequence import Sequence, SequenceForecast
from app.models.sequence_selection import mainshocks_of, select_sequence
from app.scoring.advisories.scores import Prediction, Trial
from app.scoring.counts import FRACTILE_LEVELS
from app.seismicity.advisory_times import DEFAULT_LAGS_DAYS, PROVISIONAL_DAYS, WEEK_DAYS, period_start_days
from app.seismicity.aftershock_zone import SEQUENCE_DAYS, after, epicentral_zone, within
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import Circle
from app.seismicity.history import History
from app.seismicity.magnitudes import BIN_WIDTH
from app.seismicity.timeline import Timeline
from app.seismicity.times import iso

_WITHHELD_DAYS, _PROMPT_MAGNITUDE = 0.5, 5.5
_SAME_EVENT_DAYS = 60 / 86_400

Forecaster = Callable[[Sequence], SequenceForecast]


@dataclass(frozen=True)
class AdvisoryPlan:
    """Which sequences are forecast, when, and what is counted."""

    start_days: float
    end_days: float
    min_magnitude: float
    """Of the mainshocks."""
    count_magnitude: float
    """5 counts the bins from 4.95."""
    lags_days: tuple[float, ...] = DEFAULT_LAGS_DAYS
    withhold: bool = False
    """The first 12 hours' earthquakes under M5.5 are known six hours late, as they may be in real time."""
    days: float = WEEK_DAYS
    """The length of the period that is scored."""

    def __post_init__(self) -> None:
        if self.start_days >= self.end_days:
            raise InvalidInput("`start` must lie before `end`.")
        if not self.lags_days or not all(0 <= lag <= SEQUENCE_DAYS for lag in self.lags_days):
            raise InvalidInput(f"Each lag must lie from 0 to {SEQUENCE_DAYS:g} days.")


@dataclass(frozen=True)
class Replayed:
    """One advisory of a backtest."""

    event_id: str
    lag_days: float
    known: Catalog
    """The whole catalogue as it then stood."""
    sequence: Sequence
    forecast: SequenceForecast
    trial: Trial | None
    """None where the catalogue does not cover the period."""


def cases(history: History, plan: AdvisoryPlan) -> Catalog:
    """The mainshocks that a plan forecasts."""
    return mainshocks_of(history, plan.min_magnitude, plan.start_days, plan.end_days)


def usgs_method(regime: str) -> Forecaster:
    """The baseline: it learns from the first three hours too, and takes every silence at its word."""
    return lambda sequence: forecast_sequence(replace(sequence, provisional_days=0), regime, prior_days=0)


def replay_advisories(
    timeline: Timeline,
    plan: AdvisoryPlan,
    model: Forecaster,
    baseline: Forecaster,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Iterator[Replayed]:
    """Each case at each lag, unless the mainshock itself was not yet known."""
    final = timeline.latest()
    mainshocks, edge = cases(final, plan), plan.count_magnitude - BIN_WIDTH / 2
    provisional_days = PROVISIONAL_DAYS if plan.withhold else 0.0
    for row in range(len(mainshocks)):
        progress(row + 1, len(mainshocks))
        case = mainshocks[row : row + 1]
        origin, name = float(case.time_days[0]), str(case.ids[0])
        for lag in sorted(set(plan.lags_days)):
            known = _known(timeline, case, origin + lag, plan.withhold)
            if not len(mainshock := _as_known(known, case)):
                continue
            sequence = select_sequence(
                known,
                timeline.coverage,
                mainshock,
                origin + lag,
                provisional_days,
                collects=final.region.surrounds,
            )
            forecast, trial = model(sequence), None
            start, magnitude = period_start_days(origin, origin + lag), float(mainshock.magnitude[0])
            if is_covered(final, plan.count_magnitude, start, plan.days):
                said = (predict(sequence, each, edge, plan.days) for each in (forecast, baseline(sequence)))
                came = outcome(final.catalog, sequence.circle, start, edge, magnitude, plan.days)
                trial = Trial(name or iso(origin), magnitude, _lag_label(lag), next(said), next(said), *came)
            yield Replayed(name, lag, known, sequence, forecast, trial)


def predict(
    sequence: Sequence, forecast: SequenceForecast, min_magnitude: float, days: float = WEEK_DAYS
) -> Prediction:
    """What a forecast says of its first `days`, for the count from the bin edge `min_magnitude` up."""
    shock = sequence.mainshock
    lead_days = period_start_days(float(shock.time_days[0]), sequence.at_days) - sequence.at_days
    larger = forecast.counts(lead_days, days, float(shock.magnitude[0]) - BIN_WIDTH / 2)
    counts = forecast.counts(lead_days, days, min_magnitude)
    return Prediction(counts.quantiles(FRACTILE_LEVELS), larger.probability)


def is_covered(history: History, magnitude: float, start_days: float, days: float = WEEK_DAYS) -> bool:
    """Whether the catalogue is whole for the period from `start_days`."""
    return not history.coverage.holes(magnitude, start_days, start_days + days)


def outcome(
    catalog: Catalog,
    circle: Circle,
    start_days: float,
    min_magnitude: float,
    mainshock_magnitude: float,
    days: float = WEEK_DAYS,
) -> tuple[int, bool]:
    """A period's count from the bin edge `min_magnitude` up, and whether any event matched the mainshock."""
    came = within(after(catalog, start_days, start_days + days), circle)
    return len(came.above(min_magnitude)), len(came.above(mainshock_magnitude - BIN_WIDTH / 2)) > 0


def _known(timeline: Timeline, case: Catalog, at_days: float, withhold: bool) -> Catalog:
    versions, known_from = timeline.versions, timeline.known_from_days
    if withhold:
        age_days = versions.time_days - case.time_days[0]
        late = (age_days > 0) & (age_days <= _WITHHELD_DAYS) & (versions.magnitude < _PROMPT_MAGNITUDE)
        known_from = np.where(late, np.maximum(known_from, versions.time_days + PROVISIONAL_DAYS), known_from)
    return versions[(known_from <= at_days) & (at_days < timeline.known_until_days)]


def _as_known(known: Catalog, case: Catalog) -> Catalog:
    """The version of the mainshock in `known`, whose id and origin may since have been revised."""
    origin = float(case.time_days[0])
    near = within(known.between(origin - _SAME_EVENT_DAYS, origin + _SAME_EVENT_DAYS), epicentral_zone(case))
    return near[np.argsort(np.abs(near.time_days - origin) - (near.ids == case.ids[0]))[:1]]


def _lag_label(lag_days: float) -> str:
    return f"{lag_days * 24:.3g} h" if lag_days < 1 else f"{lag_days:g} d"
