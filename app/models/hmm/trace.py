"""The forward variables after each event, advanced and rewound as the catalogue changes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.models.hmm.chain import Chain
from app.models.hmm.recursions import densities, predict
from app.models.hmm.weights import StateWeights
from app.seismicity.arrays import Floats, Ints
from app.seismicity.coverage import Interval


@dataclass(frozen=True, eq=False)
class Trace:
    """One checkpoint per event: what was observed, and the state weights that followed (eq. 10)."""

    time_days: Floats
    marks: Ints
    unobserved_days: Floats
    """How much of the time since the event before was not covered."""
    weights: Floats
    """Shape (events, states)."""

    def __len__(self) -> int:
        return len(self.time_days)

    def agreement(self, other: "Trace | None") -> int:
        """How many leading checkpoints rest on the same observations in both."""
        if other is None:
            return 0
        n = min(len(self), len(other))
        same = (self.time_days[:n] == other.time_days[:n]) & (self.marks[:n] == other.marks[:n])
        same &= self.unobserved_days[:n] == other.unobserved_days[:n]
        return n if same.all() else int(same.argmin())


def advance(
    chain: Chain,
    first: Floats,
    time_days: Floats,
    marks: Ints,
    covered: list[Interval],
    previous: Trace | None,
) -> Trace:
    """The trace of events that all lie in `covered` time, computing only what `previous` does not hold.

    `first` are the weights after the first event.
    """
    unobserved = np.zeros(len(time_days))
    for (_, start), (end, _) in pairwise(covered):
        following = int(time_days.searchsorted(end))
        if 0 < following < len(time_days):
            unobserved[following] += end - start
    trace = Trace(time_days, marks, unobserved, np.empty((len(time_days), len(first))))
    done = trace.agreement(previous)
    if previous is not None:
        trace.weights[:done] = previous.weights[:done]
    trace.weights[:1], done = first, max(done, 1)

    while done < len(trace):
        holes = np.flatnonzero(unobserved[done + 1 :])
        stop = done + 1 + int(holes[0]) if len(holes) else len(trace)
        weights, gaps = StateWeights(chain, trace.weights[done - 1]), np.diff(time_days[done - 1 : stop])
        if unobserved[done]:  # gaps are memoryless, so this one counts from the end of the hole
            resumed = max(start for start, _ in covered if start <= time_days[done])
            weights, gaps[0] = (
                pass_time(weights, time_days[done - 1], resumed, covered),
                time_days[done] - resumed,
            )
        density, _ = densities(gaps, marks[done:stop], chain.means_days, chain.mark_probabilities)
        trace.weights[done:stop], done = predict(weights.values, density, chain.transition), stop
    return trace


def pass_time(
    weights: StateWeights, start_days: float, end_days: float, covered: list[Interval]
) -> StateWeights:
    """Move the weights through a period with no known event: quiet where covered, unknown elsewhere."""
    now = start_days
    for start, end in covered:
        if end > now and start < end_days:
            start, end = max(start, now), min(end, end_days)
            weights, now = weights.carry(start - now).survive(end - start), end
    return weights.carry(end_days - now)
