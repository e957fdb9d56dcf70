"""Maximum-likelihood fitting, alternating with a new estimate of the background's pattern."""

import numpy as np

from app.models.baselines.smoothed import Smoothed, fit_smoothed
from app.models.etas.kernel import Kernel
from app.models.etas.likelihood import Likelihood
from app.models.etas.magnitudes import Sizes
from app.models.etas.model import Etas
from app.models.etas.search import Estimate, maximise
from app.models.etas.window import Window
from app.models.protocols import Fit, Training
from app.seismicity.arrays import Floats

_START = Kernel(30.0, 0.8, 0.01, 1.1, 3000.0, 1.0, 4.0, 1.7, 0.3)
_ROUNDS = 3
_RECORD_SHARE = 0.25
"""This part of the background follows the whole record. Within the fit it would hide slow triggering."""


def fit_etas(training: Training) -> Fit:
    region, window = training.region, Window.of(training)
    smoothed = training.fitted.get("smoothed") or fit_smoothed(training).model
    assert isinstance(smoothed, Smoothed)
    calm, law = window.calm(), smoothed.laws["all"]
    target_share = (len(calm.above(region.min_magnitude)) + 1) / (len(calm) + 1)
    sizes = Sizes.of(window.network, law, target_share, region.magnitude_edges)

    likelihood = window.likelihood()
    background = window.background(window.mainshock.astype(np.float64), smoothed.neighbour)
    estimate = Estimate((_START,), 0.3 * len(window.events) / window.watch.days)
    for _ in range(_ROUNDS):
        held_out = window.held_out(background)
        estimate = maximise(likelihood, held_out, sizes, estimate)
        chances = untriggered(likelihood, estimate.kernels[0], estimate.background_per_day * held_out)
        background = window.background(chances, smoothed.neighbour)

    cell_shares = (1 - _RECORD_SHARE) * background.cell_shares + _RECORD_SHARE * window.record_shares()
    responses = window.responses(likelihood, estimate, window.held_out(background))
    cell_background = responses.background_per_day * cell_shares
    model = Etas(
        region,
        window.network,
        estimate.kernels[0],
        cell_background,
        target_share,
        law,
        smoothed,
        *responses.each,
    )
    diagnostics = {
        "completeness_magnitude": window.network.completeness,
        "branching_ratio": model.cascade.branching_ratio,
        "background_share": float(chances.mean()),
        "fitted_days": window.watch.days,
    }
    return Fit(
        model,
        responses.log_likelihood,
        estimate.converged and responses.converged,
        len(window.events),
        diagnostics,
        window.shortened(training),
    )


def untriggered(likelihood: Likelihood, kernel: Kernel, background_per_day: Floats) -> Floats:
    """The chance that each event belongs to the background, given the background rate in its cell."""
    return background_per_day / (background_per_day + likelihood.triggered(likelihood.tables(kernel))[0])
