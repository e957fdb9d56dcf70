"""The search for the responses of greatest likelihood, with the kernels held as they are."""

from dataclasses import dataclass, replace

import numpy as np

from app.models.etas.by_source import BySource
from app.models.etas.likelihood import Likelihood
from app.models.etas.response import SOONER, WIDER, Response, bend
from app.models.etas.search import Estimate
from app.seismicity.arrays import Floats

_SHRINKAGE = 80.0
"""The precision of the Gaussian prior that draws each slope towards zero."""


@dataclass(frozen=True, eq=False)
class Responses:
    each: tuple[Response, ...]
    background_per_day: float
    log_likelihood: float
    converged: bool


def fit_responses(
    likelihood: Likelihood,
    estimate: Estimate,
    background: Floats,
    traits: tuple[Floats, Floats],
    emphasis: Floats,
) -> Responses:
    """`traits` holds the surroundings and the excess magnitude of each source.

    `background` is the share of the background in each event's cell, and `emphasis` each event's weight.
    """
    from scipy.optimize import minimize  # slow to import, and only a fit needs it

    kernels = estimate.kernels
    sources, neutral = likelihood.sources, Response.neutral(traits[0][~likelihood.sources.patch])
    terms, count = neutral.terms(*traits), len(background)
    plain = [
        (kernel.offspring(sources.magnitude)[:, None], kernel.mixtures(sources.magnitude, sources.patch))
        for kernel in kernels
    ]

    def slopes_at(point: Floats) -> Floats:
        return point[:-1].reshape(len(kernels), *neutral.slopes.shape)

    def loss(point: Floats) -> tuple[float, Floats]:
        per_day, parts = estimate.background_per_day * np.exp(point[-1]), []
        rates, expected = per_day * background, per_day * likelihood.days
        for slopes, kernel, (offspring, mixtures) in zip(slopes_at(point), kernels, plain, strict=True):
            by_scale, by_rate = bend(terms @ slopes, mixtures, kernel.decay_shares)
            part = BySource(likelihood, (by_scale, offspring * by_rate))
            parts.append((part, by_scale))
            rates, expected = rates + part.rates(), expected + part.expected()
        pulls = []
        for part, by_scale in parts:
            of_scale, of_rate = part.gradient(emphasis / rates)
            more = of_rate.sum(axis=1)
            wider = of_scale @ WIDER - more * (by_scale @ WIDER)
            pulls.append(terms.T @ np.column_stack((more, wider, of_rate @ SOONER)))
        level = per_day * (emphasis @ (background / rates) - likelihood.days)
        value = expected - emphasis @ np.log(rates) + _SHRINKAGE * point[:-1] @ point[:-1] / 2
        return float(value) / count, np.append(_SHRINKAGE * point[:-1] - np.ravel(pulls), -level) / count

    found = minimize(
        loss,
        np.zeros(len(kernels) * neutral.slopes.size + 1),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": 200, "ftol": 1e-7, "gtol": 2e-4, "maxcor": 30},
    )
    each = tuple(replace(neutral, slopes=slopes) for slopes in slopes_at(found.x))
    log_likelihood = _SHRINKAGE * found.x[:-1] @ found.x[:-1] / 2 - found.fun * count
    return Responses(
        each,
        estimate.background_per_day * float(np.exp(found.x[-1])),
        float(log_likelihood),
        bool(found.success),
    )
