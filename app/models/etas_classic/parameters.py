"""The parameters of plain ETAS, under their published names."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from scipy.integrate import quad

from app.models.protocols import Parameters
from app.seismicity.arrays import Floats

BOUNDS = {
    "log10_mu": (-16.0, 0.0),
    "log10_k0": (-12.0, 20.0),
    "a": (0.0, 8.0),
    "log10_c": (-6.0, 1.0),
    "omega": (-0.9, 1.5),
    "log10_tau": (0.0, 5.0),
    "log10_d": (-2.0, 5.0),
    "gamma": (0.0, 4.0),
    "rho": (0.05, 4.0),
}
"""The fitted parameters, in the order of the likelihood's vector, and the range that is searched."""


@dataclass(frozen=True)
class ClassicParameters:
    """The rate of events from `mc` up, per day and km², t days and r km from each earlier one of size m:

    λ = μ + Σ k₀ exp(a (m − mc)) · exp(−t/τ) / (t + c)^(1+ω) / (r² + d exp(γ (m − mc)))^(1+ρ)
    """

    log10_mu: float
    log10_k0: float
    a: float
    log10_c: float
    omega: float
    log10_tau: float
    log10_d: float
    gamma: float
    rho: float
    mc: float
    """The lower edge of the fitted magnitudes: 3.55 for a catalogue rounded to 0.1 and complete from 3.6."""
    b_value: float
    background_per_day: float
    """μ times the region's area."""
    standard_errors: dict[str, float | None]
    """Of the nine fitted parameters and the b-value. One that sits on a bound has none."""
    on_bound: tuple[str, ...]
    log_likelihood: float
    """Of the times and places; the magnitudes are left out."""
    converged: bool
    event_count: int
    start_days: float
    """Of the fitted events. It is later than that of the training window if that held too many."""

    @classmethod
    def load(cls, parameters: Parameters) -> "ClassicParameters":
        """The inverse of `parameters`."""
        values: Parameters = parameters | {"on_bound": tuple(parameters["on_bound"])}
        return cls(**values)

    def parameters(self) -> Parameters:
        """Plain JSON data."""
        return asdict(self) | {"on_bound": list(self.on_bound)}

    def width_km(self, magnitude: Floats) -> Floats:
        """D of each source, whose aftershocks spread as (1 + r²/D²)^−(1+ρ)."""
        return np.asarray(np.sqrt(10**self.log10_d * np.exp(self.gamma * (magnitude - self.mc))))

    def offspring(self, magnitude: Floats) -> Floats:
        """The direct aftershocks from `mc` up of each source, over all time and the whole plane."""
        c, tau = 10**self.log10_c, 10**self.log10_tau
        in_time, _ = quad(
            lambda u: math.exp((c - math.exp(u)) / tau - self.omega * u), math.log(c), math.log(c + 50 * tau)
        )
        in_space = math.pi / self.rho * self.width_km(magnitude) ** (-2 * self.rho)
        return np.asarray(10**self.log10_k0 * np.exp(self.a * (magnitude - self.mc)) * in_space * in_time)

    @property
    def branching_ratio(self) -> float:
        """The mean of `offspring` under Gutenberg–Richter with no largest size. It may be infinite."""
        beta, alpha = self.b_value * math.log(10), self.a - self.gamma * self.rho
        smallest = float(self.offspring(np.array([self.mc]))[0])
        return smallest * beta / (beta - alpha) if beta > alpha else math.inf
