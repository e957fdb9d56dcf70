import json

import numpy as np
import pytest
from scipy.stats import poisson

from app.errors import NotEnoughData
from app.models.baselines.smoothed import SMOOTHED
from app.models.protocols import Training
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from tests.models.etas_world import DAYS, REGION, history, simulate


@pytest.fixture(scope="module")
def model():
    return SMOOTHED.fit(Training(history(), 0.0, DAYS)).model


@pytest.mark.parametrize(("aftershocks", "target"), [(True, "all"), (False, "mainshocks")])
def test_a_map_of_the_whole_window_holds_its_events(model, aftershocks, target):
    rate_map = model.rate_map(history(), DAYS, DAYS, aftershocks)
    assert rate_map.total() == pytest.approx(len(history().targets(target)))
    assert rate_map.bin_counts().min() > 0


def test_it_foresees_a_fresh_catalogue_better_than_a_uniform_map(model):
    fresh = History.of(REGION, simulate(seed=2)).targets("all")
    counts = model.rate_map(history(), DAYS, 1.0).cell_counts()
    assert np.log(counts[REGION.grid.locate(fresh.latitude, fresh.longitude)] / counts.mean()).mean() > 1.0


def test_a_hole_in_the_coverage_is_not_quiet_time(model):
    catalog = history().catalog
    kept = catalog[(catalog.time_days < 2000) | (catalog.time_days > 4000)]
    holed = History.of(REGION, kept, Coverage((Span(0, 2000, 3.0), Span(4000, DAYS, 3.0))))
    rate = SMOOTHED.fit(Training(holed, 0.0, DAYS)).model.outlook(holed, DAYS).expected_count(1)
    assert rate == pytest.approx(len(holed.targets("all")) / 4000)


@pytest.mark.parametrize("days", [0.01, 1, 30, 3660])
def test_the_outlook_is_poisson(model, days):
    outlook = model.outlook(history(), DAYS)
    law = poisson(outlook.expected_count(days))
    assert outlook.probability(days) == pytest.approx(law.sf(0))
    assert outlook.count_range(days) == law.interval(0.95)


def test_parameters_give_back_the_same_map(model):
    loaded = SMOOTHED.load(REGION, json.loads(json.dumps(model.parameters())))
    assert np.array_equal(*(m.rate_map(history(), DAYS, 5.0).bin_counts() for m in (model, loaded)))


def test_a_short_window_is_refused():
    with pytest.raises(NotEnoughData, match="20 mainshocks"):
        SMOOTHED.fit(Training(history().until(30.0), 0.0, 30.0))
