"""The parameters of a hidden Markov model, and what it observes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from app.models.protocols import Parameters
from app.seismicity.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Gaps:
    """Gap i ends at an event with mark `marks[i]`. `starts` is set on the first gap of each unbroken run."""

    days: Floats
    marks: Ints
    starts: Bools

    @classmethod
    def of(cls, days: ArrayLike, marks: ArrayLike | None = None) -> "Gaps":
        """One unbroken run."""
        gaps = np.asarray(days, dtype=np.float64)
        kinds = np.asarray(np.zeros(len(gaps)) if marks is None else marks, dtype=np.int64)
        return cls(gaps, kinds, np.arange(len(gaps)) == 0)

    @classmethod
    def between(cls, time_days: Floats, marks: Ints, interval: Ints) -> "Gaps":
        """The gaps between events that lie in the same covered `interval`."""
        whole = np.diff(interval) == 0
        return cls(np.diff(time_days)[whole], marks[1:][whole], ~np.append(False, whole[:-1])[whole])

    def __len__(self) -> int:
        return len(self.days)


@dataclass(frozen=True, eq=False)
class Chain:
    """In state s a gap is exponential with mean `means_days[s]`; the state then moves by `transition`."""

    means_days: Floats
    """Shape (states,)."""
    transition: Floats
    """Shape (states, states); rows sum to one."""
    initial: Floats
    """Shape (states,)."""
    mark_probabilities: Floats
    """Shape (states, marks); a single column of ones where events carry no mark."""

    @classmethod
    def of(
        cls,
        means_days: ArrayLike,
        transition: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        mark_probabilities: ArrayLike | None = None,
    ) -> "Chain":
        """Rows are rescaled to sum to one, and what is left out is uniform."""
        means = np.array(means_days, dtype=np.float64)

        def rows(values: ArrayLike | None, *shape: int) -> Floats:
            array = np.ones(shape) if values is None else np.array(values, dtype=np.float64)
            return np.asarray(array / array.sum(axis=-1, keepdims=True))

        n = len(means)
        return cls(means, rows(transition, n, n), rows(initial, n), rows(mark_probabilities, n, 1))

    @classmethod
    def load(cls, parameters: Parameters) -> "Chain":
        """The chain that `parameters` wrote."""
        means = parameters["means_days"]
        marks = parameters.get("mark_probabilities", [[1.0]] * len(means))
        return cls(*(np.array(v) for v in (means, parameters["transition"], parameters["initial"], marks)))

    def parameters(self) -> Parameters:
        """The arrays as plain data, without the mark probabilities where events carry no mark."""
        values = {"means_days": self.means_days, "transition": self.transition, "initial": self.initial}
        if self.mark_probabilities.shape[1] > 1:
            values["mark_probabilities"] = self.mark_probabilities
        return {name: array.tolist() for name, array in values.items()}

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The four arrays in the order of the fields, as the compiled recursions take them."""
        return self.means_days, self.transition, self.initial, self.mark_probabilities

    @property
    def free_parameters(self) -> int:
        """The number of independent parameters, for AIC and BIC."""
        states, marks = self.mark_probabilities.shape
        return int(states + states * (states - 1) + (states - 1) + states * (marks - 1))

    @cached_property
    def stationary(self) -> Floats:
        """The share of gaps that each state has in the long run."""
        n = len(self.means_days)
        equations = np.vstack((self.transition.T - np.eye(n), np.ones(n)))
        solution = np.maximum(np.linalg.lstsq(equations, np.append(np.zeros(n), 1.0))[0], 0)
        return np.asarray(solution / solution.sum())

    @cached_property
    def generator(self) -> Floats:
        """Q = R (A − I), with R = diag(1/λ): how the state moves in continuous time."""
        return np.asarray((self.transition - np.eye(len(self.means_days))) / self.means_days[:, None])

    def reordered(self, order: Ints) -> "Chain":
        """The same model with its states renumbered: new state i is old state `order[i]`."""
        transition = np.ascontiguousarray(self.transition[order][:, order])
        return Chain(self.means_days[order], transition, self.initial[order], self.mark_probabilities[order])

    def simulate(self, count: int, random: np.random.Generator) -> Gaps:
        """`count` gaps, from the stationary distribution on."""
        draws = random.random(count)
        moves = [
            np.minimum(row.cumsum().searchsorted(draws), len(row) - 1).tolist() for row in self.transition
        ]
        path = [int(random.choice(len(self.stationary), p=self.stationary))]
        for step in range(1, count):
            path.append(moves[path[-1]][step])
        marks = (random.random((count, 1)) > self.mark_probabilities[path, :-1].cumsum(axis=1)).sum(axis=1)
        return Gaps.of(random.exponential(self.means_days[path]), marks)
