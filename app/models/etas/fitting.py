"""Fit `etas` and `ensemble` to a region."""

from dataclasses import replace

import numpy as np

from app.models.branching.model import common_parameters
from app.models.completeness import completeness
from app.models.etas.kernel import Kernel
from app.models.etas.likelihood import Window
from app.models.etas.model import FORMAT, Etas, member_parameters
from app.models.etas.pairs import Observed
from app.models.etas.search import maximise
from app.models.protocols import Fit, Training
from app.seismicity.catalog import reaches
from app.seismicity.magnitudes import BIN_WIDTH

MAX_SOURCES = 45_000
"""The model reads back this many events from the end of its training window, and all that come later."""

EMPHASIS = 0.4
"""Larger events count for more in the fit, since they are the ones that are forecast."""

_FURTHER_MEMBERS: tuple[tuple[float, dict[str, float]], ...] = (0.25, {}), (0.7, {"forgetting": 0.15})
"""The emphasis of each, and the values that it holds. The likelihood judges only the next instant, and so
favours a shorter memory of a sequence's productivity than serves for the next week."""


def fit_etas(training: Training) -> Fit:
    """The most probable parameters, given the events of the window's covered time."""
    window = window_of(training)
    estimate, count = maximise(window, Kernel(), EMPHASIS), int(window.fitted.sum())
    parameters = {
        "format": FORMAT,
        **member_parameters(estimate),
        "members": [],
        "since_days": window.observed.intervals[0][0],
        **common_parameters(training, window.network.magnitudes),
    }
    diagnostics = {
        "completeness_magnitude": window.network.completeness,
        "branching_ratio": parameters["branching_ratio"],
        "background_share": estimate.background_per_day * window.days / count,
        "fitted_days": window.days,
        "on_bound": list(estimate.on_bound),
    }
    model, period = Etas(training.region, parameters), _shortened(window, training)
    return Fit(model, estimate.log_likelihood, estimate.converged, count, diagnostics, period)


def fit_ensemble(training: Training) -> Fit:
    """`etas`, and further members that start from it. One whose search does not converge is left out."""
    parameters, window = (
        (training.fitted.get("etas") or fit_etas(training).model).parameters(),
        window_of(training),
    )
    first = Kernel(**parameters["kernel"])
    found = [
        maximise(window, replace(first, **held), emphasis, tuple(held)) for emphasis, held in _FURTHER_MEMBERS
    ]
    members = [member_parameters(estimate) for estimate in found if estimate.converged]
    diagnostics = {
        "completeness_magnitude": window.network.completeness,
        "members": 1 + len(members),
        "on_bound": sorted({name for each in (parameters, *members) for name in each["on_bound"]}),
    }
    model = Etas(training.region, parameters | {"members": members})
    return Fit(model, None, True, int(window.fitted.sum()), diagnostics, _shortened(window, training))


def window_of(training: Training) -> Window:
    """From the completeness magnitude, or from the catalogue's own threshold if that lies just below it."""
    history, region, complete = training.history, training.region, completeness(training)
    floor = region.catalog_min_magnitude
    covered = [history.coverage.observed_days(m, complete.start_days) for m in (floor, complete.magnitude)]
    lower = complete.magnitude - floor < BIN_WIDTH - 1e-6 and covered[0] >= covered[1]
    magnitude = floor if lower else complete.magnitude
    events = history.catalog.between(end_days=np.nextafter(training.end_days, np.inf))
    times = events.time_days[reaches(events.magnitude, magnitude)]
    since_days = min(float(times[-MAX_SOURCES]), complete.start_days) if len(times) > MAX_SOURCES else -np.inf
    observed = Observed.of(region.grid, history.coverage, magnitude, (since_days, training.end_days))
    events = events.between(observed.intervals[0][0] if observed.intervals else np.inf).above(magnitude)
    return Window.of(
        events, magnitude, (complete.start_days, training.end_days), observed, region.corner_magnitude
    )


def _shortened(window: Window, training: Training) -> tuple[float, float] | None:
    return window.period if window.period[0] > training.start_days else None
