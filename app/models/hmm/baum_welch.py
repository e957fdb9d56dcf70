"""Baum–Welch estimation with many starts (Chambers et al., section 4 and appendix A.1)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from app.errors import FitFailed
from app.models.hmm.chain import Chain, Gaps
from app.models.hmm.recursions import densities, posteriors
from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.loops import total_of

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
    means, transition, initial, mark_probabilities = (np.array(values, order="C") for values in start.arrays)
    arrays = means, transition, initial, mark_probabilities
    log_likelihood, iterations, outcome = _iterate(
        gaps.days, gaps.marks, gaps.starts, arrays, float(pseudocount), max_iterations, min_gain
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
) -> tuple[float, int, int]:
    """Updates `arrays` in place."""
    means, transition, initial, mark_probabilities = arrays
    previous, step, iteration = -math.inf, math.inf, 0
    while True:
        density, log_factor = densities(days, marks, means, mark_probabilities)
        gamma, eta, log_likelihood = posteriors(density, starts, transition, initial)
        log_likelihood += log_factor
        objective = log_likelihood
        if pseudocount > 0:
            objective += pseudocount * (_sum_of_logs(transition) + _sum_of_logs(mark_probabilities))
        outcome = iteration_outcome(previous, objective, step, min_gain)
        if outcome != _CAPPED or iteration == cap:
            return log_likelihood, iteration, outcome
        step = _maximise(days, marks, starts, gamma, eta, arrays, pseudocount)
        previous, iteration = objective, iteration + 1


@compiled
def _sum_of_logs(table: Floats) -> float:
    total = 0.0
    for value in table.flat:
        total += math.log(value)
    return total


@compiled
def _maximise(
    days: Floats, marks: Ints, starts: Bools, gamma: Floats, eta: Floats, arrays: _Arrays, pseudocount: float
) -> float:
    """Eq. 31–34, in place. Gives the largest change of a mean or of a transition's probability.

    A state that is never visited keeps its old values.
    """
    means, transition, initial, mark_probabilities = arrays
    step, states, kinds = 0.0, len(means), mark_probabilities.shape[1]
    for s in range(states):
        visits, waited, first = 0.0, 0.0, 0.0
        for t in range(len(days)):
            visits += gamma[t, s]
            waited += gamma[t, s] * days[t]
            if starts[t]:
                first += gamma[t, s]
        initial[s] = first
        if visits > 1e-100:
            mean = max(waited / visits, MEAN_FLOOR_DAYS)
            step, means[s] = max(step, abs(mean - means[s])), mean
        if visits > 1e-100 and kinds > 1:
            for mark in range(kinds):
                mark_probabilities[s, mark] = pseudocount
            for t in range(len(days)):
                mark_probabilities[s, marks[t]] += gamma[t, s]
            _normalise(mark_probabilities[s])
        if total_of(eta[s]) > 1e-100:
            for r in range(states):
                eta[s, r] += pseudocount
            _normalise(eta[s])
            for r in range(states):
                step, transition[s, r] = max(step, abs(eta[s, r] - transition[s, r])), eta[s, r]
    _normalise(initial)
    return step


@compiled
def _normalise(counts: Floats) -> None:
    total = total_of(counts)
    for n in range(len(counts)):
        counts[n] /= total
