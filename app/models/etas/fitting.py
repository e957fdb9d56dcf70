"""Fit `etas` and `ensemble` to a region."""

from dataclasses import replace

import numpy as np

from app.errors import NotEnoughData
from app.models.branching.model import common_parameters
from app.models.completeness import completeness
from app.models.etas.kernel import Kernel
from app.models.etas.likelihood import Window
from app.models.etas.model import FORMAT, Etas, member_parameters
from app.models.etas.pairs import Observed
from app.models.etas.search import maximise
from app.models.protocols import Fit, Training
from app.seismicity.catalog import reaches

MAX_SOURCES = 45_000
"""The model reads back this many events from the end of its training window, and all that come later."""

_FURTHER_MEMBERS = (0.0, 0.65), (0.5, 0.4)
"""For each: how far its completeness magnitude is raised, and its emphasis on the larger events."""


def fit_etas(training: Training) -> Fit:
    """The most probable parameters, given the events of the window's covered time."""
    complete, catalog = completeness(training), training.history.catalog
    times = catalog.time_days[
        reaches(catalog.magnitude, complete.magnitude) & (catalog.time_days < training.end_days)
    ]
    first_days = min(
        (span.start_days for span in training.history.coverage.spans), default=complete.start_days
    )
    since_days = min(
        float(times[-MAX_SOURCES]) if len(times) > MAX_SOURCES else first_days, complete.start_days
    )
    window = _window(replace(training, start_days=complete.start_days), complete.magnitude, since_days)
    estimate = maximise(window, Kernel())
    common = common_parameters(training, window.network.magnitudes)
    parameters = {
        "format": FORMAT,
        **member_parameters(estimate),
        "members": [],
        "since_days": since_days,
        **common,
    }
    count = int(window.fitted.sum())
    diagnostics = {
        "completeness_magnitude": complete.magnitude,
        "branching_ratio": parameters["branching_ratio"],
        "background_share": estimate.background_per_day * window.days / count,
        "fitted_days": window.days,
        "on_bound": list(estimate.on_bound),
    }
    period = window.period if complete.start_days > training.start_days else None
    return Fit(
        Etas(training.region, parameters),
        estimate.log_likelihood,
        estimate.converged,
        count,
        diagnostics,
        period,
    )


def fit_ensemble(training: Training) -> Fit:
    """`etas`, with members that attend more to the larger events, which are the ones that are forecast."""
    first = training.fitted.get("etas")
    if not isinstance(first, Etas):
        first = fit_etas(training).model
    parameters, complete = first.parameters(), completeness(training)
    shortened, kernel = replace(training, start_days=complete.start_days), Kernel(**parameters["kernel"])
    estimates, count = [], 0
    for raised, emphasis in _FURTHER_MEMBERS:
        magnitude = round(complete.magnitude + raised, 2)
        if magnitude > training.region.min_magnitude:
            continue
        try:
            window = _window(shortened, magnitude, parameters["since_days"])
        except NotEnoughData:
            continue
        estimates.append(maximise(window, kernel, emphasis))
        count = max(count, int(window.fitted.sum()))
    members = [member_parameters(estimate) for estimate in estimates if estimate.converged]
    diagnostics = {
        "completeness_magnitude": complete.magnitude,
        "members": 1 + len(members),
        "on_bound": sorted({name for each in (parameters, *members) for name in each["on_bound"]}),
    }
    period = (complete.start_days, training.end_days) if complete.start_days > training.start_days else None
    return Fit(
        Etas(training.region, parameters | {"members": members}), None, True, count, diagnostics, period
    )


def _window(training: Training, magnitude: float, since_days: float) -> Window:
    history, region, end_days = training.history, training.region, training.end_days
    events = history.catalog.between(since_days, np.nextafter(end_days, np.inf)).above(magnitude)
    observed = Observed.of(region.grid, history.coverage, magnitude, (since_days, end_days))
    return Window.of(events, magnitude, (training.start_days, end_days), observed, region.corner_magnitude)
