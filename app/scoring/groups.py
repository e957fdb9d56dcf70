"""Probability forecasts in groups, each beside the proportion that came true."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.scoring.gain import block_days
from app.scoring.results import Group, Interval
from app.seismicity.arrays import Bools, Floats

LOW_SHARE = 9000 / 9693
"""The share of forecasts in the low group of Chambers et al."""

RELIABILITY_QUANTILES = (0.25, 0.5, 0.75, 0.9, 0.97, 0.99)
"""Finer towards the top, because most forecasts sit near a floor and the few high ones matter most."""

_FEWEST_IN_BIN = 20
_Z = 1.959964


@dataclass(frozen=True, eq=False)
class Trials:
    """Forecasts for one horizon, oldest first, and whether an event followed each."""

    times_days: Floats
    horizon_days: float
    probability: Floats
    hit: Bools

    def __len__(self) -> int:
        return len(self.hit)

    def __getitem__(self, rows: Bools) -> "Trials":
        return Trials(self.times_days[rows], self.horizon_days, self.probability[rows], self.hit[rows])


def low_and_high(trials: Trials) -> tuple[Group, ...]:
    """The groups of Chambers et al., Tables 1–4. Equal forecasts stay together, in the low group."""
    if not len(trials):
        return ()
    ranked = _comparable(trials.probability)
    low = ranked <= np.sort(ranked)[round(LOW_SHARE * len(trials)) - 1]
    return tuple(_group(name, trials[rows]) for name, rows in (("low", low), ("high", ~low)) if rows.any())


def reliability(trials: Trials) -> tuple[Group, ...]:
    """The points of a reliability diagram (Murphy and Winkler, 1977), in bins cut at quantiles.

    Equal forecasts share a bin, and small bins are merged.
    """
    ranked = _comparable(trials.probability)
    ordered, edges, taken = np.sort(ranked), [], 0
    for quantile in RELIABILITY_QUANTILES if len(trials) else ():
        edge = ordered[int(quantile * (len(trials) - 1))]
        below = int(ordered.searchsorted(edge, side="right"))
        if min(below - taken, len(trials) - below) >= _FEWEST_IN_BIN:
            edges.append(edge)
            taken = below
    bins = np.searchsorted(edges, ranked)
    return tuple(_group(str(number + 1), trials[bins == number]) for number in np.unique(bins).tolist())


def between_edges(trials: Trials, edges: Sequence[float]) -> tuple[Group, ...]:
    """The groups, other than empty ones, into which the rising `edges` cut the range from 0 to 1."""
    bounds = (0, *edges, 1)
    bins = np.searchsorted(edges, trials.probability, side="right")
    return tuple(
        _group(f"{bounds[number]:.2f}–{bounds[number + 1]:.2f}", trials[bins == number])
        for number in np.unique(bins).tolist()
    )


def _comparable(probability: Floats) -> Floats:
    """Without the rounding noise that would rank forecasts which are really equal."""
    return probability.round(12)


def _group(name: str, trials: Trials) -> Group:
    lowest, lower, median, upper, highest = np.quantile(trials.probability, [0, 0.25, 0.5, 0.75, 1]).tolist()
    observed = float(trials.hit.mean())
    independent = len(trials) / max(_overlap_inflation(trials), _cluster_inflation(trials))
    return Group(
        name=name,
        forecasts=len(trials),
        lowest=lowest,
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        highest=highest,
        mean=float(trials.probability.mean()),
        hits=int(trials.hit.sum()),
        observed=observed,
        observed_interval=_wilson(observed, independent),
    )


def _overlap_inflation(trials: Trials) -> float:
    """How much shared periods multiply the variance of the proportion, were events a Poisson process.

    Two periods that share a fraction s, each quiet with chance q, correlate by (q^(2−s) − q²) / (q − q²).
    """
    quiet = float(np.clip(1 - trials.probability.mean(), 1e-6, 1 - 1e-6))
    correlation = 0.0
    for offset in range(1, len(trials)):
        shared = 1 - (trials.times_days[offset:] - trials.times_days[:-offset]) / trials.horizon_days
        shared = shared[shared > 0]
        if not len(shared):
            break
        correlation += float(np.expm1(-math.log(quiet) * shared).sum()) * quiet / (1 - quiet)
    return 1 + 2 * correlation / len(trials)


def _cluster_inflation(trials: Trials) -> float:
    """The same factor as measured, from how the hits vary between blocks of time."""
    observed = float(trials.hit.mean())
    elapsed = trials.times_days - trials.times_days[0]
    block = (elapsed // block_days(elapsed[-1], trials.horizon_days)).astype(np.int64)
    blocks = np.count_nonzero(np.bincount(block))
    if blocks < 2 or observed in (0, 1):
        return 1.0
    excess = np.bincount(block, weights=trials.hit - observed)
    return float(excess @ excess * blocks / (blocks - 1) / (len(trials) * observed * (1 - observed)))


def _wilson(proportion: float, count: float) -> Interval:
    """Wilson's score interval for a proportion of `count` independent trials."""
    weight = _Z**2 / count
    centre = (proportion + weight / 2) / (1 + weight)
    half = math.sqrt(weight * proportion * (1 - proportion) + weight**2 / 4) / (1 + weight)
    return Interval(min(max(centre - half, 0.0), proportion), max(min(centre + half, 1.0), proportion))
