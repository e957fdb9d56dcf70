"""The conditional distribution of Omi et al. (2011) as a forecast of all earthquakes.

The number of earthquakes in the best window, up to the latest one, falls in a class, and each class has its
own distribution of the next gap. That alone gives the probabilities and the waiting time. Counts, and time
that nobody observed, also need what follows the next event: for those, each component of each class is
a state of a Markov chain, which moves as the classes moved in the training data. The chain knows no
magnitudes, so its counts fall far short in the first hours of a great sequence.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.errors import NotEnoughData
from app.models.hmm.chain import Chain
from app.models.hmm.trace import pass_time
from app.models.hmm.weights import StateWeights, WeightsOutlook
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.recent_rate.gaps import MIN_GAPS, Gaps, count_in_window
from app.models.recent_rate.information import adaptive_edges
from app.models.recent_rate.mixtures import Mixtures, fit_mixtures
from app.seismicity.arrays import Floats, Ints
from app.seismicity.history import History
from app.seismicity.region import Region

MAX_CLASSES = 10
MIN_CLASS_GAPS = 50


@dataclass(frozen=True, eq=False)
class RecentRate:
    window_hours: float
    class_edges: Floats
    """The smallest count of each class but the first."""
    mixtures: Mixtures
    next_class: Floats
    """Shape (classes, components, classes): the chances of each class at the event that ends a gap."""

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "RecentRate":
        """The model that `parameters` wrote."""
        edges, means, weights, moves = (
            np.array(parameters[name]) for name in ("class_edges", "means_days", "weights", "next_class")
        )
        return cls(parameters["window_hours"], edges, Mixtures(means, weights), moves)

    def parameters(self) -> Parameters:
        """The window in hours, the classes, their mixtures and the moves between them, as plain data."""
        return {
            "window_hours": self.window_hours,
            "class_edges": self.class_edges.tolist(),
            "means_days": self.mixtures.means_days.tolist(),
            "weights": self.mixtures.weights.tolist(),
            "next_class": self.next_class.tolist(),
        }

    @cached_property
    def chain(self) -> Chain:
        """The Markov chain with one state for each class and each component of its mixture."""
        means_days = np.tile(self.mixtures.means_days, len(self.next_class))
        transition = self.next_class[..., None] * self.mixtures.weights
        return Chain.of(means_days, transition.reshape(len(means_days), -1))

    def outlook(self, history: History, at_days: float) -> WeightsOutlook:
        """The forecast at `at_days`: the mixture of the latest event's class, given the quiet since.

        Where the window reaches back into a hole in the coverage, only the known events are counted.
        """
        time_days, chain = history.targets("all").time_days, self.chain
        covered = history.coverage.intervals(history.region.min_magnitude)
        last = int(time_days.searchsorted(at_days, side="right")) - 1
        if last >= 0:
            [now] = _classes(time_days, np.array([last]), self.window_hours, self.class_edges)
            weights = np.zeros_like(self.mixtures.weights)
            weights[now] = self.mixtures.weights[now]
            since_days = float(time_days[last])
        else:
            weights = StateWeights.at_any_time(chain).values
            since_days = min(covered[0][0], at_days) if covered else at_days
        return WeightsOutlook(pass_time(StateWeights(chain, weights.ravel()), since_days, at_days, covered))


def _fit(training: Training) -> Fit:
    threshold = training.region.min_magnitude
    covered = training.history.coverage.intervals(threshold, training.start_days, training.end_days)
    time_days = training.targets("all").time_days
    gaps = Gaps.of(time_days, covered).usable()
    if len(gaps) < MIN_GAPS:
        raise NotEnoughData("gaps between earthquakes in the training window", len(gaps), MIN_GAPS)

    hours, bits = gaps.information_curve()
    window_hours = float(hours[bits.argmax()])
    gaps = gaps.with_window(window_hours)
    least = max(math.ceil(len(gaps) / MAX_CLASSES), MIN_CLASS_GAPS)
    edges = np.array(adaptive_edges(gaps.counts(window_hours), least))
    before, after = (
        _classes(time_days, events, window_hours, edges) for events in (gaps.first, gaps.first + 1)
    )

    mixtures, converged = fit_mixtures(gaps.days, before)
    densities = mixtures.densities(gaps.days, before)
    total = densities.sum(axis=1)
    model = RecentRate(window_hours, edges, mixtures, _moves(before, after, densities / total[:, None]))
    diagnostics = {
        "window_hours": window_hours,
        "information_bits": float(bits.max()),
        "classes": len(edges) + 1,
    }
    return Fit(model, float(np.log(total).sum()), converged, len(time_days), diagnostics)


def _classes(time_days: Floats, events: Ints, window_hours: float, edges: Floats) -> Ints:
    return edges.searchsorted(count_in_window(time_days, events, window_hours), side="right")


def _moves(before: Ints, after: Ints, component_shares: Floats) -> Floats:
    """Count the moves between classes, sharing each among the components that its gap may have come from."""
    class_count = before.max() + 1
    counts = np.zeros((class_count, class_count, component_shares.shape[1]))
    np.add.at(counts, (before, after), component_shares)
    counts = counts.transpose(0, 2, 1)
    by_component = counts.sum(axis=0) + 1e-3
    # A pseudocount, so that no state is a dead end.
    counts = counts + 0.1 * by_component / by_component.sum(axis=1, keepdims=True)
    return np.ascontiguousarray(counts / counts.sum(axis=2, keepdims=True))


RECENT_RATE = ModelSpec(
    name="recent-rate",
    description="Counts the earthquakes in the hours up to the latest one, and recalls how soon the next "
    "came after similar counts in the past. The longer it then stays quiet, the lower the chance falls.",
    fit=_fit,
    load=RecentRate.load,
    target="all",
    max_days=365,
    when=True,
)
