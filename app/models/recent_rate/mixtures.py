"""The distribution of the next gap in each class of recent rate, as a mixture of exponentials.

All classes share one geometric series of means and differ only in their weights. The likelihood is
concave in those, so the fit needs no starting points and no random numbers.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Floats, Ints

MEAN_RATIO = 2.5
PRIOR_GAPS = 5.0
"""Each class is given this many extra gaps, spread like those of all classes together."""

_SHORTEST_MEAN_DAYS = 60 / 86_400
_BINS_PER_DECADE = 40
_TOLERANCE_NATS, _MAX_ITERATIONS = 1e-4, 50_000


@dataclass(frozen=True, eq=False)
class Mixtures:
    means_days: Floats
    """Shape (components,)."""
    weights: Floats
    """Shape (classes, components); rows sum to one."""

    def densities(self, gap_days: Floats, classes: Ints) -> Floats:
        """Shape (gaps, components): each component's part of each gap's density."""
        return np.asarray(self.weights[classes] * _exponentials(gap_days, self.means_days))


def fit_mixtures(gap_days: Floats, classes: Ints) -> tuple[Mixtures, bool]:
    """Fit a mixture to the gaps, in days, of each class; and say whether the fit converged.

    It runs expectation–maximisation on a fine histogram. Both arguments have shape (gaps,).
    """
    means_days = _component_means(gap_days)
    steps = np.round(_BINS_PER_DECADE * np.log10(np.maximum(gap_days, _SHORTEST_MEAN_DAYS / 100)))
    bins = np.unique(steps, return_inverse=True)[1]
    bin_days = np.bincount(bins, gap_days) / np.bincount(bins)
    density = _exponentials(bin_days, means_days)
    counts = np.zeros((classes.max() + 1, len(bin_days)))
    np.add.at(counts, (classes, bins), 1)
    counts += PRIOR_GAPS * counts.sum(axis=0) / len(gap_days)
    weights, converged = _best_weights(counts / counts.sum(axis=1, keepdims=True), density)

    # A last step moves each component to the mean of its gaps, so the overall mean gap is as observed.
    claimed = (counts / (weights @ density.T)).T @ weights * density + 1e-300
    means_days = np.maximum(bin_days @ claimed / claimed.sum(axis=0), _SHORTEST_MEAN_DAYS / 2)
    return Mixtures(means_days, weights), converged


def _best_weights(shares: Floats, density: Floats) -> tuple[Floats, bool]:
    """`shares` has shape (classes, bins), and `density` (bins, components)."""
    weights = np.full((len(shares), density.shape[1]), 1 / density.shape[1])
    for _ in range(_MAX_ITERATIONS):
        gradient = shares / (weights @ density.T) @ density
        if gradient.max() - 1 < _TOLERANCE_NATS:  # bounds the log-likelihood per gap still to be gained
            return weights, True
        weights = np.maximum(weights * gradient, 1e-12)
        weights /= weights.sum(axis=1, keepdims=True)
    return weights, False


def _component_means(gap_days: Floats) -> Floats:
    """From a minute up to the longest gap. One is the mean gap, so that Poisson is a special case."""
    mean_days = max(float(gap_days.mean()), _SHORTEST_MEAN_DAYS)
    below = math.floor(math.log(mean_days / _SHORTEST_MEAN_DAYS, MEAN_RATIO))
    above = math.floor(math.log(max(gap_days.max() / mean_days, 1), MEAN_RATIO))
    return mean_days * MEAN_RATIO ** np.arange(-below, above + 1.0)


def _exponentials(gap_days: Floats, means_days: Floats) -> Floats:
    return np.asarray(np.exp(-gap_days[:, None] / means_days) / means_days)
