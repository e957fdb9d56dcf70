"""Nothing that happens or is learned after a time may move any model's forecast at that time."""

from dataclasses import replace

import numpy as np
import pytest

from app.models.registry import MODELS, baseline_spec
from app.scoring.backtest import Baselines, backtest, backtest_all
from app.scoring.plan import Plan
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box
from app.seismicity.timeline import Timeline
from tests.support.scoring import REGION, clustered_catalog

ZONED = replace(REGION, zones={"coast": Box(32, 38, -121, -118).ring})
PLAN = Plan(start_days=6000, end_days=6005, train_start_days=300, train_end_days=6000)
CUT, UP_TO_CUT = 6002, slice(3)
COVERAGE = Coverage.whole(0, 6400)
BASELINES = Baselines(baseline_spec)


def joined(*catalogs):
    columns = zip(*(catalog.columns for catalog in catalogs), strict=True)
    time, latitude, longitude, depth, magnitude, ids = map(np.concatenate, columns)
    return Catalog.of(time, latitude, longitude, magnitude, depth, ids)


def timeline_of(*catalogs):
    return Timeline.of(History.of(ZONED, joined(*catalogs), COVERAGE))


def shock(name, time, magnitude):
    return Catalog.of([time], [37.7], [-115.3], [magnitude], ids=[name])


# The two mainshocks at this corner are what a later, larger shock would turn into foreshocks.
CATALOG = joined(clustered_catalog(11, 6400), shock("early", 5900.5, 4.3), shock("late", 6001.5, 4.3))
PAST, FUTURE = CATALOG.between(end_days=CUT), CATALOG.between(CUT)


def with_a_large_shock():
    return timeline_of(CATALOG, shock("large", CUT + 1e-5, 7.0))


def with_other_events():
    moved = replace(FUTURE, time_days=CUT + (FUTURE.time_days - CUT) / 200, magnitude=FUTURE.magnitude + 1)
    return timeline_of(PAST, moved)


def with_a_late_deletion():
    timeline = timeline_of(CATALOG)
    deleted = timeline.versions.time_days > 5800
    return replace(timeline, known_until_days=np.where(deleted, CUT + 1e-5, np.inf))


ALTERATIONS = {
    "added": with_a_large_shock,
    "changed": with_other_events,
    "removed": lambda: timeline_of(PAST),
    "earlier events deleted later": with_a_late_deletion,
}


def run(timeline, fitted=None):
    return backtest_all(timeline, list(MODELS.values()), BASELINES, PLAN, fitted, keep_rates=True)


def forecasts(result, days=slice(None)):
    tables = [] if result.rates is None else [result.rates]
    if timing := result.timing:
        tables += [timing.probabilities, timing.baseline_probabilities]
        tables += [timing.zones.probabilities] if timing.zones else []
    return np.concatenate([table[days].ravel() for table in tables])


@pytest.fixture(scope="module")
def original():
    return run(timeline_of(CATALOG))


@pytest.fixture(scope="module", params=ALTERATIONS)
def altered(request, original):
    """Fitting is slow, so it is repeated only where the labels of the training window could change."""
    fitted = {name: MODELS[name].load(ZONED, each.model.parameters()) for name, each in original.items()}
    return run(ALTERATIONS[request.param](), None if request.param == "added" else fitted)


@pytest.mark.parametrize("name", MODELS)
def test_later_events_leave_the_forecast_unchanged(original, altered, name):
    before, after = forecasts(original[name], UP_TO_CUT), forecasts(altered[name], UP_TO_CUT)
    assert np.isfinite(before).all()
    np.testing.assert_allclose(after, before, rtol=1e-12)


def test_the_same_comparison_catches_the_leak_of_hindsight():
    plan = replace(PLAN, hindsight=True)
    before, after = (
        backtest(timeline, MODELS["hmm-2"], BASELINES, plan)
        for timeline in (timeline_of(CATALOG), with_a_large_shock())
    )
    assert before.model.parameters() != after.model.parameters()
    assert not np.allclose(forecasts(before, UP_TO_CUT), forecasts(after, UP_TO_CUT), rtol=1e-4)
