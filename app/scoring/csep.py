"""The consistency tests of the Collaboratory for the Study of Earthquake Predictability, on plain arrays."""

import math

import numpy as np
from scipy.special import betainc, gammainc, gammaincc, gammaln

from app.scoring.gain import central_interval
from app.scoring.results import LikelihoodTest, NumberTest
from app.seismicity.arrays import Floats, Ints, compiled

SIMULATIONS = 1000
SIGNIFICANCE = 0.05
RATE_FLOOR = 1e-30
"""The least rate that a bin with an event is taken to have had, so that every likelihood is finite."""

_TIE = 1e-9  # relative: equal likelihoods that were summed in another order


def number_test(expected: float, observed: int, variance: float | None = None) -> NumberTest:
    """The N-test (Zechar et al., 2010): the chances of at least and of at most `observed` earthquakes.

    The count is Poisson, or negative binomial given a `variance` above the mean (Werner et al., 2011).
    """
    if variance is None or not variance > expected * (1 + 1e-9) > 0:
        variance = expected
        at_least = gammainc(observed, expected) if observed else 1.0
        at_most = gammaincc(observed + 1, expected)
    else:
        size, success = expected**2 / (variance - expected), expected / variance
        at_least = betainc(observed, size, 1 - success) if observed else 1.0
        at_most = betainc(size, observed + 1, success)
    passed = bool(min(at_least, at_most) >= SIGNIFICANCE / 2)
    return NumberTest(float(at_least), float(at_most), float(variance), passed)


def conditional_likelihood_test(
    rates: Floats, event_bins: Ints, simulations: int = SIMULATIONS, seed: int = 0
) -> LikelihoodTest | None:
    """The CL-test (Werner et al., 2011): the events' likelihood among simulations with as many events.

    `rates` are expected counts of any shape, and `event_bins`, of shape (events,), index them flattened.
    There is nothing to test without events, and nothing to simulate from without a positive rate.
    """
    rates = np.ascontiguousarray(rates, dtype=np.float64).ravel()
    if not len(event_bins) or not rates.any():
        return None
    total = float(rates.sum())
    observed = log_rate_sum(rates, event_bins) - total
    simulated = _simulate(rates, len(event_bins), simulations, np.random.default_rng(seed)) - total
    quantile = float(np.mean(simulated <= observed + _TIE * abs(observed)))
    return LikelihoodTest(observed, central_interval(simulated), quantile, quantile >= SIGNIFICANCE)


def shape_test(
    rates: Floats, event_bins: Ints, simulations: int = SIMULATIONS, seed: int = 0
) -> LikelihoodTest | None:
    """The S-test on cells, or the M-test on magnitude bins (Zechar et al., 2010).

    It is `conditional_likelihood_test` with the `rates`, of shape (bins,), scaled to the observed count.
    """
    if not rates.any():
        return None
    return conditional_likelihood_test(rates / rates.sum() * len(event_bins), event_bins, simulations, seed)


def log_rate_sum(rates: Floats, event_bins: Ints) -> float:
    """Σ (n log λ − log n!) over the bins: the Poisson log-likelihood, but for its term −Σ λ.

    In nats. `rates` are the expected counts λ, shape (bins,); `event_bins` has shape (events,).
    """
    if not len(event_bins):
        return 0.0
    bins, counts = np.unique(event_bins, return_counts=True)
    return float(counts @ np.log(np.maximum(rates[bins], RATE_FLOOR)) - gammaln(counts + 1).sum())


@compiled
def _simulate(rates: Floats, events: int, simulations: int, random: np.random.Generator) -> Floats:
    """`log_rate_sum` of simulated catalogues, at a cost that grows with the events and not with the bins.

    A guide table says where in the cumulative rates to start looking, so a draw takes a step or two.
    """
    cumulative = np.cumsum(rates)
    total, size = cumulative[-1], len(rates)
    guide = np.empty(size, dtype=np.int32)
    position = 0
    for slot in range(size):
        while position < size - 1 and cumulative[position] <= slot / size * total:
            position += 1
        guide[slot] = position

    scores = np.zeros(simulations)
    counts = np.zeros(size, dtype=np.int32)
    drawn = np.empty(events, dtype=np.int64)
    for simulation in range(simulations):
        uniform = random.random(events)
        for event in range(events):
            drawn[event] = guide[int(uniform[event] * size)]
        for event in range(events):
            position = drawn[event]
            while position < size - 1 and cumulative[position] <= uniform[event] * total:
                position += 1
            drawn[event] = position
        for chosen in drawn:
            counts[chosen] += 1
            scores[simulation] += math.log(max(rates[chosen], RATE_FLOOR) / counts[chosen])
        counts[drawn] = 0
    return scores
