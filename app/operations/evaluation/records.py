"""The parts of the track record, as they are stored and served."""

from dataclasses import dataclass, field, replace
from typing import Literal

from app.operations.answers import Answer
from app.scoring.count_results import CountScores, ShockScores
from app.scoring.results import Comparison, MapScores, TimingScores
from app.store.publications import Status

LISTED_CASES = 60
"""The track record lists only so many of a model's latest cases after large shocks, but scores them all."""


@dataclass(frozen=True)
class ModelScores(Answer):
    """One model's scores in one record."""

    model: str
    timing: TimingScores | None
    """Against the Poisson model of the same target."""
    maps: MapScores | None
    """Against `smoothed`."""
    counts: tuple[CountScores, ...] = ()
    """The daily forecasts of the number of earthquakes, by horizon."""
    after_large_shocks: ShockScores | None = None
    """In the backtest and the replay. `cases` holds the latest 60."""


@dataclass(frozen=True)
class Record(Answer):
    """Forecasts of one kind. Kinds are never pooled."""

    status: Status
    source: Literal["publications", "backtest", "replay"]
    in_sample: bool
    """The fits had seen the days that they forecast, so these scores prove nothing."""
    train_start: str | None
    train_end: str | None
    """Of the backtest's own fits."""
    computed_at: str
    models: list[ModelScores]
    comparisons: list[Comparison] = field(default_factory=list)
    """Every pair of models once, for each score that both have."""


def abridged(scores: ShockScores | None) -> ShockScores | None:
    """With only the latest `LISTED_CASES` cases."""
    return scores and replace(scores, cases=scores.cases[-LISTED_CASES:])
