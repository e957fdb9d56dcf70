import numpy as np
import pytest
from scipy.integrate import quad

from app.models.protocols import Training
from app.models.registry import MODELS
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION


def test_plain_etas_forecasts_by_its_published_equation():
    history = world.after_a_shock()
    model = MODELS["etas-classic"].fit(Training(history.until(1500.0), 200.0, 1500.0)).model
    kernel, events = model.kernel, history.catalog.above(model.kernel.mc)
    ages, excess = DAYS - events.time_days, events.magnitude - kernel.mc
    in_time = np.exp(-ages / 10**kernel.log10_tau) / (ages + 10**kernel.log10_c) ** (1 + kernel.omega)
    in_space = quad(lambda r: 2 * np.pi * r / (r**2 + 1) ** (1 + kernel.rho), 0, np.inf)[0]
    in_space *= (10**kernel.log10_d * np.exp(kernel.gamma * excess)) ** -kernel.rho
    per_day = 10**kernel.log10_mu * REGION.grid.area_km2.sum()
    per_day += 10**kernel.log10_k0 * (np.exp(kernel.a * excess) * in_time * in_space).sum()
    expected = 0.001 * per_day * 10 ** (-kernel.b_value * (3.95 - kernel.mc))
    assert model.rate_map(history, DAYS, 0.001).total() == pytest.approx(expected, rel=0.03)
    sizes = [len(each) for each in model.simulate(history, DAYS, 7.0, 4000, seed=0)]
    assert model.outlook(history, DAYS).count_range(7) == pytest.approx(
        np.quantile(sizes, [0.025, 0.975]), abs=2
    )
