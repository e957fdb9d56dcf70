import numpy as np
import pytest
from scipy import stats

from app.scoring.counts import FRACTILE_LEVELS, central_range, paired_interval, ranked_probability_score

LAW = stats.nbinom(1.5, 0.05)
FRACTILES = LAW.ppf(FRACTILE_LEVELS).astype(int)


@pytest.mark.parametrize("observed", [0, 3, 25, 400])
def test_the_score_is_the_squared_distance_between_the_cumulative_curves(observed):
    counts = np.arange(2000)
    exact = (LAW.cdf(counts) - (counts >= observed)) ** 2 @ np.log((counts + 2) / (counts + 1))
    assert ranked_probability_score(FRACTILES, observed) == pytest.approx(exact, rel=0.02)


def test_a_certain_forecast_scores_its_absolute_error():
    scores = ranked_probability_score(np.full((3, 197), 9), [9, 99, 0])
    assert scores == pytest.approx([0, np.log(10), np.log(10)])


def test_neither_a_narrower_nor_a_wider_forecast_beats_the_true_one():
    counts = np.arange(600)
    narrow, true, wide = (
        ranked_probability_score(stats.nbinom.ppf(FRACTILE_LEVELS, k, k / (k + 28.5)), counts)
        @ LAW.pmf(counts)
        for k in (5, 1.5, 0.7)
    )
    assert true < min(narrow, wide)


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_central_ranges(level):
    assert central_range(FRACTILES, level) == LAW.interval(level)


def test_the_paired_interval_keeps_its_level_when_cases_of_a_sequence_agree():
    random, sequence = np.random.default_rng(1), np.repeat(np.arange(8), 6)
    trials = [random.normal(size=8)[sequence] + random.normal(0, 0.3, 48) for _ in range(300)]

    def held(groups):
        return np.mean([(i := paired_interval(each, groups)).low < 0 < i.high for each in trials])

    assert 0.91 < held(sequence) < 0.99
    assert held(np.arange(48)) < 0.7


def test_the_interval_of_a_skill_stays_below_one():
    theirs = np.array([9.0, 0.1, 0.1, 0.1, 0.1, 0.0])
    interval = paired_interval(theirs * [0.9, 0.2, 0.5, 0.5, 0.5, 0.5], np.arange(6), per=theirs)
    assert 0.2 <= interval.low < interval.high <= 0.9 + 1e-9


def test_four_sequences_give_no_interval():
    assert paired_interval(np.ones(40), np.arange(40) % 4) is None
