"""Scores of the chance of at least one event.

A forecast at t for N days is scored on the events in (t, t + N] by the latest labels, and only if the
catalogue covers the whole of that period.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.scoring.gain import information_gain
from app.scoring.groups import Trials, between_edges, low_and_high, reliability
from app.scoring.results import HorizonScores, PostEventScores, TimingScores, ZoneScores
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.history import History, Target
from app.seismicity.times import DAYS_PER_YEAR, iso

BASELINE = "poisson"
PROVISIONAL_DAYS = 3 * DAYS_PER_YEAR
"""About the longest Gardner–Knopoff window, within which a mainshock can still become a foreshock."""

PROBABILITY_FLOOR = 1e-12
"""The least chance that an outcome is taken to have had, so that a wrong certainty costs a finite amount."""

POST_EVENT_DAYS = 7.0
POST_EVENT_EDGES = (0.28, 0.32, 0.36, 0.50)
"""The horizon and the groups of the table in the slides of Chambers et al."""


@dataclass(frozen=True, eq=False)
class ZoneRecord:
    """The chances of at least one event in each zone or magnitude class."""

    labels: tuple[tuple[str | None, str | None], ...]
    """The zone and the magnitude class of each entry of `Outlook.zones`."""
    probabilities: Floats
    """Shape (forecasts, horizons, labels)."""
    marks_of: Callable[[Catalog], Ints]
    """Each event's position in `labels`."""


@dataclass(frozen=True, eq=False)
class TimingRecord:
    """One model's forecasts, oldest first. A probability is NaN where none was issued."""

    target: Target
    times_days: Floats
    horizons_days: tuple[float, ...]
    probabilities: Floats
    """Shape (forecasts, horizons)."""
    baseline_probabilities: Floats
    """Those of the Poisson model of the same target."""
    zones: ZoneRecord | None = None

    def __post_init__(self) -> None:
        shape = len(self.times_days), len(self.horizons_days)
        tables: list[tuple[Floats, tuple[int, ...]]] = [
            (self.probabilities, shape),
            (self.baseline_probabilities, shape),
        ]
        if self.zones:
            tables.append((self.zones.probabilities, (*shape, len(self.zones.labels))))
        if any(table.shape != expected for table, expected in tables):
            raise InvalidInput("A record needs one probability for each forecast time and horizon.")
        if any((np.abs(table - 0.5) > 0.5 + 1e-9).any() for table, _ in tables):
            raise InvalidInput("Probabilities must lie between 0 and 1.")
        if not (np.diff(self.times_days) > 0).all():
            raise InvalidInput("The forecast times of a record must rise.")
        if not all(0 < days < np.inf for days in self.horizons_days):
            raise InvalidInput("A horizon must be a positive number of days.")


def score_timing(record: TimingRecord, latest: History, seed: int = 0) -> TimingScores:
    """Brier scores (Brier, 1950), gain over Poisson in nats, and reliability, at each horizon of the record.

    The low and high groups are those of Chambers et al. (2012).
    """
    times = record.times_days
    columns = range(len(record.horizons_days))
    ends = [times[_covered(record, column, latest)] + record.horizons_days[column] for column in columns]
    settled_until = (latest.through_days or 0.0) - PROVISIONAL_DAYS
    return TimingScores(
        target=record.target,
        first_forecast=iso(times[0]) if len(times) else None,
        last_forecast=iso(times[-1]) if len(times) else None,
        provisional=record.target == "mainshocks" and any((end > settled_until).any() for end in ends),
        horizons=tuple(_score_horizon(record, column, latest, seed) for column in columns),
    )


def score_post_event(record: TimingRecord, latest: History) -> PostEventScores:
    """Forecasts issued right after events, at the record's first horizon, in the groups of Chambers et al."""
    covered = _covered(record, 0, latest)
    trials = _trials(record, 0, record.probabilities, latest.targets(record.target))[covered]
    left_out = _issued(record, 0) - len(trials)
    return PostEventScores(
        trials.horizon_days, len(trials), left_out, between_edges(trials, POST_EVENT_EDGES)
    )


def log_scores(record: TimingRecord, column: int, latest: History) -> tuple[Floats, Floats, Bools]:
    """For the covered forecasts of one horizon: the time in days, the Bernoulli log-likelihood in nats, and
    whether an event followed. Each has shape (forecasts,).
    """
    trials = _trials(record, column, record.probabilities, latest.targets(record.target))
    trials = trials[_covered(record, column, latest)]
    return trials.times_days, _log_score(trials), trials.hit


def _score_horizon(record: TimingRecord, column: int, latest: History, seed: int) -> HorizonScores:
    events, covered = latest.targets(record.target), _covered(record, column, latest)
    trials = _trials(record, column, record.probabilities, events)[covered]
    baseline = _trials(record, column, record.baseline_probabilities, events)[covered]
    both = np.isfinite(baseline.probability)
    nats = _log_score(trials[both]) - _log_score(baseline[both])
    hits = trials.hit[both].astype(np.float64)
    return HorizonScores(
        days=trials.horizon_days,
        scored=len(trials),
        left_out=_issued(record, column) - len(trials),
        brier=_brier(trials),
        baseline_brier=_brier(baseline[both]),
        gain=information_gain(BASELINE, trials.times_days[both], nats, hits, trials.horizon_days, seed),
        groups=low_and_high(trials),
        reliability=reliability(trials),
        zones=_score_zones(record, column, events, covered),
    )


def _score_zones(
    record: TimingRecord, column: int, events: Catalog, covered: Bools
) -> tuple[ZoneScores, ...]:
    if record.zones is None:
        return ()
    marks, scores = record.zones.marks_of(events), []
    for mark, (zone, magnitude_class) in enumerate(record.zones.labels):
        trials = _trials(record, column, record.zones.probabilities[:, :, mark], events[marks == mark])
        groups = low_and_high(trials[covered & np.isfinite(trials.probability)])
        scores.append(ZoneScores(zone, magnitude_class, groups))
    return tuple(scores)


def _issued(record: TimingRecord, column: int) -> int:
    return int(np.isfinite(record.probabilities[:, column]).sum())


def _covered(record: TimingRecord, column: int, latest: History) -> Bools:
    ends = record.times_days + record.horizons_days[column]
    covered = latest.coverage.covers(latest.region.min_magnitude, record.times_days, ends)
    return np.asarray(covered & np.isfinite(record.probabilities[:, column]))


def _trials(record: TimingRecord, column: int, probabilities: Floats, events: Catalog) -> Trials:
    times, days = record.times_days, float(record.horizons_days[column])
    before, after = (events.time_days.searchsorted(edge, side="right") for edge in (times, times + days))
    return Trials(times, days, probabilities[:, column], after > before)


def _brier(trials: Trials) -> float | None:
    return float(np.mean((trials.probability - trials.hit) ** 2)) if len(trials) else None


def _log_score(trials: Trials) -> Floats:
    chance = np.where(trials.hit, trials.probability, 1 - trials.probability)
    return np.log(np.maximum(chance, PROBABILITY_FLOOR))
