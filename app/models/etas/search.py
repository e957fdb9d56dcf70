"""The most probable parameters and their standard errors, by Fisher scoring with a line search.

The information of a point process is the sum over its events of the outer products of the gradient of the log
rate (Ogata, 1978), so one set of finite differences gives both the slope and the curvature.
"""

from dataclasses import dataclass

import numpy as np

from app.models.etas.filtering import Member
from app.models.etas.kernel import LOG_HIGHEST, LOG_LOWEST, LOG_MEDIANS, NAMES, SPREADS, Kernel
from app.models.etas.likelihood import Window
from app.models.etas.posterior import offspring_of
from app.seismicity.arrays import Floats

_HIGHEST_BRANCHING, _STIFFNESS = 0.95, 0.005
_NUDGE = 1e-5
_STEPS, _ROUGH_EVENTS = 40, 3000
_TOLERANCE = 0.5
"""A search has converged when a step adds less than this to the log-likelihood."""


@dataclass(frozen=True)
class Estimate:
    member: Member
    standard_errors: dict[str, float]
    on_bound: tuple[str, ...]
    log_likelihood: float
    background_per_day: float
    converged: bool


def maximise(window: Window) -> Estimate:
    """From the priors' medians, or in a long window from the estimate for its latest events."""

    def evaluate(point: Floats) -> tuple[Floats, Floats, float]:
        """The log rates, the penalties in standard deviations, and the logarithm of the posterior."""
        kernel = Kernel(*np.exp(point).tolist())
        logs, *expected = window.evaluate(kernel)
        ratio = offspring_of(window.member(kernel)).branching_ratio(365.0)
        penalties = np.append(
            (point - LOG_MEDIANS) / SPREADS, max(ratio - _HIGHEST_BRANCHING, 0) / _STIFFNESS
        )
        return logs, penalties, float(logs.sum() - sum(expected) - penalties @ penalties / 2)

    count = int(window.fitted.sum())
    start = maximise(window.latest(_ROUGH_EVENTS)).member.kernel if count > 2 * _ROUGH_EVENTS else Kernel()
    point, converged = np.log([getattr(start, name) for name in NAMES]).clip(LOG_LOWEST, LOG_HIGHEST), False
    here, correction, last = evaluate(point), np.zeros((len(point), len(point))), None
    for _ in range(_STEPS):
        nudged = zip(*(evaluate(point + _NUDGE * unit) for unit in np.eye(len(point))), strict=True)
        of_logs, of_penalties, slope = (
            (np.array(new) - old) / _NUDGE for new, old in zip(nudged, here, strict=True)
        )
        information = of_logs @ of_logs.T + of_penalties @ of_penalties.T
        if last is not None:
            correction += _missing_curvature(information + correction, point - last[0], last[1] - slope)
        free, step = np.where(slope > 0, point < LOG_HIGHEST, point > LOG_LOWEST), np.zeros(len(point))
        step[free] = np.linalg.solve((information + correction)[np.ix_(free, free)], slope[free])
        last, before, length = (point, slope), here[2], min(1.0, 1.5 / np.abs(step / SPREADS).max())
        for _ in range(8):  # shorter and shorter, until a step gains and a shorter one gains less
            there = evaluate(moved := (last[0] + length * step).clip(LOG_LOWEST, LOG_HIGHEST))
            if there[2] > here[2]:
                point, here = moved, there
            elif here[2] > before:
                break
            length *= 0.6
        if converged := here[2] - before < _TOLERANCE * max(1.0, count / 3000):
            break

    variances = np.diag(np.linalg.inv(information))
    errors = dict(zip(NAMES, (np.exp(point) * np.sqrt(variances)).tolist(), strict=True))
    bound = np.append((point <= LOG_LOWEST) | (point >= LOG_HIGHEST), here[1][-1] > 0)
    kernel = Kernel(*np.exp(point).tolist())
    logs, background, triggered = window.evaluate(kernel)
    return Estimate(
        window.member(kernel),
        errors | window.network_errors,
        tuple(name for name, on in zip((*NAMES, "branching_ratio"), bound, strict=True) if on),
        float(logs.sum() - background - triggered),
        background / window.days,
        converged,
    )


def _missing_curvature(curvature: Floats, step: Floats, drop: Floats) -> Floats:
    """The symmetric rank-one update: what the drop of the slope showed the curvature to lack."""
    missing = drop - curvature @ step
    along = missing @ step
    return (
        np.outer(missing, missing) / along
        if along > 0.05 * step @ curvature @ step
        else np.zeros_like(curvature)
    )
