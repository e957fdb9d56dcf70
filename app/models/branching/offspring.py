"""The cluster of an earthquake that is yet to happen: itself, its aftershocks, theirs, and so on.

Its mean size and its generating function solve Volterra equations (Hawkes and Oakes, 1974; Saichev and
Sornette, 2006), which are integrated on a geometric grid of times.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from app.models.branching.areas import staying
from app.models.branching.magnitudes import Magnitudes
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, compiled, hats, sums_by

Complexes = NDArray[np.complex128]

MAX_BRANCHING = 0.98
"""An event's later aftershocks are cut off where its mean number would pass this."""

SLICES = np.array([0.0, 0.02, 0.15, 0.5, 0.85, 1.0])
"""A period is cut at these fractions, since an early event has longer to trigger others."""

FACTORS = np.linspace(0.0, 1.0, 6)
"""Clusters are solved with the productivity multiplied by each of these, and interpolated."""

_ALL_DAYS = np.append(0.0, np.geomspace(1e-5, 1e5, 90))
_STEPS = np.append(0.0, np.geomspace(1e-4, 1.0, 22))
_TO_SLICES = hats(1 - (SLICES[1:] + SLICES[:-1]) / 2, _STEPS)
_CLASS_WIDTH = 0.4
_NEXT_GENERATION = 0.4  # of the later generations, each is taken to hold this share of the one before


class Offspring:
    """How an event of each magnitude triggers, before anything is known of its own productivity."""

    def __init__(
        self,
        magnitudes: Magnitudes,
        productivity: Callable[[Floats], Floats],
        mixtures: Callable[[Floats], Floats],
        elapsed: Callable[[Floats], Floats],
        dispersion: Callable[[Floats, float], Floats],
    ) -> None:
        """An event has `productivity` × `elapsed(days)` direct aftershocks by then, placed by `mixtures`.

        `dispersion(magnitudes, days)` is the variance of that mean from event to event, over its square.
        """
        self.magnitudes, self.productivity, self.mixtures = magnitudes, productivity, mixtures
        self.dispersion, self._elapsed = dispersion, elapsed
        self._sizes, self._shares = magnitudes.fine_bins()
        self._children = self._shares * productivity(self._sizes)
        self._weights = lru_cache(64)(self._solve_weights)
        self.generating = lru_cache(2048)(self._solve_generating)
        self.staying = lru_cache(16)(lambda size_km2: staying(self.mixture, size_km2))
        self.reaching = lru_cache(256)(lambda magnitude: float(magnitudes.fraction_above(magnitude)))
        """The events that reach a magnitude, for each that reaches the completeness magnitude."""

    def elapsed(self, days: Floats) -> Floats:
        """The share of `productivity` that is spent by each age."""
        return np.minimum(self._elapsed(days), MAX_BRANCHING / max(self._children.sum(), 1e-300))

    def branching_ratio(self, days: float) -> float:
        """The mean number of direct aftershocks within `days` of an event."""
        return float(self._children.sum() * self._elapsed(np.array([days]))[0])

    @cached_property
    def mixture(self) -> Floats:
        """Where the direct aftershocks of an event of unknown size lie."""
        return np.asarray(self._children @ self.mixtures(self._sizes) / self._children.sum())

    @cached_property
    def widening(self) -> Floats:
        """Shape (scales, scales): from the mixture of direct aftershocks to that of all their descendants."""
        variances = SCALES_KM**2
        step = np.array([hats(variance + variances, variances) @ self.mixture for variance in variances])
        later = np.linalg.inv(np.eye(len(step)) - _NEXT_GENERATION * step)
        return np.asarray((1 - _NEXT_GENERATION) * step @ later)

    def cluster_sizes(self, days: Floats) -> Floats:
        """Shape (days, factors): the mean size of a cluster that long after its first event."""
        place, sizes = np.interp(days, _ALL_DAYS, np.arange(len(_ALL_DAYS))), self._cluster_sizes
        below = np.minimum(place.astype(np.int64), len(sizes) - 2)
        return np.asarray(sizes[below] + (place - below)[:, None] * (sizes[below + 1] - sizes[below]))

    def cluster_size(self, days: float, factor: float) -> float:
        """One of `cluster_sizes`, at any factor on the productivity up to one."""
        return float(np.interp(factor, FACTORS, self.cluster_sizes(np.array([days]))[0]))

    @cached_property
    def _cluster_sizes(self) -> Floats:
        triggering, ones = self._children.sum() * self._convolution(_ALL_DAYS), np.ones(len(_ALL_DAYS))
        return np.column_stack([np.linalg.solve(np.diag(ones) - each * triggering, ones) for each in FACTORS])

    def _convolution(self, days: Floats) -> Floats:
        """The matrix of ∫ u(s − t) d elapsed(t), for a function u that is linear between the `days`."""
        nodes, weights = np.polynomial.legendre.leggauss(6)
        nodes = (nodes + 1) / 2  # cubed below, which crowds them at the start of each step
        since = days[:, None] - days[1:]
        ages = np.maximum(since, 0)[..., None] + np.diff(days)[:, None] * nodes**3
        means = np.where(since >= 0, self.elapsed(ages) @ (1.5 * weights * nodes**2), 0.0)
        return np.asarray(-np.diff(np.column_stack((self.elapsed(days), means)), append=0.0))

    def _solve_weights(self, days: float) -> tuple[Floats, Floats]:
        return self._convolution(days * _STEPS), self.dispersion(self._sizes, days)

    def _solve_generating(
        self, days: float, min_magnitude: float, factor: float, points: tuple[complex, ...]
    ) -> Complexes:
        """Shape (points, slices): E[zⁿ] − 1 of a cluster that starts in each slice of a period.

        n counts its events from `min_magnitude` up. Those below the completeness magnitude trigger none.
        """
        (convolution, dispersion), counted = self._weights(days), self.reaching(min_magnitude)
        number = np.floor((self._sizes - min_magnitude) / _CLASS_WIDTH).astype(np.int64)
        numbers, row = np.unique(number, return_inverse=True)
        shares, children = (sums_by(row, values) for values in (self._shares, self._children))
        dispersion = np.maximum(sums_by(row, self._children * dispersion) / children, 1e-4)
        marks = (numbers >= 0) * min(counted, 1.0) / max(shares[numbers >= 0].sum(), 1e-300)
        classes = shares, factor * children / shares, dispersion, marks
        solved = _generating(convolution, classes, max(counted - 1, 0.0), np.array(points, dtype=complex))
        return np.asarray(solved @ _TO_SLICES)


@compiled
def _generating(
    convolution: Floats, classes: tuple[Floats, Floats, Floats, Floats], smaller: float, z: Complexes
) -> Complexes:
    """Shape (z, steps): u = E[z^mark (1 − d K Φ)^(−1/d)] − 1, where Φ is u convolved with Omori's law."""
    shares, productivity, dispersion, marks = classes
    u, marked = np.empty((len(z), len(convolution)), np.complex128), 0.0
    for n in range(len(shares)):
        marked += shares[n] * marks[n]
    for point in range(len(z)):
        new = u[point, 0] = (z[point] - 1) * (marked + smaller)
        for step in range(1, len(convolution)):
            known, own = 0j, convolution[step, step]
            for earlier in range(step):
                known += convolution[step, earlier] * u[point, earlier]
            for _ in range(12):  # Newton's method
                value, slope = (z[point] - 1) * smaller, 0j
                for n in range(len(shares)):
                    base = 1 - dispersion[n] * productivity[n] * (known + own * new)
                    term = (1 + marks[n] * (z[point] - 1)) * np.exp(-np.log(base) / dispersion[n])
                    value += shares[n] * (term - 1)
                    slope += shares[n] * term * productivity[n] * own / base
                change = (value - new) / (1 - slope)
                new += change
                if abs(change) <= 3e-3 * abs(new):
                    break
            u[point, step] = new
    return u
