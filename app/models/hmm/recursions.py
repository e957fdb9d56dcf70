"""The forward, backward and Viterbi recursions (Chambers et al., eq. 3–4 and 28–34), with scaling."""

import math

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.loops import total_of

_TINY = 1e-250  # keeps a gap that no reachable state can explain from giving 0/0


@compiled
def decayed(rate: float, days: Floats) -> Floats:
    """exp(−rate × days) to a relative 1e-12, down to a floor below `_TINY`.

    A short series squared ten times runs on several values at once, which the C library's `exp` does not.
    """
    result = np.empty(len(days))
    for t in range(len(days)):
        x, value = -min(rate * days[t], 600.0) / 1024, 1.0
        for term in range(15, 0, -1):
            value = 1.0 + value * (x * (1.0 / term))
        for _ in range(10):
            value *= value
        result[t] = value
    return result


@compiled
def densities(days: Floats, marks: Ints, means: Floats, mark_probabilities: Floats) -> tuple[Floats, float]:
    """Eq. 19 for each gap and state, shape (gaps, states), and the log of a factor taken out of the product.

    The factor is the slowest state's exponential, so a very long gap cannot underflow in every state.
    """
    slowest, density = math.inf, np.empty((len(days), len(means)))
    for s in range(len(means)):
        slowest = min(slowest, 1 / means[s])
    for s in range(len(means)):
        rate, marked = 1 / means[s], mark_probabilities[s]
        decay = np.ones(len(days)) if rate == slowest else decayed(rate - slowest, days)
        for t in range(len(days)):
            density[t, s] = rate * decay[t] * marked[np.uint64(marks[t])] + _TINY
    return density, -slowest * total_of(days)


@compiled
def predict(weights: Floats, density: Floats, transition: Floats) -> Floats:
    """Eq. 10 after each gap, shape (gaps, states), given the `weights` of the states before the first."""
    count, states = density.shape
    predicted = np.zeros((count, states))
    for t in range(count):
        total = 0.0
        for r in range(states):
            total += weights[r] * density[t, r]
        for r in range(states):
            joint = weights[r] * density[t, r] / total
            for s in range(states):
                predicted[t, s] += joint * transition[r, s]
        weights = predicted[t]
    return predicted


@compiled
def posteriors(
    density: Floats, starts: Bools, transition: Floats, initial: Floats
) -> tuple[Floats, Floats, float]:
    """γ (eq. 28), η summed over time (eq. 30), and the log-likelihood of the scaled densities.

    It rescales only where a run ends or the numbers drift far from one, since dividing is the slow step.
    """
    count, states = density.shape
    if states == 2:
        return _two_state_posteriors(density, starts, transition, initial)
    gamma, inverse_scale, log_likelihood = np.empty((count, states)), np.ones(count), 0.0
    for t in range(count):
        total = 0.0
        for s in range(states):
            if starts[t]:
                prior = initial[s]
            else:
                prior = 0.0
                for r in range(states):
                    prior += gamma[t - 1, r] * transition[r, s]
            gamma[t, s] = prior * density[t, s]
            total += gamma[t, s]
        if t + 1 == count or starts[t + 1] or not 1e-20 < total < 1e20:
            inverse_scale[t] = 1 / total
            log_likelihood += math.log(total)
            for s in range(states):
                gamma[t, s] *= inverse_scale[t]

    eta, backward, ahead = np.zeros((states, states)), np.ones(states), np.empty(states)
    for t in range(count - 2, -1, -1):
        if starts[t + 1]:
            for s in range(states):
                backward[s] = 1.0
            continue
        for s in range(states):
            ahead[s] = density[t + 1, s] * backward[s] * inverse_scale[t + 1]
        for r in range(states):
            total = 0.0
            for s in range(states):
                term = transition[r, s] * ahead[s]
                eta[r, s] += gamma[t, r] * term
                total += term
            backward[r] = total
            gamma[t, r] *= total
    return gamma, eta, log_likelihood


@compiled
def _two_state_posteriors(
    density: Floats, starts: Bools, transition: Floats, initial: Floats
) -> tuple[Floats, Floats, float]:
    """`posteriors` with the loops over states written out, which keeps the recursions in registers."""
    count, states = density.shape
    a00, a01, a10, a11 = transition[0, 0], transition[0, 1], transition[1, 0], transition[1, 1]
    gamma, inverse_scale, log_likelihood = np.empty((count, 2)), np.ones(count), 0.0
    f0 = f1 = 0.0
    for t in range(count):
        f0, f1 = (initial[0], initial[1]) if starts[t] else (f0 * a00 + f1 * a10, f0 * a01 + f1 * a11)
        f0, f1 = f0 * density[t, 0], f1 * density[t, 1]
        if t + 1 == count or starts[t + 1] or not 1e-20 < f0 + f1 < 1e20:
            inverse_scale[t] = 1 / (f0 + f1)
            log_likelihood += math.log(f0 + f1)
            f0, f1 = f0 * inverse_scale[t], f1 * inverse_scale[t]
        gamma[t, 0], gamma[t, 1] = f0, f1

    b0 = b1 = 1.0
    e00 = e01 = e10 = e11 = 0.0
    for t in range(count - 2, -1, -1):
        if starts[t + 1]:
            b0 = b1 = 1.0
            continue
        b0, b1 = (
            b0 * (density[t + 1, 0] * inverse_scale[t + 1]),
            b1 * (density[t + 1, 1] * inverse_scale[t + 1]),
        )
        f0, f1 = gamma[t, 0], gamma[t, 1]
        e00, e01, e10, e11 = e00 + f0 * b0, e01 + f0 * b1, e10 + f1 * b0, e11 + f1 * b1
        b0, b1 = a00 * b0 + a01 * b1, a10 * b0 + a11 * b1
        gamma[t, 0], gamma[t, 1] = f0 * b0, f1 * b1
    eta = np.empty((states, states))
    eta[0, 0], eta[0, 1], eta[1, 0], eta[1, 1] = e00 * a00, e01 * a01, e10 * a10, e11 * a11
    return gamma, eta, log_likelihood


@compiled
def viterbi(density: Floats, starts: Bools, transition: Floats, initial: Floats) -> Ints:
    """The most likely sequence of states."""
    count, states = density.shape
    best, came_from = np.zeros((count + 1, states)), np.zeros((count, states), dtype=np.int64)
    for t in range(count):
        for s in range(states):
            highest = -math.inf
            for r in range(states):
                through = best[t, r] + math.log(initial[s] if starts[t] else transition[r, s])
                if through > highest:
                    highest, came_from[t, s] = through, r
            best[t + 1, s] = highest + math.log(density[t, s])
    path, state = np.empty(count, dtype=np.int64), 0
    for s in range(states):
        if best[count, s] > best[count, state]:
            state = s
    for t in range(count - 1, -1, -1):
        path[t], state = state, came_from[t, state]
    return path
