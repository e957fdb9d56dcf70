"""The 9,693 forecasts of Chambers et al., against values measured by an independent prototype."""

from dataclasses import replace

import pytest

from app.models.registry import MODELS, baseline_spec
from app.scoring.backtest import Baselines, backtest
from app.scoring.plan import Plan
from app.seismicity.california import california
from app.seismicity.history import History
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days


def test_the_published_model_with_hindsight(california_catalog):
    # The prototype declustered the whole file before cutting it to the region; a wide margin does the same.
    region = replace(california(), min_magnitude=4.0, margin_degrees=20, max_depth_km=None)
    timeline = Timeline.of(History.of(region, california_catalog.above(4.0)))
    times = map(to_days, ("1982-06-16", "2008-12-29", "1932-02-01", "1964-08-01"))
    plan = Plan(*times, horizons_days=(1,), hindsight=True)
    scores = backtest(timeline, MODELS["hmm-2-published"], Baselines(baseline_spec), plan).scores
    low, high = scores.timing.horizons[0].groups
    assert (low.forecasts, high.forecasts) == (9000, 693)
    assert (low.lowest, low.highest, high.highest) == pytest.approx((0.0463, 0.0568, 0.2109), abs=5e-5)
    assert (low.mean, low.observed) == pytest.approx((0.0471, 0.0554), abs=5e-5)
    assert (high.mean, high.observed) == pytest.approx((0.0691, 0.0563), abs=5e-5)


@pytest.mark.parametrize(
    ("model", "start", "in_sample"),
    [
        ("hmm-2-published", "1964-01-01", True),
        ("hmm-2-published", "1964-08-01", False),
        ("poisson", "1964-01-01", False),
    ],
)
def test_a_backtest_within_the_years_of_the_published_parameters_says_so(
    california_catalog, model, start, in_sample
):
    timeline = Timeline.of(History.of(california(), california_catalog.above(4.0)))
    plan = Plan(*map(to_days, (start, "1965-01-01", "1950-01-01", start)), horizons_days=(1,))
    result = backtest(timeline, MODELS[model], Baselines(baseline_spec), plan)
    assert result.scores.in_sample is in_sample
