import numpy as np
import pytest

from app.scoring.comparison import CaseScores, compare, rerank
from app.scoring.results import Comparison, Interval
from app.scoring.shocks import Shock, sequence_starts


def shock(time, latitude=35.0, longitude=179.9, lag=1.0):
    return Shock(f"e{time}", time, latitude, longitude, 6.0, lag)


def test_sequences_link_shocks_that_are_near_or_share_their_outcomes():
    shocks = [shock(60, longitude=-179.9), shock(0), shock(30, 45), shock(500), shock(505, 45), shock(230)]
    assert sequence_starts(shocks).tolist() == [1, 1, 2, 3, 3, 1]
    assert sequence_starts([shock(0), shock(20, 36.4), shock(40, 35.7)]).tolist() == [0, 0, 0]
    assert sequence_starts([]).tolist() == []


@pytest.mark.parametrize(("apart_days", "has_interval"), [(20, False), (200, True)])
def test_many_cases_of_one_sequence_prove_nothing(apart_days, has_interval):
    shocks = [shock(n * apart_days, lag=lag) for n in range(6) for lag in (0.1, 1)]
    ours, theirs = (
        CaseScores({("after_large_shocks", "all", None): {(s.at_days, 1, s): (score, 1) for s in cases}})
        for score, cases in ((-0.2, shocks), (-0.5, shocks[1:]))
    )
    (result,) = compare({"a": ours, "b": theirs}, "a", "b")
    assert (result.forecasts, result.advantage) == (11, pytest.approx(0.3))
    assert (result.interval is not None) == has_interval


def test_equal_models_seldom_differ_though_their_errors_last_for_days():
    random, real = np.random.default_rng(0), 0
    for _ in range(200):
        models = {
            name: CaseScores({("counts", "all", 1): {(t, 1, None): (x, 1) for t, x in enumerate(scores)}})
            for name, scores in zip("ab", random.normal(size=(2, 150)).repeat(6, axis=1), strict=True)
        }
        (result,) = compare(models, "a", "b")
        real += not result.interval.low < 0 < result.interval.high
    assert real <= 20  # resampling single days would give about 85


def lead(model, reference, advantage, error=0.1):
    interval = error and Interval(advantage - error, advantage + error)
    return Comparison(model, reference, "maps", 1, 500, 200, advantage, interval)


@pytest.mark.parametrize(
    ("comparisons", "ranked"),
    [
        ([], "abc"),
        ([lead("b", "a", 0.09), lead("c", "a", 5, None)], "abc"),
        ([lead("b", "a", 0.11)], "bac"),
        ([lead("a", "c", -0.3), lead("b", "a", 0.2)], "cba"),
        ([lead("b", "a", 0.5), lead("a", "b", -0.05)], "abc"),
        ([lead("b", "a", 1), lead("c", "b", 1), lead("a", "c", 1)], "acb"),
    ],
)
def test_a_model_passes_another_only_on_a_real_difference(comparisons, ranked):
    assert "".join(rerank("abc", comparisons)) == ranked
    assert "".join(rerank(ranked, comparisons)) == ranked
