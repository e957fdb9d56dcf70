"""From a training window to a fitted model, with its information criteria and bootstrap intervals."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from app.errors import FitFailed, NotEnoughData
from app.models.hmm import starts
from app.models.hmm.baum_welch import MEAN_FLOOR_DAYS, Estimate, baum_welch, best_of
from app.models.hmm.chain import Chain, Gaps
from app.models.hmm.marks import Marks
from app.models.hmm.model import Hmm, favoured_zone
from app.models.protocols import Fit, Training
from app.seismicity.history import Target
from app.seismicity.zones import Axes, Division

GAPS_PER_STATE = 25
MARKED_PSEUDOCOUNT = 0.1
BOOTSTRAP_REPLICATES = 100


def fit_unmarked(training: Training, state_counts: Sequence[int], target: Target = "mainshocks") -> Fit:
    """Fit a hidden Markov model to the interevent times of `target` (Chambers et al., section 4).

    Each number of states is tried in turn, for as long as BIC improves and the data suffice.
    """
    gaps = _gaps(training, target, None, state_counts[0])
    tried: dict[int, float] = {}
    best: Estimate | None = None
    for states in state_counts:
        if len(gaps) < GAPS_PER_STATE * states:
            break
        estimate = best_of(gaps, starts.paper_grid(gaps) if states == 2 else starts.spread(gaps, states, 10))
        tried[states] = _bic(estimate, gaps)
        if tried[states] > min(tried.values()):
            break
        best = estimate
    assert best is not None
    extra = {"bic_by_states": {str(states): bic for states, bic in tried.items()}} if len(tried) > 1 else {}
    return _finish(training, target, None, gaps, best, extra)


def fit_marked(training: Training, division: Division, by_magnitude: bool = False) -> Fit:
    """Fit the interevent times and zones of mainshocks (Chambers et al., section 5).

    Each zone gets a state of short gaps and one of long gaps. `by_magnitude` adds two magnitude classes.
    """
    region, mainshocks = training.region, training.targets("mainshocks")
    if division == "named":
        if not region.zones:
            raise FitFailed("The region has no named zones: add a `zones` table to its configuration.")
        marks = Marks(region, division, None)
    else:
        axes = Axes.principal(region, mainshocks) if len(mainshocks) else Axes(0, 0, 0)
        marks = Marks(region, division, training.axes or axes, by_magnitude)
    gaps = _gaps(training, "mainshocks", marks, 2 * len(marks.zones.names))
    estimate = best_of(gaps, starts.by_zone(gaps, marks.zone_of_mark), MARKED_PSEUDOCOUNT)
    return _finish(training, "mainshocks", marks, gaps, estimate, {})


def bootstrap(chain: Chain, count: int, pseudocount: float, seed: int = 0) -> dict[str, Any]:
    """Parametric 95% intervals: simulate `count` gaps from `chain`, refit from `chain`, and repeat."""
    random, marked = np.random.default_rng(seed), chain.mark_probabilities.shape[1] > 1
    start = Chain(chain.means_days, chain.transition, chain.stationary, chain.mark_probabilities)
    refits = []
    for _ in range(BOOTSTRAP_REPLICATES):
        refit = baum_welch(
            chain.simulate(count, random), start, pseudocount, 1000, min_gain=1e-5 * count
        ).chain
        refits.append((refit if marked else refit.reordered(refit.means_days.argsort())).parameters())
    low, high = (
        {
            name: np.quantile([r[name] for r in refits], level, axis=0).tolist()
            for name in refits[0]
            if name != "initial"
        }
        for level in (0.025, 0.975)
    )
    return {"replicates": BOOTSTRAP_REPLICATES, "seed": seed, "low": low, "high": high}


def _gaps(training: Training, target: Target, marks: Marks | None, states: int) -> Gaps:
    events = training.targets(target)
    interval = training.history.coverage.interval_of(training.region.min_magnitude, events.time_days)
    if (count := int((np.diff(interval) == 0).sum())) < GAPS_PER_STATE * states:
        kind = "mainshocks" if target == "mainshocks" else "earthquakes"
        raise NotEnoughData(f"gaps between {kind} in the training window", count, GAPS_PER_STATE * states)
    kinds = marks.of(events) if marks else np.zeros(len(events), dtype=np.int64)
    return Gaps.between(events.time_days, kinds, interval)


def _bic(estimate: Estimate, gaps: Gaps) -> float:
    return estimate.chain.free_parameters * math.log(len(gaps)) - 2 * estimate.log_likelihood


def _finish(
    training: Training,
    target: Target,
    marks: Marks | None,
    gaps: Gaps,
    estimate: Estimate,
    extra: dict[str, Any],
) -> Fit:
    chain, events = estimate.chain, training.targets(target)
    zone = favoured_zone(chain, marks) if marks else np.zeros(len(chain.means_days))
    chain = chain.reordered(np.lexsort((chain.means_days, zone)))
    diagnostics = {
        "aic": 2 * chain.free_parameters - 2 * estimate.log_likelihood,
        "bic": _bic(estimate, gaps),
        "gaps": len(gaps),
        "iterations": estimate.iterations,
        "mean_at_floor": bool((chain.means_days <= MEAN_FLOOR_DAYS).any()),
        **extra,
    }
    if training.intervals:
        diagnostics["intervals"] = bootstrap(chain, len(gaps), MARKED_PSEUDOCOUNT if marks else 0.0)
    model = Hmm(chain, target, marks, float(events.time_days[0]))
    return Fit(model, estimate.log_likelihood, estimate.converged, len(events), diagnostics)
