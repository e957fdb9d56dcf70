"""The replay itself, with a model whose forecasts can be worked out by hand."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from app.errors import InvalidInput
from app.models.outlook import Outlook
from app.models.protocols import Fit, ModelSpec
from app.models.ratemap import Layer, RateMap
from app.models.waiting import SurvivalCurve
from app.scoring.backtest import Baselines, backtest, backtest_all
from app.scoring.plan import Plan
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.timeline import Timeline
from tests.support.scoring import REGION, assert_plain, history_of

PLAN = Plan(10, 20, 0, 10, (1,))


@dataclass
class Tally(Outlook):
    count: int

    def probability(self, days):
        return self.count / 100

    def expected_count(self, days):
        return -np.log1p(-self.probability(days))

    def waiting(self):
        return SurvivalCurve.exponential(self.expected_count(1))


@dataclass
class Counter:
    """Forecasts one per cent per mainshock it is shown, and maps one thousandth per event of any size."""

    trained_on: int

    def outlook(self, history, at_days):
        return Tally(len(history.targets("mainshocks")))

    def rate_map(self, history, at_days, days, aftershocks=True):
        counts = np.full(len(REGION.grid), len(history.catalog) / 1000)
        return RateMap(REGION.grid, REGION.magnitude_edges, (Layer(counts, np.full(51, 1 / 51)),))


def fit_counter(training):
    count = len(training.targets("mainshocks"))
    return Fit(Counter(count), None, True, count)


WHEN = ModelSpec("when", "", fit_counter, None, "mainshocks", 10, when=True)
BOTH = replace(WHEN, name="both", where=True)
BASELINES = Baselines(lambda target: WHEN, replace(BOTH, name="reference", when=False))


@pytest.fixture
def timeline():
    """A mainshock, a foreshock on day 9, its M6 on day 13, an aftershock, and a small event."""
    times, magnitudes = [2, 9.5, 13.5, 15.5, 16.5], [4.2, 4.5, 6, 4.1, 3.2]
    return Timeline.of(history_of(times, 40, magnitudes, latitude=[33, 36, 36, 36, 36]))


def percent(result):
    return (100 * result.timing.probabilities[:, 0]).round().tolist()


def test_a_foreshock_counts_as_a_mainshock_until_its_larger_event(timeline):
    causal = backtest(timeline, WHEN, BASELINES, PLAN)
    hindsight = backtest(timeline, WHEN, BASELINES, replace(PLAN, hindsight=True))
    assert (causal.model.trained_on, percent(causal)) == (2, [2] * 10)
    assert (hindsight.model.trained_on, percent(hindsight)) == (1, [1] * 4 + [2] * 6)
    assert (causal.scores.hindsight, hindsight.scores.hindsight) == (False, True)


def test_a_revision_counts_from_its_arrival():
    versions = Catalog.of([11.5, 11.5, 12.5], [33, 33, 37], [-117] * 3, [3.5, 4.4, 4.0], ids=["a", "a", "b"])
    known = np.array([11.5, 14.5, 12.6]), np.array([14.5, np.inf, 17.5])
    result = backtest(Timeline(REGION, versions, *known, Coverage.whole(0, 40)), WHEN, BASELINES, PLAN)
    assert percent(result) == [0, 0, 0, 1, 1, 2, 2, 2, 1, 1]
    assert sum(group.hits for group in result.scores.timing.horizons[0].groups) == 1
    assert [(g.forecasts, g.lowest, g.highest) for g in result.scores.post_event.groups] == [(2, 0.01, 0.02)]


@pytest.mark.parametrize(("hindsight", "forecasts", "hits"), [(False, 2, 1), (True, 1, 0)])
def test_post_event_forecasts_follow_the_mainshocks_of_the_moment(timeline, hindsight, forecasts, hits):
    (group,) = backtest(
        timeline, WHEN, BASELINES, Plan(5, 20, 0, 5, hindsight=hindsight)
    ).scores.post_event.groups
    assert (group.forecasts, group.hits) == (forecasts, hits)


def test_a_model_of_both_kinds_gets_both_scores_and_sees_small_events(timeline):
    steps = []
    result = backtest(timeline, BOTH, BASELINES, PLAN, keep_rates=True, progress=lambda *s: steps.append(s))
    assert result.rates.shape == (10, len(REGION.grid))
    assert 1000 * result.rates[:, 0] == pytest.approx([2, 2, 2, 2, 3, 3, 4, 5, 5, 5])
    assert (result.scores.maps.observed_count, result.scores.maps.gain.reference) == (2, "reference")
    assert result.scores.timing.horizons[0].scored == 10
    assert steps == [(day, 10) for day in range(1, 11)]
    assert_plain(result.scores)


def test_models_share_a_replay_and_given_fits_are_not_repeated(timeline):
    given = Counter(99)
    together = backtest_all(timeline, [WHEN, BOTH], BASELINES, PLAN, fitted={"both": given})
    assert together["both"].model is given
    for spec in WHEN, BOTH:
        assert together[spec.name].scores == backtest(timeline, spec, BASELINES, PLAN).scores


def test_default_horizons_keep_within_the_models_reach(timeline):
    scores = backtest(timeline, replace(WHEN, max_days=5), BASELINES, Plan(10, 20, 0, 10)).scores
    assert ([horizon.days for horizon in scores.timing.horizons], scores.post_event) == ([1, 5], None)
    assert backtest(timeline, BOTH, BASELINES, Plan(10, 20, 0, 10, ())).scores.timing is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"train_end_days": 10.1}, "Training must end"),
        ({"train_start_days": 10}, "Training must start"),
        ({"end_days": 10}, "must end after"),
        ({"end_days": np.nan}, "finite"),
        ({"horizons_days": (0,)}, "positive"),
        ({"horizons_days": (11,)}, "longest horizon"),
    ],
)
def test_a_faulty_plan_is_refused(timeline, change, message):
    with pytest.raises(InvalidInput, match=message):
        backtest(timeline, WHEN, BASELINES, replace(PLAN, **change))


def test_rates_cannot_be_asked_of_a_timing_model(timeline):
    with pytest.raises(InvalidInput, match="no maps"):
        backtest(timeline, WHEN, BASELINES, PLAN, keep_rates=True)
