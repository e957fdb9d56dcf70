"""Scores as plain data: `dataclasses.asdict` of any of these is valid JSON.

Times are ISO 8601 text, logarithms are natural, intervals are 95%, and what cannot be computed is None.
"""

from dataclasses import dataclass, field
from typing import Literal

from app.scoring.count_results import CountScores, ShockScores
from app.seismicity.history import Target

Score = Literal["maps", "timing", "counts", "after_large_shocks"]


@dataclass(frozen=True)
class Interval:
    """A 95% interval."""

    low: float
    high: float


@dataclass(frozen=True)
class GainPoint:
    """The gain summed over the forecasts issued up to and including `time`."""

    time: str
    nats: float


@dataclass(frozen=True)
class InformationGain:
    """Log-likelihood above that of the `reference` model, in nats. Intervals are by block bootstrap."""

    reference: str
    days: int
    """The daily forecasts that both models made and that could be scored."""
    events: int
    """Earthquakes for maps; for probabilities, forecasts that were followed by an event."""
    per_day: float
    per_day_interval: Interval | None
    per_event: float | None
    per_event_interval: Interval | None
    cumulative: tuple[GainPoint, ...]


@dataclass(frozen=True)
class Group:
    """Forecasts of similar probability, and how often an event followed them."""

    name: str
    forecasts: int
    lowest: float
    lower_quartile: float
    median: float
    upper_quartile: float
    highest: float
    mean: float
    hits: int
    """Forecasts that were followed by at least one event."""
    observed: float
    """`hits` as a proportion of `forecasts`."""
    observed_interval: Interval
    """Allows for overlapping horizons and for clustering."""


@dataclass(frozen=True)
class ZoneScores:
    """The low and high groups of one zone, one magnitude class, or one class within one zone."""

    zone: str | None
    magnitude_class: str | None
    groups: tuple[Group, ...]


@dataclass(frozen=True)
class HorizonScores:
    """The scores of the chance of at least one event within `days`."""

    days: float
    scored: int
    left_out: int
    """Forecasts whose period the catalogue does not cover, or not yet."""
    brier: float | None
    baseline_brier: float | None
    gain: InformationGain | None
    groups: tuple[Group, ...]
    """`low` and `high`, split 9000 to 693 as by Chambers et al."""
    reliability: tuple[Group, ...]
    zones: tuple[ZoneScores, ...]


@dataclass(frozen=True)
class TimingScores:
    """How well the chances of at least one event came true."""

    target: Target
    first_forecast: str | None
    last_forecast: str | None
    provisional: bool
    """Some outcomes rest on mainshock labels that a later, larger event can still change."""
    horizons: tuple[HorizonScores, ...]


@dataclass(frozen=True)
class PostEventScores:
    """Forecasts issued right after each event, grouped by probability."""

    days: float
    scored: int
    left_out: int
    groups: tuple[Group, ...]


@dataclass(frozen=True)
class NumberTest:
    """The chances, under the forecast, of at least and of at most the observed count (CSEP's δ1 and δ2)."""

    at_least: float
    at_most: float
    variance: float
    passed: bool
    """Both chances are 2.5% or more."""


@dataclass(frozen=True)
class LikelihoodTest:
    """The observed log-likelihood among those of catalogues simulated from the forecast."""

    log_likelihood: float
    simulated_interval: Interval
    quantile: float
    """The share of simulations that score no higher than the observation."""
    passed: bool
    """The quantile is 5% or more."""


@dataclass(frozen=True)
class MapScores:
    """How well next-day maps of all earthquakes came true. The CSEP tests apply to the sum of the maps."""

    first_forecast: str | None
    last_forecast: str | None
    scored: int
    left_out: int
    """Days that the catalogue does not cover, or not yet."""
    expected_count: float
    observed_count: int
    log_likelihood: float | None
    """Poisson, over cells and days."""
    zero_rate_events: int
    """Earthquakes in a cell given no chance that day. Likelihoods take such a rate to be 1e-30."""
    number_test: NumberTest | None
    negative_binomial_test: NumberTest | None
    spatial_test: LikelihoodTest | None
    magnitude_test: LikelihoodTest | None
    conditional_likelihood_test: LikelihoodTest | None
    gain: InformationGain | None


@dataclass(frozen=True)
class Comparison:
    """The paired difference between two models, on the forecasts that both made."""

    model: str
    reference: str
    score: Score
    """`maps` and `timing` compare log-likelihoods; the others, ranked probability scores of the count."""
    days: float | None
    """The horizon; None after large shocks, where horizons are pooled."""
    forecasts: int
    events: int
    """What `advantage` is averaged over: earthquakes for `maps`, forecasts that an event followed for
    `timing`, and otherwise all forecasts."""
    advantage: float
    """Positive if `model` did better than `reference`."""
    interval: Interval | None
    """The difference is real if this excludes zero."""


@dataclass(frozen=True)
class BacktestScores:
    """One model's scores over one period."""

    model: str
    min_magnitude: float
    start: str
    end: str
    train_start: str
    train_end: str
    hindsight: bool
    """The forecasts used the final catalogue and labels, which leaks the future."""
    forecasts: int
    timing: TimingScores | None
    post_event: PostEventScores | None
    maps: MapScores | None
    in_sample: bool = field(default=False, kw_only=True)
    """The model's parameters were published from events after the start, so these scores prove nothing."""
    counts: tuple[CountScores, ...] = field(default=(), kw_only=True)
    """A map model's daily forecasts of the number of earthquakes, by horizon."""
    after_large_shocks: ShockScores | None = field(default=None, kw_only=True)
    comparisons: tuple[Comparison, ...] = field(default=(), kw_only=True)
    """Against the reference of the maps."""
