import numpy as np
import pytest

from app.errors import NotEnoughData
from app.models.etas import ETAS
from app.models.etas.kernel import RATES_PER_DAY
from app.models.etas.triggering import Triggering
from app.models.etas.window import Window
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION, TRUTH


def test_known_parameters_are_recovered_from_a_simulation():
    fit = world.fit()
    kernel = fit.model.kernel
    assert fit.converged
    assert fit.diagnostics["completeness_magnitude"] <= 3.1
    assert fit.model.network.b_value == pytest.approx(1.0, abs=0.05)
    assert fit.model.cell_background.sum() == pytest.approx(world.BACKGROUND_PER_DAY, rel=0.1)
    for name, tolerance in {"alpha": 0.07, "p": 0.05, "q": 0.15, "c_days": 0.35, "width_km": 0.35}.items():
        assert getattr(kernel, name) == pytest.approx(TRUTH[name], rel=tolerance), name
    at_m4 = TRUTH["productivity"] * 10 ** (-2 * TRUTH["alpha"])
    assert kernel.offspring(np.array([4.0]))[0] == pytest.approx(at_m4, rel=0.15)


def test_the_decays_add_up_to_omoris_law():
    kernel = world.fit().model.kernel
    days = np.geomspace(1e-3, kernel.taper_days / 1000, 30)
    ratio = np.exp(-np.outer(days, RATES_PER_DAY)) @ (RATES_PER_DAY * kernel.decay_shares)
    ratio *= (days + kernel.c_days) ** kernel.p
    assert ratio == pytest.approx(ratio[0], rel=0.01)


@pytest.mark.parametrize("daily", [False, True])
def test_the_sampled_likelihood_matches_the_sum_over_every_source(daily):
    history, model = world.after_a_shock(), world.fit().model
    window = Window.of(Training(history, 5700.0, DAYS))
    likelihood = window.likelihood(daily)
    sampled = likelihood.triggered(likelihood.tables(model.kernel))[0]
    factors = (-np.expm1(-RATES_PER_DAY) if daily else RATES_PER_DAY)[:, None]
    triggering = Triggering(REGION.grid, window.network, model.kernel)
    times = np.floor(window.events.time_days) if daily else window.events.time_days - 1e-9
    exact = [
        triggering.maps(history.catalog, t, factors)[0, c] for t, c in zip(times, window.cells, strict=True)
    ]
    background = model.cell_background[window.cells]
    errors = np.log((sampled + background) / (exact + background))
    assert abs(errors.mean()) < 0.01
    assert errors.std() < 0.05


def test_a_hole_in_the_coverage_does_not_lower_the_rates():
    catalog = world.history().catalog
    kept = catalog[(catalog.time_days < 2000) | (catalog.time_days > 4500)]
    holed = History.of(REGION, kept, Coverage((Span(0, 2000, 3.0), Span(4500, DAYS, 3.0))))
    model = ETAS.fit(Training(holed, 200.0, DAYS)).model
    assert model.cell_background.sum() == pytest.approx(world.BACKGROUND_PER_DAY, rel=0.12)


def test_the_branching_ratio_stays_below_one_for_a_runaway_swarm():
    random = np.random.default_rng(0)
    time = 100 * np.log(np.linspace(1, 400, 600)) + 1
    places = random.normal((-20, 179), 0.03, (600, 2)).T
    magnitude = 4 + random.exponential(0.43, 600)
    quiet = random.uniform((0, -22, 178, 4), (600, -18, 180, 4.6), (60, 4)).T
    swarm = Catalog.of(*np.concatenate(([time, *places, magnitude], quiet), axis=1))
    fit = ETAS.fit(Training(History.of(REGION, swarm, Coverage.whole(0, 601, 3.95)), 0.0, 601.0))
    assert 0.9 < fit.diagnostics["branching_ratio"] < 1


def test_a_short_window_is_refused():
    with pytest.raises(NotEnoughData):
        ETAS.fit(Training(world.history().until(40.0), 0.0, 40.0))
