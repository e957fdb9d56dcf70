"""A factor on each cell's count that is log-linear in signs of how the cell is behaving."""

from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Floats

_SHRINKAGE, _LEVEL_SHRINKAGE = 150.0, 5.0
_LEAST_SPREAD = 0.3
_MOST_LOG_FACTOR = 1.5


@dataclass(frozen=True, eq=False)
class Tilt:
    level: float
    slopes: Floats

    def factors(self, signs: Floats) -> Floats:
        """`signs` has shape (signs, cells). The factor is bounded, for days unlike any that were fitted."""
        logs = self.level + self.slopes @ signs
        return np.asarray(np.exp(np.clip(logs, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR)))


def learn_tilt(signs: Floats, expected: Floats, observed: Floats) -> tuple[Tilt, bool]:
    """Poisson regression with each slope drawn towards zero, and whether it converged."""
    from scipy.optimize import minimize  # slow to import, and only a fit needs it

    centre = np.average(signs, axis=1, weights=observed)
    offsets = signs - centre[:, None]
    spread = np.sqrt(np.average(offsets**2, axis=1, weights=observed)) + _LEAST_SPREAD
    design = np.vstack((np.ones(len(observed)), offsets / spread[:, None]))
    penalty = np.append(_LEVEL_SHRINKAGE, np.full(len(signs), _SHRINKAGE))
    total = observed.sum() + _SHRINKAGE

    def loss(point: Floats) -> tuple[float, Floats]:
        logs = point @ design
        counts = expected * np.exp(logs)
        value = counts.sum() - observed @ logs + penalty @ point**2 / 2
        return value / total, (design @ (counts - observed) + penalty * point) / total

    found = minimize(loss, np.zeros(len(design)), jac=True, method="L-BFGS-B")
    slopes = found.x[1:] / spread
    return Tilt(float(found.x[0] - slopes @ centre), slopes), bool(found.success)
