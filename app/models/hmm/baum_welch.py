"""Baum–Welch estimation with many starts (Chambers et al., section 4 and appendix A.1)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from app.errors import FitFailed
from app.models.hmm.chain import Chain, Gaps
from app.models.hmm.recursions import densities, posteriors
from app.seismicity.arrays import Bools, Floats, Ints, compiled

MEAN_FLOOR_DAYS = 1 / 1440
"""No state's mean falls below a minute: simultaneous events would send the likelihood to infinity."""
SCREENING_ITERATIONS = 100
MAX_ITERATIONS = 50_000
STEP_TOLERANCE = 1e-6

_CONVERGED, _CAPPED, _FELL = 0, 1, 2
_Arrays = tuple[Floats, Floats, Floats, Floats]


@dataclass(frozen=True)
class Estimate:
    chain: Chain
    log_likelihood: float
    iterations: int
    converged: bool


def baum_welch(
    gaps: Gaps,
    start: Chain,
    pseudocount: float = 0.0,
    max_iterations: int = MAX_ITERATIONS,
    min_gain: float = 1e-10,
) -> Estimate:
    """Update until no parameter moves by 1e-6, or the likelihood gains less than `min_gain`.

    `pseudocount` is added to every expected transition and mark count. Reaching the cap is not convergence,
    and a likelihood that falls or is not a number is a fault.
    """
    arrays, log_likelihood, iterations, outcome = _iterate(
        gaps.days, gaps.marks, gaps.starts, start.arrays, float(pseudocount), max_iterations, min_gain
    )
    if outcome == _FELL or not all(np.isfinite(values).all() for values in (*arrays, log_likelihood)):
        raise FitFailed(
            f"Baum–Welch broke down at iteration {iterations}: the likelihood fell or is not finite."
        )
    return Estimate(Chain(*arrays), log_likelihood, iterations, outcome == _CONVERGED)


def best_of(gaps: Gaps, starts: Iterable[Chain], pseudocount: float = 0.0) -> Estimate:
    """Run every start for 100 iterations, then the most likely one to convergence."""
    screened = (baum_welch(gaps, start, pseudocount, SCREENING_ITERATIONS) for start in starts)
    return baum_welch(gaps, max(screened, key=lambda run: run.log_likelihood).chain, pseudocount)


@compiled
def iteration_outcome(previous: float, present: float, step: float, min_gain: float) -> int:
    """How an iteration ended, from the objective before and after it and its largest parameter change."""
    if not present >= previous - 1e-9 * (1 + abs(previous)):
        return _FELL
    return _CONVERGED if step < STEP_TOLERANCE or present - previous < min_gain else _CAPPED


@compiled
def _iterate(
    days: Floats, marks: Ints, starts: Bools, arrays: _Arrays, pseudocount: float, cap: int, min_gain: float
) -> tuple[_Arrays, float, int, int]:
    previous, step, iteration = -np.inf, np.inf, 0
    while True:
        means, transition, initial, mark_probabilities = arrays
        density, log_factor = densities(days, marks, means, mark_probabilities)
        gamma, eta, log_likelihood = posteriors(density, starts, transition, initial)
        log_likelihood += log_factor
        objective = log_likelihood
        if pseudocount > 0:
            objective += pseudocount * (np.log(transition).sum() + np.log(mark_probabilities).sum())
        outcome = iteration_outcome(previous, objective, step, min_gain)
        if outcome != _CAPPED or iteration == cap:
            return arrays, log_likelihood, iteration, outcome
        arrays = _maximise(days, marks, starts, gamma, eta, arrays, pseudocount)
        step = max(np.abs(arrays[0] - means).max(), np.abs(arrays[1] - transition).max())
        previous, iteration = objective, iteration + 1


@compiled
def _maximise(
    days: Floats, marks: Ints, starts: Bools, gamma: Floats, eta: Floats, old: _Arrays, pseudocount: float
) -> _Arrays:
    """Eq. 31–34. A state that is never visited keeps its old values."""
    means, transition, mark_probabilities = old[0].copy(), old[1].copy(), old[3].copy()
    initial, marked = np.zeros(len(means)), np.empty(mark_probabilities.shape[1])
    for s in range(len(means)):
        visits, waited = 0.0, 0.0
        for t in range(len(days)):
            visits += gamma[t, s]
            waited += gamma[t, s] * days[t]
            if starts[t]:
                initial[s] += gamma[t, s]
        if visits > 1e-100:
            means[s] = max(waited / visits, MEAN_FLOOR_DAYS)
        if visits > 1e-100 and len(marked) > 1:
            marked[:] = pseudocount
            for t in range(len(days)):
                marked[marks[t]] += gamma[t, s]
            mark_probabilities[s] = marked / marked.sum()
        if eta[s].sum() > 1e-100:
            transition[s] = (eta[s] + pseudocount) / (eta[s] + pseudocount).sum()
    return means, transition, initial / initial.sum(), mark_probabilities
