"""Weights for a sum of maps that vary with how active each cell is."""

from dataclasses import dataclass

import numpy as np

from app.models.ensemble.replay import Replay
from app.seismicity.arrays import Floats, hats

_KNOT_QUANTILES = 0.1, 0.5, 0.75, 0.95
_PRIOR_EVENTS = 40.0


@dataclass(frozen=True, eq=False)
class Blend:
    knots: Floats
    """Levels of activity. Weights are linear between them, and constant beyond."""
    weights: Floats
    """Shape (members, knots)."""

    def counts(self, members: Floats, activity: Floats) -> Floats:
        weights = [np.interp(activity, self.knots, row) for row in self.weights]
        return np.asarray((weights * members).sum(axis=0))


def learn_blend(replay: Replay, members: Floats, activity: Floats, prior: Floats) -> tuple[Blend, bool]:
    """The weights of greatest next-day likelihood, each drawn towards its `prior`, and if they converged."""
    events = replay.targets > 0
    level, times = activity[events], replay.targets[events]
    knots = np.unique(np.quantile(level, _KNOT_QUANTILES, weights=times, method="inverted_cdf"))
    parts = members[:, None, events] * hats(level, knots)
    exposure = (members * replay.cell_days) @ hats(activity, knots).T + _PRIOR_EVENTS / prior[:, None]
    weights = np.outer(prior, np.ones(len(knots)))
    for _ in range(5000):  # expectation–maximisation, with a gamma prior on each weight
        credit = weights * (parts @ (times / np.tensordot(weights, parts)))
        previous, weights = weights, (credit + _PRIOR_EVENTS) / exposure
        if converged := bool(np.allclose(weights, previous, rtol=1e-6, atol=0.0)):
            break
    return Blend(knots, weights), converged
