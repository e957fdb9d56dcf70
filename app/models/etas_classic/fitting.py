"""The search for the maximum of the likelihood, and the standard errors there."""

import math
from functools import lru_cache

import numpy as np

from app.errors import NotEnoughData
from app.models.completeness import completeness
from app.models.etas_classic.likelihood import Evaluation, Likelihood
from app.models.etas_classic.parameters import BOUNDS, ClassicParameters
from app.models.protocols import Training
from app.seismicity.arrays import Bools, Floats
from app.seismicity.catalog import reaches
from app.seismicity.magnitudes import MagnitudeLaw

FEWEST_EVENTS = 100
_MOST_EARLIER_EVENTS = 5000
"""Of the events before the window, the latest this many trigger."""

_LOW, _HIGH = np.array(list(BOUNDS.values())).T
_START = np.array([0.0, 0.0, 1.6, -2.5, 0.0, 3.3, 0.5, 1.0, 0.6])  # μ and k₀ are set from the events
_ROUGH_EVENTS = 1500
_ROUNDS, _STEPS = 8, 25
_TOLERANCE = 0.01
"""A search has converged when Newton's method expects to add less than this to the log-likelihood."""


def fit_classic(training: Training) -> ClassicParameters:
    """Fit the events in the region's cells from the completeness magnitude up, in covered time only.

    Raises `NotEnoughData` with fewer than `FEWEST_EVENTS`.
    """
    history, region, complete = training.history, training.region, completeness(training)
    events = history.catalog[(history.cell >= 0) & reaches(history.catalog.magnitude, complete.magnitude)]
    window = events.span(complete.start_days, training.end_days)
    events = events[max(window.start - _MOST_EARLIER_EVENTS, 0) : window.stop]
    in_covered_time = history.coverage.interval_of(complete.magnitude, events.time_days) >= 0
    targets = np.flatnonzero(in_covered_time & (events.time_days >= complete.start_days))
    if len(targets) < FEWEST_EVENTS:
        raise NotEnoughData("earthquakes", len(targets), FEWEST_EVENTS)

    law = MagnitudeLaw.maximum_likelihood(events.magnitude[targets], complete.magnitude, math.inf)
    covered = history.coverage.intervals(complete.magnitude, complete.start_days, training.end_days)
    area_km2 = float(region.grid.area_km2.sum())
    likelihood = Likelihood.of(events, targets, law.threshold, covered, area_km2)
    rough, _ = _maximise(likelihood.thinned(_ROUGH_EVENTS), _start(likelihood))
    point, best = _maximise(likelihood, rough)

    free = (point > _LOW) & (point < _HIGH)
    errors = iter(np.sqrt(np.diag(_covariance(best, free))).tolist())
    by_name = {name: next(errors) if inside else None for name, inside in zip(BOUNDS, free, strict=True)}
    return ClassicParameters(
        **dict(zip(BOUNDS, point.tolist(), strict=True)),
        mc=law.threshold,
        b_value=law.b_value,
        background_per_day=float(10 ** point[0] * area_km2),
        standard_errors=by_name | {"b_value": law.b_value / math.sqrt(len(targets))},
        on_bound=tuple(name for name, error in by_name.items() if error is None),
        log_likelihood=best.value,
        converged=_gain_left(point, best) < _TOLERANCE,
        event_count=len(targets),
        start_days=complete.start_days,
    )


def _start(likelihood: Likelihood) -> Floats:
    """Typical shapes, with a third of the events in the background and the rest triggered."""
    point, count = _START.copy(), len(likelihood.targets)
    point[0] = math.log10(count / 3 / likelihood.exposure)
    point[1] = math.log10(2 * count / 3 / (likelihood.expected(point)[0] - count / 3))
    return point.clip(_LOW, _HIGH)


def _maximise(likelihood: Likelihood, point: Floats) -> tuple[Floats, Evaluation]:
    """Rounds of quasi-Newton steps, each in units of the standard errors at its start."""
    from scipy.optimize import LinearConstraint, minimize  # slow to import, and only a fit needs it

    remembered = lru_cache(4)(lambda *values: likelihood(np.array(values)))

    def from_origin(origin: Floats) -> Floats:
        # The added unit matrix keeps the steps short along directions about which the events say nothing.
        axes = np.linalg.cholesky(np.linalg.inv(remembered(*origin).information + np.eye(len(origin))))

        def place(step: Floats) -> Floats:
            moved = origin + axes @ step
            return np.asarray(np.select([moved < _LOW + 1e-7, moved > _HIGH - 1e-7], [_LOW, _HIGH], moved))

        def loss(step: Floats) -> tuple[float, Floats]:
            found = remembered(*place(step))
            return -found.value, -found.gradient @ axes

        within = LinearConstraint(axes, _LOW - origin, _HIGH - origin)
        options = {"maxiter": _STEPS, "ftol": _TOLERANCE / 2}
        start = np.zeros(len(origin))
        return place(minimize(loss, start, jac=True, method="SLSQP", constraints=within, options=options).x)

    for _ in range(_ROUNDS):
        if _gain_left(point, remembered(*point)) < _TOLERANCE:
            break
        point = from_origin(point)
    return point, remembered(*point)


def _gain_left(point: Floats, found: Evaluation) -> float:
    """What a Newton step would add to the log-likelihood, without the parameters that press on a bound."""
    free = np.where(found.gradient > 0, point < _HIGH, point > _LOW)
    return float(found.gradient[free] @ _covariance(found, free) @ found.gradient[free] / 2)


def _covariance(found: Evaluation, free: Bools) -> Floats:
    """The inverse of the information. A parameter about which there is none gets an error of 10."""
    return np.asarray(np.linalg.inv(found.information[np.ix_(free, free)] + 0.01 * np.eye(free.sum())))
