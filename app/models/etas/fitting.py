"""Fit `etas` and `ensemble` to a region."""

import numpy as np

from app.models.branching.model import common_parameters
from app.models.completeness import completeness
from app.models.etas.likelihood import Window
from app.models.etas.model import FORMAT, Etas, load_member, member_parameters, plain_member
from app.models.etas.pairs import Observed
from app.models.etas.search import maximise
from app.models.protocols import Fit, Training
from app.seismicity.catalog import reaches
from app.seismicity.magnitudes import BIN_WIDTH

MAX_SOURCES = 45_000
"""The model reads back this many events from the end of its training window, and all that come later."""

_FURTHER_FORGETTING = 0.1, 0.85
"""The ensemble's other members remember a sequence's first hours for longer, and for less long."""


def fit_etas(training: Training) -> Fit:
    """The most probable parameters, given the events of the window's covered time."""
    window = window_of(training)
    estimate, count = maximise(window), int(window.fitted.sum())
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
    """`etas`, and copies of it with other values of `forgetting`, which the likelihood cannot settle."""
    parameters = (training.fitted.get("etas") or fit_etas(training).model).parameters()
    first, window = load_member(parameters), window_of(training)
    members = [
        plain_member(first) | {"kernel": parameters["kernel"] | {"forgetting": f}}
        for f in _FURTHER_FORGETTING
    ]
    diagnostics = {
        "completeness_magnitude": first.network.completeness,
        "members": 1 + len(members),
        "on_bound": parameters["on_bound"],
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
