"""Forecasts from the probabilities of the hidden states (Chambers et al., sections 3 and 5)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import expm

from app.models.hmm.chain import Chain
from app.models.outlook import Outlook
from app.models.waiting import Waiting
from app.seismicity.arrays import Floats

MarkSet = tuple[int, ...] | None
"""The marks that count; None for all."""


@dataclass(frozen=True, eq=False)
class StateWeights:
    """The probability that the gap now running belongs to each state: c or d in the paper."""

    chain: Chain
    values: Floats

    @classmethod
    def at_any_time(cls, chain: Chain) -> "StateWeights":
        """The weights at a random time, at which each state counts by the time spent in it."""
        return cls(chain, chain.stationary * chain.means_days / (chain.stationary @ chain.means_days))

    def survive(self, quiet_days: float) -> "StateWeights":
        """Condition on no event for `quiet_days` (eq. 14)."""
        logs = np.log(self.values + 1e-300) - quiet_days / self.chain.means_days
        weights = np.exp(logs - logs.max())
        return StateWeights(self.chain, weights / weights.sum())

    def carry(self, unobserved_days: float) -> "StateWeights":
        """Move the weights by exp(Q t) across uncovered days, in which any number of events may have come."""
        if unobserved_days <= 0:
            return self
        weights = np.maximum(self.values @ expm(self.chain.generator * unobserved_days), 0)
        return StateWeights(self.chain, weights / weights.sum())

    def probability(self, days: float, marks: MarkSet = None) -> float:
        """At least one event within `days`: eq. 15, or 1 − d exp((Q − D) N) 1 for some marks only."""
        return min(float(self.values @ _reached(self.chain, days, marks)), 1.0)

    def next_event_probability(self, days: float, marks: MarkSet) -> float:
        """The next event comes within `days` and has one of `marks` (eq. 23)."""
        return float(self.values @ (_reached(self.chain, days, None) * _share(self.chain, marks)))

    def expected_count(self, days: float, marks: MarkSet = None) -> float:
        """The mean number of events with one of `marks` within `days`: d ∫ exp(Q t) dt D 1."""
        return float(
            self.values @ _occupancy(self.chain, days) @ (_share(self.chain, marks) / self.chain.means_days)
        )

    def mean_days(self, quiet_days: float = 0.0) -> float:
        """The mean remaining wait in days after `quiet_days` more without an event: Σ d λ (eq. 16)."""
        return float(self.survive(quiet_days).values @ self.chain.means_days)

    def variance_days2(self) -> float:
        """The variance of the wait in days²: 2 Σ d λ² − (Σ d λ)².

        The paper's eq. 17 leaves out the spread between the states.
        """
        return float(2 * self.values @ self.chain.means_days**2) - self.mean_days() ** 2

    def quantile_days(self, probability: float) -> float:
        """The time in days within which the next event comes with this probability.

        It is found by Newton's method on the log survival, which is convex, so the steps rise to the root.
        """
        days, wanted = 0.0, np.log1p(-probability)
        for _ in range(200):
            surviving = self.values * np.exp(-days / self.chain.means_days)
            step = (
                (np.log(surviving.sum()) - wanted)
                * surviving.sum()
                / (surviving / self.chain.means_days).sum()
            )
            days += float(step)
            if abs(step) <= 1e-12 * days:
                break
        return days


@dataclass(frozen=True, eq=False)
class WeightsOutlook(Outlook):
    weights: StateWeights

    def probability(self, days: float) -> float:
        """The chance of at least one event within `days` (eq. 15)."""
        return self.weights.probability(days)

    def expected_count(self, days: float) -> float:
        """The mean number of events within `days`."""
        return self.weights.expected_count(days)

    def waiting(self) -> Waiting:
        """The wait in days: a mixture of the states' exponential distributions."""
        return self.weights


def _share(chain: Chain, marks: MarkSet) -> Floats:
    """q: each state's chance that its event has one of `marks`."""
    columns = chain.mark_probabilities if marks is None else chain.mark_probabilities[:, marks]
    return np.asarray(columns.sum(axis=1))


@lru_cache(maxsize=1024)
def _reached(chain: Chain, days: float, marks: MarkSet) -> Floats:
    """From each state, the chance of at least one event."""
    if marks is None:
        return np.asarray(-np.expm1(-days / chain.means_days))
    marked = (_share(chain, marks) / chain.means_days)[:, None] * chain.transition
    return np.asarray(np.clip(1 - expm((chain.generator - marked) * days).sum(axis=1), 0, 1))


@lru_cache(maxsize=256)
def _occupancy(chain: Chain, days: float) -> Floats:
    """∫ exp(Q t) dt over `days`: the time spent in each state, from each state."""
    n = len(chain.means_days)
    block = np.block([[chain.generator, np.eye(n)], [np.zeros((n, 2 * n))]])
    return np.asarray(expm(block * days)[:n, n:])
