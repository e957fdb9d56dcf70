"""A fitted hidden Markov model as a timing model."""

from dataclasses import dataclass, field

import numpy as np

from app.models.hmm.chain import Chain, Gaps
from app.models.hmm.marks import Marks
from app.models.hmm.recursions import densities, posteriors, viterbi
from app.models.hmm.trace import Trace, advance, pass_time
from app.models.hmm.weights import StateWeights, WeightsOutlook
from app.models.outlook import State, ZoneChance
from app.models.protocols import Parameters
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.history import History, Target
from app.seismicity.region import Region


@dataclass(frozen=True, eq=False)
class HmmOutlook(WeightsOutlook):
    marks: Marks | None

    def zones(self, days: float) -> tuple[ZoneChance, ...]:
        """The chances within `days` for each mark: a zone, or a magnitude class within a zone."""
        labels = self.marks.labels if self.marks else ()
        return tuple(self._chance(days, zone, size, (mark,)) for mark, (zone, size) in enumerate(labels))

    def magnitude_classes(self, days: float) -> tuple[ZoneChance, ...]:
        """The chances within `days` for each magnitude class, over the whole region."""
        labels = self.marks.labels if self.marks else ()
        return tuple(
            self._chance(
                days, None, size, tuple(mark for mark, label in enumerate(labels) if label[1] == size)
            )
            for size in (self.marks.classes if self.marks else ())
        )

    def states(self) -> tuple[State, ...]:
        """Each hidden state's mean gap in days, its present probability and its likeliest zone."""
        chain, marks = self.weights.chain, self.marks
        zones = [marks.zones.names[zone] for zone in favoured_zone(chain, marks)] if marks else None
        return tuple(
            State(float(mean), float(weight), zones[s] if zones else None)
            for s, (mean, weight) in enumerate(zip(chain.means_days, self.weights.values, strict=True))
        )

    def _chance(self, days: float, zone: str | None, size: str | None, marks: tuple[int, ...]) -> ZoneChance:
        weights = self.weights
        chances = weights.probability(days, marks), weights.next_event_probability(days, marks)
        return ZoneChance(zone, size, *chances, weights.expected_count(days, marks))


@dataclass(eq=False)
class Hmm:
    chain: Chain
    target: Target = "mainshocks"
    marks: Marks | None = None
    first_event_days: float | None = None
    """The event at which the training gaps began. Only a history that starts there starts from `initial`."""
    checkpoint: Trace | None = field(default=None, repr=False)
    """The latest trace. It saves work, and is used only as far as it agrees with the history in hand."""
    _traced: tuple[Catalog, Trace] | None = field(default=None, repr=False)

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "Hmm":
        """The model that `parameters` wrote."""
        marks = Marks.load(region, parameters) if "division" in parameters else None
        return cls(Chain.load(parameters), parameters["target"], marks, parameters["first_event_days"])

    def parameters(self) -> Parameters:
        """The chain, the marks and the target, as plain data."""
        own = {"target": self.target, "first_event_days": self.first_event_days}
        return self.chain.parameters() | (self.marks.parameters() if self.marks else {}) | own

    def marks_of(self, events: Catalog) -> Ints:
        """Each event's position in `Outlook.zones`."""
        return self.marks.of(events) if self.marks else np.zeros(len(events), dtype=np.int64)

    def trace(self, history: History) -> Trace:
        """The forward variables after each target event in covered time."""
        targets, threshold = history.targets(self.target), history.region.min_magnitude
        covered, traced = history.coverage.intervals(threshold), self._traced
        times = targets.time_days
        unbroken = (
            len(covered) == 1 and len(times) > 0 and covered[0][0] <= times[0] <= times[-1] <= covered[0][1]
        )
        if unbroken and traced and traced[0] is targets:
            return traced[1]
        events = targets if unbroken else targets[history.coverage.interval_of(threshold, times) >= 0]
        from_training = len(events) > 0 and events.time_days[0] == self.first_event_days
        first = self.chain.initial if from_training else self.chain.stationary
        trace = advance(self.chain, first, events.time_days, self.marks_of(events), covered, self.checkpoint)
        self.checkpoint, self._traced = trace, (targets, trace) if unbroken else None
        return trace

    def outlook(self, history: History, at_days: float) -> HmmOutlook:
        """The forecast at `at_days`, in days since 1970.

        It takes the state weights after the last event (Chambers et al., eq. 10), and conditions them on the
        quiet since (eq. 14).
        """
        trace, chain = self.trace(history), self.chain
        covered = history.coverage.intervals(history.region.min_magnitude)
        if len(trace):
            weights, since = trace.weights[-1], float(trace.time_days[-1])
        else:
            weights = StateWeights.at_any_time(chain).values
            since = covered[0][0] if covered else at_days
        return HmmOutlook(pass_time(StateWeights(chain, weights), since, at_days, covered), self.marks)

    def decode(self, history: History) -> tuple[Catalog, Ints, Floats]:
        """The events that end a gap, each gap's Viterbi state, and the posteriors (gaps, states)."""
        events = history.targets(self.target)
        interval = history.coverage.interval_of(history.region.min_magnitude, events.time_days)
        events, interval = events[interval >= 0], interval[interval >= 0]
        if not (np.diff(interval) == 0).any():
            return events[:0], np.zeros(0, dtype=np.int64), np.zeros((0, len(self.chain.initial)))
        gaps, chain = Gaps.between(events.time_days, self.marks_of(events), interval), self.chain
        density, _ = densities(gaps.days, gaps.marks, chain.means_days, chain.mark_probabilities)
        arguments = density, gaps.starts, chain.transition, chain.stationary
        return events[1:][np.diff(interval) == 0], viterbi(*arguments), posteriors(*arguments)[0]


def favoured_zone(chain: Chain, marks: Marks) -> Ints:
    """The zone in which each state's events most often lie."""
    in_zone = marks.zone_of_mark[:, None] == np.arange(len(marks.zones.names))
    return np.asarray((chain.mark_probabilities @ in_zone).argmax(axis=1))
