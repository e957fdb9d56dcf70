"""The forward, backward and Viterbi recursions (Chambers et al., eq. 3–4 and 28–34), scaled at each step."""

import math

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints, compiled

_TINY = 1e-250  # keeps a gap that no reachable state can explain from giving 0/0


@compiled
def densities(days: Floats, marks: Ints, means: Floats, mark_probabilities: Floats) -> tuple[Floats, float]:
    """Eq. 19 for each gap and state, shape (gaps, states), and the log of a factor taken out of the product.

    The factor is the slowest state's exponential, so a very long gap cannot underflow in every state.
    """
    rates = 1 / means
    slowest = rates.min()
    density = np.empty((len(days), len(means)))
    for t in range(len(days)):
        for s in range(len(means)):
            decay = 1.0 if rates[s] == slowest else math.exp((slowest - rates[s]) * days[t])
            density[t, s] = rates[s] * decay * mark_probabilities[s, marks[t]] + _TINY
    return density, -slowest * days.sum()


@compiled
def predict(weights: Floats, density: Floats, transition: Floats) -> Floats:
    """Eq. 10 after each gap, shape (gaps, states), given the `weights` of the states before the first."""
    count, states = density.shape
    predicted = np.zeros((count, states))
    for t in range(count):
        joint = weights * density[t]
        joint /= joint.sum()
        for r in range(states):
            for s in range(states):
                predicted[t, s] += joint[r] * transition[r, s]
        weights = predicted[t]
    return predicted


@compiled
def posteriors(
    density: Floats, starts: Bools, transition: Floats, initial: Floats
) -> tuple[Floats, Floats, float]:
    """γ (eq. 28), η summed over time (eq. 30), and the log-likelihood of the scaled densities."""
    count, states = density.shape
    gamma, inverse_scale = np.empty((count, states)), np.empty(count)
    log_likelihood, product = 0.0, 1.0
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
        inverse_scale[t] = 1 / total
        for s in range(states):
            gamma[t, s] *= inverse_scale[t]
        product *= total
        if not 1e-40 < product < 1e40:  # one logarithm for many steps
            log_likelihood, product = log_likelihood + math.log(product), 1.0

    eta, backward, ahead = np.zeros((states, states)), np.ones(states), np.empty(states)
    for t in range(count - 2, -1, -1):
        if starts[t + 1]:
            backward[:] = 1.0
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
    return gamma, eta, log_likelihood + math.log(product)


@compiled
def viterbi(density: Floats, starts: Bools, transition: Floats, initial: Floats) -> Ints:
    """The most likely sequence of states."""
    count, states = density.shape
    best, came_from = np.zeros(states), np.zeros((count, states), dtype=np.int64)
    for t in range(count):
        before = best.copy()
        for s in range(states):
            paths = before + (np.full(states, np.log(initial[s])) if starts[t] else np.log(transition[:, s]))
            came_from[t, s] = paths.argmax()
            best[s] = paths.max() + math.log(density[t, s])
    path, state = np.empty(count, dtype=np.int64), best.argmax()
    for t in range(count - 1, -1, -1):
        path[t], state = state, came_from[t, state]
    return path
