"""The number of events in a horizon when each may trigger more, without simulation.

A state holds, for each of `RATES_PER_DAY`, the direct aftershocks still to come that decay at that rate, and
last the background rate per day. Both the mean count and the logarithm of its generating function are
linear in the state, with coefficients that do not depend on the history.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from app.models.legacy.kernel import RATES_PER_DAY, Kernel
from app.models.legacy.sources import Network
from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.magnitudes import BIN_WIDTH, MagnitudeLaw

Complexes = NDArray[np.complex128]
_STEPS = np.append(0.0, np.geomspace(1e-6, 1.0, 80))
_ALIASING = 1e-5
_MOST_COUNTS = 2**14
_CURVE_DAYS = 365.0


@dataclass(frozen=True, eq=False)
class Sizes:
    """Bins of magnitude: first those too small to be forecast, then the region's own."""

    edges: Floats
    """The lower edge of each."""
    shares: Floats
    first_target: int

    @classmethod
    def of(cls, network: Network, law: MagnitudeLaw, target_share: float, target_edges: Floats) -> "Sizes":
        count = max(round((target_edges[0] - network.completeness) / BIN_WIDTH), int(target_share < 1))
        small = target_edges[0] - BIN_WIDTH * np.arange(count, 0, -1)
        weights = 10 ** (-network.b_value * small)
        shares = (1 - target_share) * weights / weights.sum(), target_share * law.shares(target_edges)
        return cls(np.concatenate((small, target_edges)), np.concatenate(shares), count)

    @property
    def magnitudes(self) -> Floats:
        return self.edges + BIN_WIDTH / 2

    def marks(self, min_magnitude: float = -np.inf) -> Floats:
        """One for each bin that is forecast and starts at `min_magnitude` or more, else zero."""
        return np.asarray(
            self.edges >= max(min_magnitude - 1e-9, self.edges[self.first_target]), dtype=np.float64
        )


class Cascade:
    """With `batch_size` over one, counted events come as often but in geometric batches of that mean."""

    def __init__(self, kernel: Kernel, sizes: Sizes, batch_size: float = 1.0) -> None:
        self.sizes, self._decay_shares, self._batch_size = sizes, kernel.decay_shares, batch_size
        self._offspring = kernel.offspring(sizes.magnitudes)
        self.branching_ratio = float(self._offspring @ sizes.shares)
        self._flow = lru_cache(64)(self._solve_flow)
        self._circle = lru_cache(16)(self._solve_circle)
        self._quiet = lru_cache(64)(self._solve_quiet)

    def advance(self, state: Floats, days: float) -> Floats:
        """The mean state after `days` in which nobody looked."""
        return self._flow(days)[:-1, :-1] @ state if days > 0 else state

    def counts(self, lead_days: float, days: float) -> Floats:
        """Per unit of state, the events of all sizes and generations in `days` that start after a lead."""
        return np.asarray(self._flow(days)[-1, :-1] @ self._flow(lead_days)[:-1, :-1])

    def log_quiet(self, state: Floats, days: float, marks: Floats | None = None) -> float:
        """The log chance of no marked event. `marks` is the chance that one of each size is marked."""
        if marks is None:
            return float(self._quiet(days)[-1] @ state)
        return float(self._solve(days, marks, np.zeros(1, complex))[-1, 0].real @ state)

    def survival(self, state: Floats) -> tuple[Floats, Floats]:
        """Rising days, and the log chance of no target event by each."""
        return _CURVE_DAYS * _STEPS, self._quiet(_CURVE_DAYS) @ state

    def count_range(self, state: Floats, days: float, marks: Floats | None = None) -> tuple[int, int]:
        """The central 95% of the count."""
        low, high = self.count_quantiles(state, days, np.array([0.025, 0.975]), marks).tolist()
        return low, high

    def count_quantiles(
        self, state: Floats, days: float, levels: Floats, marks: Floats | None = None
    ) -> Ints:
        """At rising levels, by Fourier inversion of the count's generating function."""
        share = self.sizes.shares @ (self.sizes.marks() if marks is None else marks)
        mean = float(share * self.counts(0.0, days) @ state)
        size = 32
        while size < min(2 * mean, _MOST_COUNTS):
            size *= 2
        while True:
            z = _circle(size)
            logs = self._circle(days, size) if marks is None else self._solve(days, marks, z)[-1]
            damped = np.fft.irfft(np.conj(np.exp(logs @ state) / (1 - z)), size)
            at_most = np.maximum.accumulate(damped / z[0].real ** np.arange(size))
            if at_most[-1] >= levels[-1] or size >= _MOST_COUNTS:
                return np.asarray(at_most.searchsorted(levels))
            size *= 2

    def _solve_flow(self, days: float) -> Floats:
        """The transition matrix of the mean state, with a last row that counts events."""
        events_per_day = np.append(RATES_PER_DAY, [1.0, 0.0])
        each_adds = np.append(self.branching_ratio * self._decay_shares, [0.0, 1.0])
        generator = np.outer(each_adds, events_per_day) - np.diag(np.append(RATES_PER_DAY, [0.0, 0.0]))
        return np.asarray(np.maximum(expm(generator * days), 0.0))

    def _solve_circle(self, days: float, size: int) -> Complexes:
        return np.array(self._solve(days, self.sizes.marks(), _circle(size))[-1])

    def _solve_quiet(self, days: float) -> Floats:
        return np.array(self._solve(days, self.sizes.marks(), np.zeros(1, complex))[:, 0].real)

    def _solve(self, days: float, marks: Floats, z: Complexes) -> Complexes:
        """Shape (steps, z, state). Only a single z keeps every step; several keep the last."""
        z = 1 + (z - 1) / (self._batch_size - (self._batch_size - 1) * z)
        kept = self.sizes.shares > 1e-12
        sizes = self.sizes.shares[kept] / self.sizes.shares[kept].sum(), self._offspring[kept], marks[kept]
        return _generating(max(days, 1e-12) * _STEPS, self._decay_shares, sizes, z)


def _circle(size: int) -> Complexes:
    return np.asarray(_ALIASING ** (1 / size) * np.exp(2j * math.pi * np.arange(size // 2 + 1) / size))


@compiled
def _generating(
    days: Floats, decay_shares: Floats, sizes: tuple[Floats, Floats, Floats], z: Complexes
) -> Complexes:
    """Integrate u(s) = E[z^mark exp(offspring ∫ g(t) u(s − t) dt)] − 1, taking u as linear on each step.

    1 + u(s) generates the count in the cluster of an event that has s days left to trigger others.
    """
    shares, offspring, marks = sizes
    result = np.zeros((len(days) if len(z) == 1 else 1, len(z), len(RATES_PER_DAY) + 1), dtype=np.complex128)
    logs = np.zeros(result.shape[1:], dtype=np.complex128)
    u = (z - 1) * (shares * marks).sum()
    for step in range(1, len(days)):
        width = days[step] - days[step - 1]
        gone = -np.expm1(-RATES_PER_DAY * width)
        late = np.maximum(1 - gone / (RATES_PER_DAY * width), 0.0)
        implicit = (decay_shares * late).sum()
        for point in range(len(z)):
            known, new = 0j, u[point]
            for rate in range(len(gone)):
                logs[point, rate] += gone[rate] * (u[point] - logs[point, rate]) - late[rate] * u[point]
                known += decay_shares[rate] * logs[point, rate]
            for _ in range(8):
                value, slope = 0j, 0j
                for size in range(len(shares)):
                    mark = 1 + marks[size] * (z[point] - 1)
                    term = mark * np.exp(offspring[size] * (known + implicit * new))
                    value += shares[size] * (term - 1)
                    slope += shares[size] * term * offspring[size] * implicit
                change = (value - new) / (1 - slope)
                new += change
                if abs(change) <= 1e-3 * abs(new):
                    break
            for rate in range(len(gone)):
                logs[point, rate] += late[rate] * new
            logs[point, -1] += width * (u[point] + new) / 2
            u[point] = new
        result[min(step, len(result) - 1)] = logs
    return result
