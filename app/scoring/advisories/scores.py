"""Score advisories for the coming week beside a baseline's for the same circles."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.scoring.counts import central_range, paired_interval, ranked_probability_score
from app.scoring.results import Interval
from app.seismicity.arrays import Floats, Ints

_CHANCE_EDGES = 0.0, 0.005, 0.02, 0.05, 0.1, 0.2, 1.0


@dataclass(frozen=True, eq=False)
class Prediction:
    """What one model said of a week."""

    fractiles: Ints
    """Of the count, at `FRACTILE_LEVELS`."""
    larger_probability: float
    """Of an earthquake at least as large as the mainshock."""


@dataclass(frozen=True)
class Trial:
    """One advisory, and what came."""

    sequence: str
    mainshock_magnitude: float
    lag: str
    """The label of the group of advisories issued at about this age."""
    model: Prediction
    baseline: Prediction
    count: int
    larger: bool


@dataclass(frozen=True)
class CountScores:
    """The ranked probability score of ln(1 + count), which is lower for a better forecast."""

    group: str
    advisories: int
    score: float
    baseline_score: float
    skill: float | None
    """1 − `score` / `baseline_score`."""
    skill_interval: Interval | None
    """95%, from resampling whole sequences."""
    outside: float
    """The share of counts outside the 95% range."""
    above: float
    """The share above it."""
    baseline_outside: float


@dataclass(frozen=True)
class ChanceBin:
    """The advisories whose chance of a larger earthquake lay from `low` up to `high`."""

    low: float
    high: float
    advisories: int
    expected: float
    observed: int


@dataclass(frozen=True)
class LargerScores:
    """The chance of an earthquake at least as large as the mainshock."""

    observed: int
    """How many advisories were followed by one."""
    expected: float
    baseline_expected: float
    brier: float
    baseline_brier: float
    brier_gain_interval: Interval | None
    """95%, of `baseline_brier` − `brier`."""
    calibration: tuple[ChanceBin, ...]


@dataclass(frozen=True)
class AdvisoryScores:
    """All advisories, those of each lag, and those of the largest mainshocks."""

    sequences: int
    overall: CountScores
    by_lag: tuple[CountScores, ...]
    from_magnitude_7: CountScores | None
    larger: LargerScores


def score_advisories(trials: Sequence[Trial]) -> AdvisoryScores | None:
    """None without trials. The lags keep the order in which they first appear."""
    if not trials:
        return None
    lags = dict.fromkeys(trial.lag for trial in trials)
    great = [trial for trial in trials if trial.mainshock_magnitude >= 6.95]
    return AdvisoryScores(
        len({trial.sequence for trial in trials}),
        _count_scores("all", trials),
        tuple(_count_scores(lag, [trial for trial in trials if trial.lag == lag]) for lag in lags),
        _count_scores("from M7", great) if great else None,
        _larger_scores(trials),
    )


def _count_scores(group: str, trials: Sequence[Trial]) -> CountScores:
    counts = np.array([trial.count for trial in trials])
    fractiles = np.array([(trial.model.fractiles, trial.baseline.fractiles) for trial in trials]).swapaxes(
        0, 1
    )
    ours, theirs = ranked_probability_score(fractiles, counts)
    low, high = central_range(fractiles, 0.95)
    outside = ((counts < low) | (counts > high)).mean(axis=1)
    scale, sequences = float(theirs.mean()), [trial.sequence for trial in trials]
    return CountScores(
        group,
        len(trials),
        score=float(ours.mean()),
        baseline_score=scale,
        skill=1 - float(ours.mean()) / scale if scale else None,
        skill_interval=paired_interval(theirs - ours, sequences, per=theirs) if scale else None,
        outside=float(outside[0]),
        above=float((counts > high[0]).mean()),
        baseline_outside=float(outside[1]),
    )


def _larger_scores(trials: Sequence[Trial]) -> LargerScores:
    came = np.array([trial.larger for trial in trials], dtype=np.float64)
    ours, theirs = np.array([(t.model.larger_probability, t.baseline.larger_probability) for t in trials]).T
    errors, baseline_errors = (ours - came) ** 2, (theirs - came) ** 2
    return LargerScores(
        observed=int(came.sum()),
        expected=float(ours.sum()),
        baseline_expected=float(theirs.sum()),
        brier=float(errors.mean()),
        baseline_brier=float(baseline_errors.mean()),
        brier_gain_interval=paired_interval(baseline_errors - errors, [trial.sequence for trial in trials]),
        calibration=_calibration(ours, came),
    )


def _calibration(chances: Floats, came: Floats) -> tuple[ChanceBin, ...]:
    bins = np.digitize(chances, _CHANCE_EDGES[1:-1])
    return tuple(
        ChanceBin(low, high, int(rows.sum()), float(chances[rows].sum()), int(came[rows].sum()))
        for n, (low, high) in enumerate(pairwise(_CHANCE_EDGES))
        if (rows := bins == n).any()
    )
