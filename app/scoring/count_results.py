"""Scores of count distributions as plain data. Counts are of all earthquakes in the whole region."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RangeCoverage:
    """How often the count fell within a central range of the forecast, ends included."""

    level: float
    held: int
    below: int
    """Cases with fewer earthquakes than the range."""
    above: int
    coverage: float
    """`held` as a proportion of the cases."""
    expected_coverage: float
    """What the forecasts promised, to within 0.01. Counts are whole numbers, so it exceeds `level`."""


@dataclass(frozen=True)
class ChanceScores:
    """The chances of at least one large earthquake against what came."""

    name: str
    """`M5` (from 4.95), `M6` (from 5.95), or `larger` (from the magnitude bin above the shock's)."""
    forecasts: int
    expected: float
    """The sum of the probabilities."""
    observed: int
    """Forecasts that were followed by such an earthquake."""
    brier: float


@dataclass(frozen=True)
class CountScores:
    """The scores of a set of forecasts of the number of earthquakes."""

    days: float | None
    """The horizon; None where horizons are pooled."""
    lag_days: float | None
    """The time since the shock; None for daily forecasts, and where lags are pooled."""
    scored: int
    left_out: int
    """Forecasts whose period the catalogue does not cover, or not yet."""
    expected_count: float
    observed_count: int
    """Summed over the forecasts, so an earthquake counts once for each period that holds it."""
    ranked_probability_score: float | None
    """Of ln(1 + count), averaged over the forecasts. Lower is better."""
    ranges: tuple[RangeCoverage, ...]
    chances: tuple[ChanceScores, ...]


@dataclass(frozen=True)
class CaseChance:
    """One forecast's chance of at least one earthquake from `min_magnitude` up."""

    name: str
    min_magnitude: float
    probability: float
    happened: bool


@dataclass(frozen=True)
class ShockCase:
    """One forecast after one large shock, and what came."""

    event_id: str
    time: str
    magnitude: float
    """The shock's id, origin time and magnitude as they stood at the forecast time."""
    sequence: str
    """The id of the first large shock of its sequence."""
    lag_days: float
    days: float
    expected_count: float
    median: int
    range_50: tuple[int, int]
    range_95: tuple[int, int]
    observed_count: int
    ranked_probability_score: float
    chances: tuple[CaseChance, ...]


@dataclass(frozen=True)
class ShockScores:
    """The forecasts made 3 minutes, 1 hour and 1 day after each large shock."""

    min_magnitude: float
    """Of a large shock."""
    shocks: int
    sequences: int
    """Of the scored cases. Intervals need five sequences."""
    unreported: int
    """Forecast times without a case, because the shock was not yet known or was thought to be smaller."""
    overall: CountScores
    groups: tuple[CountScores, ...]
    """By lag and horizon."""
    cases: tuple[ShockCase, ...]
    """Oldest first."""
