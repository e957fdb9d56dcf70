"""The search for the kernels and background rate of greatest likelihood."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from app.models.etas.kernel import Kernel
from app.models.etas.likelihood import Likelihood
from app.models.etas.magnitudes import Sizes
from app.seismicity.arrays import Floats

MAX_BRANCHING = 0.98

# Every parameter is searched by its logarithm, with the branching ratio in the place of the productivity.
_LOWEST = Kernel(1e-4, 0.1, 1e-4, 0.6, 1.0, 0.2, 0.2, 1.1, 0.02)
_HIGHEST = Kernel(MAX_BRANCHING, 1.5, 10.0, 2.5, 1e4, 50.0, 50.0, 4.0, 1.0)
_STEP_SIZES = np.array([1.0, 0.3, 5.0, 0.3, 10.0, 3.0, 3.0, 1.0, 10.0])
"""Roughly how loosely the data hold each one, which evens out the curvature."""

_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Estimate:
    kernels: tuple[Kernel, ...]
    background_per_day: float
    log_likelihood: float = -np.inf
    converged: bool = False


def maximise(
    likelihood: Likelihood,
    background: Floats,
    sizes: Sizes,
    start: Estimate,
    max_branching: float = MAX_BRANCHING,
) -> Estimate:
    """`background` is the share of the background rate that falls in each event's cell."""
    from scipy.optimize import minimize  # slow to import, and only a fit needs it

    def branching(kernel: Kernel) -> float:
        return float(kernel.offspring(sizes.magnitudes) @ sizes.shares)

    def kernel_at(point: Floats) -> Kernel:
        kernel = Kernel(*np.exp(point * _STEP_SIZES).tolist())
        return replace(kernel, productivity=kernel.productivity**2 / branching(kernel))

    def point_of(kernels: Sequence[Kernel], per_day: float) -> Floats:
        return np.append(np.log([astuple(kernel) for kernel in kernels]) / _STEP_SIZES, np.log(per_day))

    def loss(point: Floats) -> tuple[float, Floats]:
        per_day, parts = np.exp(point[-1]), point[:-1].reshape(len(start.kernels), -1)
        tables = [likelihood.tables(kernel_at(part)) for part in parts]
        rates, expected = per_day * background, per_day * likelihood.days
        for table in tables:
            triggered, count = likelihood.triggered(table)
            rates, expected = rates + triggered, expected + count
        slopes = []
        for part, table in zip(parts, tables, strict=True):
            pulls = likelihood.gradient(table, rates)
            for nudged in part + _NUDGE * np.eye(len(part)):
                moved = zip(pulls, likelihood.tables(kernel_at(nudged)), table, strict=True)
                slopes.append(sum(np.vdot(pull, new - old) for pull, new, old in moved) / _NUDGE)
        slopes.append(per_day * ((background / rates).sum() - likelihood.days))
        return float(expected - np.log(rates).sum()) / len(rates), -np.array(slopes) / len(rates)

    count, mean_per_day = len(start.kernels), len(background) / likelihood.days
    low = point_of([_LOWEST] * count, 1e-3 * mean_per_day)
    high = point_of([replace(_HIGHEST, productivity=max_branching)] * count, 2 * mean_per_day)
    first = point_of([replace(k, productivity=branching(k)) for k in start.kernels], start.background_per_day)
    found = minimize(
        loss,
        np.clip(first, low, high),
        jac=True,
        method="L-BFGS-B",
        bounds=list(zip(low, high, strict=True)),
        options={"maxiter": 300, "ftol": 1e-8, "gtol": 1e-4, "maxcor": 30},
    )
    kernels = tuple(kernel_at(part) for part in found.x[:-1].reshape(count, -1))
    return Estimate(
        kernels, float(np.exp(found.x[-1])), -float(found.fun) * len(background), bool(found.success)
    )
