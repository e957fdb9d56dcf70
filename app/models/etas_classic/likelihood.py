"""The log-likelihood of plain ETAS, Σ log λ − ∫ λ, with its gradient."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from app.models.etas_classic.pairs import kernel_sums
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Interval
from app.seismicity.geodesy import points_km

_LN10 = math.log(10)
_PER_UNIT = np.array([_LN10, _LN10, 1, _LN10, 1, _LN10, _LN10, 1, 1])
"""Turns a derivative by a natural logarithm into one by the published base 10."""
_KNOTS = 1000


@dataclass(frozen=True, eq=False)
class Evaluation:
    value: float
    gradient: Floats
    information: Floats
    """Shape (9, 9): Fisher's, as the sum over the events of the outer product of ∇ log λ."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A point holds the parameters of `BOUNDS`, in that order.

    As published, each source's kernel is integrated over the whole plane, and the background over the area.
    """

    sources: Floats
    """Shape (5, events): time in days, position in km from the Earth's centre, and m − mc."""
    targets: Ints
    """The events that are fitted. The rest only trigger."""
    covered: list[Interval]
    area_km2: float
    weight: float = 1.0
    """How many events each target stands for."""

    @classmethod
    def of(
        cls, events: Catalog, targets: Ints, mc: float, covered: list[Interval], area_km2: float
    ) -> "Likelihood":
        """`targets` are the rows of `events` that lie in the `covered` periods."""
        rows = events.time_days, *points_km(events.latitude, events.longitude).T, events.magnitude - mc
        return cls(np.array(rows), targets, covered, area_km2)

    @property
    def exposure(self) -> float:
        """In days times km²."""
        return self.area_km2 * sum(end - start for start, end in self.covered)

    def thinned(self, count: int) -> "Likelihood":
        """A quick stand-in, in which at most `count` evenly spaced targets stand for all."""
        kept = self.targets[:: math.ceil(len(self.targets) / count)].copy()
        return replace(self, targets=kept, weight=len(self.targets) / len(kept))

    def __call__(self, point: Floats) -> Evaluation:
        rates, slopes = self._rates(point)
        expected, expected_slopes = self.expected(point)
        scores = slopes / rates[:, None]
        return Evaluation(
            float(self.weight * np.log(rates).sum() - expected),
            self.weight * scores.sum(axis=0) - expected_slopes,
            self.weight * scores.T @ scores,
        )

    def expected(self, point: Floats) -> tuple[float, Floats]:
        """∫ λ over the covered time, and its gradient."""
        log_mu, log_k0, a, log_c, omega, log_tau, log_d, gamma, rho = point * _PER_UNIT
        excess, background = self.sources[4], math.exp(log_mu) * self.exposure
        log_width2 = log_d + gamma * excess
        in_space = math.pi / rho * np.exp(log_k0 + a * excess - rho * log_width2)
        counts, *by_time = in_space * self._in_time(math.exp(log_c), omega, math.exp(log_tau)).T
        total, by_size = counts.sum(), counts @ excess
        by_space = -rho * total, -rho * by_size, -total / rho - counts @ log_width2
        slopes = background, total, by_size, *np.sum(by_time, axis=1), *by_space
        return float(background + total), np.array(slopes) * _PER_UNIT

    def _rates(self, point: Floats) -> tuple[Floats, Floats]:
        """λ at each target, and its gradient."""
        log_mu, log_k0, a, log_c, omega, log_tau, log_d, gamma, rho = point * _PER_UNIT
        mu, c, tau = np.exp([log_mu, log_c, log_tau])
        time, excess = self.sources[0], self.sources[4]
        sized = np.array([log_k0 + a * excess, np.exp(log_d + gamma * excess)])
        earlier = time.searchsorted(time[self.targets])
        sums = kernel_sums(self.sources, self.targets, earlier, sized, (c, omega, tau, rho))
        factors = 1, 1, -(1 + omega) * c, -1, 1 / tau, -(1 + rho), -(1 + rho), -1
        return mu + sums[:, 0], np.column_stack((np.full(len(sums), mu), sums * factors)) * _PER_UNIT

    def _in_time(self, c: float, omega: float, tau: float) -> Floats:
        """Shape (sources, 4): the decay summed over the covered time, and its slopes by log c, ω, log τ.

        The slope by ω has no closed form. All four are smooth in u = log(t + c), so a spline integrates them.
        """
        time = self.sources[0]
        u = np.linspace(math.log(c), math.log(self.covered[-1][1] - time[0] + 1 + c), _KNOTS)
        lag = np.exp(u)
        decay = np.exp((c - lag) / tau - omega * u)
        integrands = decay * np.array([np.ones(_KNOTS), -(1 + omega) * c / lag, -u, (lag - c) / tau])
        until = CubicSpline(u, integrands.T).antiderivative()
        total = np.zeros((len(time), 4))
        for start, end in self.covered:
            for edge, sign in ((start, -1), (end, 1)):
                before = time.searchsorted(edge)
                total[:before] += sign * until(np.log(edge - time[:before] + c))
        return total
