"""Maximum-likelihood fitting, alternating with a new estimate of the background's pattern."""

import numpy as np

from app.errors import NotEnoughData
from app.models.completeness import completeness
from app.models.etas.kernel import Kernel
from app.models.etas.likelihood import Likelihood
from app.models.etas.magnitudes import Sizes
from app.models.etas.model import Etas
from app.models.etas.search import Estimate, maximise
from app.models.etas.sources import Network
from app.models.etas.watch import Watch
from app.models.protocols import Fit, Training
from app.models.smoothed import Smoothed, fit_smoothed
from app.models.smoothing import neighbour_widths_km, shares, smooth
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid
from app.seismicity.magnitudes import MagnitudeLaw

MIN_EVENTS = 100

_START = Kernel(30.0, 0.8, 0.01, 1.1, 3000.0, 1.0, 4.0, 1.7, 0.3)
_ROUNDS = 3
_FOLDS = 6
_UNIFORM_SHARE = 0.02


def fit_etas(training: Training) -> Fit:
    history, region, grid = training.history, training.region, training.region.grid
    complete = completeness(training)
    window = complete.start_days, training.end_days
    inside = history.catalog[history.cell >= 0].above(complete.magnitude).between(*window)
    inside = inside[history.coverage.interval_of(complete.magnitude, inside.time_days) >= 0]
    if len(inside) < MIN_EVENTS:
        raise NotEnoughData("earthquakes", len(inside), MIN_EVENTS)
    smoothed = training.fitted.get("smoothed")
    if not isinstance(smoothed, Smoothed):
        smoothed = fit_smoothed(training).model
        assert isinstance(smoothed, Smoothed)

    b_value = MagnitudeLaw.maximum_likelihood(
        inside.magnitude, complete.magnitude, region.corner_magnitude
    ).b_value
    network = Network(complete.magnitude, b_value)
    watch = Watch.of(history, network, complete.magnitude, *window)
    events = inside[watch.counts(inside)]
    if len(events) < MIN_EVENTS:
        raise NotEnoughData("earthquakes", len(events), MIN_EVENTS)
    calm = events[watch.seen[watch.edges_days.searchsorted(events.time_days) - 1] == 1]
    target_share = (len(calm.above(region.min_magnitude)) + 1) / (len(calm) + 1)
    law = smoothed.laws["all"]
    sizes = Sizes.of(network, law, target_share, region.magnitude_edges)

    sources = network.sources(history.catalog.between(end_days=training.end_days))
    likelihood = Likelihood.of(grid, sources, events, watch)
    mainshocks = history.catalog[history.mainshock].above(complete.magnitude).between(*window)
    widths_km = neighbour_widths_km(events, mainshocks if len(mainshocks) else events, smoothed.neighbour)
    untriggered = np.isin(events.time_days, mainshocks.time_days).astype(np.float64)
    estimate = Estimate((_START,), 0.3 * len(events) / watch.days)
    for _ in range(_ROUNDS):
        held_out = _background(grid, events, likelihood.cells, widths_km, untriggered)[1]
        estimate = maximise(likelihood, held_out, sizes, estimate)
        steady = estimate.background_per_day * held_out
        untriggered = steady / (steady + likelihood.triggered(likelihood.tables(estimate.kernels[0]))[0])
    pattern = _background(grid, events, likelihood.cells, widths_km, untriggered)[0]

    background = estimate.background_per_day * pattern
    model = Etas(region, network, estimate.kernels[0], background, target_share, law, smoothed)
    diagnostics = {
        "completeness_magnitude": complete.magnitude,
        "branching_ratio": model.cascade.branching_ratio,
        "background_share": float(untriggered.mean()),
        "fitted_days": watch.days,
    }
    return Fit(model, estimate.log_likelihood, estimate.converged, len(events), diagnostics)


def _background(
    grid: Grid, events: Catalog, cells: Ints, widths_km: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Each cell's share of the background, and that of each event's cell as the other periods have it.

    An event that helped to draw its own background would look less triggered than it is.
    """
    fold = np.arange(len(events)) * _FOLDS // len(events)
    parts = smooth(grid, events, widths_km, weights[:, None] * np.eye(_FOLDS)[fold])
    others = [shares(grid, np.delete(parts, n, axis=0).sum(axis=0), _UNIFORM_SHARE) for n in range(_FOLDS)]
    return shares(grid, parts.sum(axis=0), _UNIFORM_SHARE), np.array(others)[fold, cells]
