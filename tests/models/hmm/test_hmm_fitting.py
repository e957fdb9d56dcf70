from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest

from app.errors import NotEnoughData
from app.models.baselines.poisson import Poisson
from app.models.baselines.rate_check import check_rate
from app.models.hmm import baum_welch as engine
from app.models.hmm.baum_welch import MEAN_FLOOR_DAYS, baum_welch, best_of
from app.models.hmm.chain import Chain, Gaps
from app.models.hmm.fitting import bootstrap
from app.models.hmm.model import Hmm
from app.models.hmm.recursions import decayed, densities, posteriors, viterbi
from app.models.hmm.starts import paper_grid
from app.models.protocols import Training
from app.models.registry import MODELS
from app.seismicity.catalog import Catalog
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.times import to_days
from tests.support.data import read_catalog
from tests.support.hmmlearn import ExponentialHmm, samples

TRUE = Chain.of([1, 20], [[0.7, 0.3], [0.1, 0.9]], None, [[0.9, 0.1], [0.3, 0.7]])
UNMARKED = Chain.of(TRUE.means_days, TRUE.transition)
REGION = Region.of_box("test", Box(-40, 40, 0, 80), 4.0, 4)


def history_of(gaps):
    """Events scattered too widely to decluster each other."""
    number = np.arange(len(gaps))
    return History.of(
        REGION, Catalog.of(gaps.cumsum(), number % 79 - 39.0, number // 79 % 79 + 0.5, number * 0 + 4)
    )


def fit(name, history):
    return MODELS[name].fit(Training(history, 0, history.through_days + 1))


@pytest.fixture(scope="module")
def papers_training(shared):
    region = replace(Region.of_box("socal-nevada", Box(31, 39, -123, -113), 4.0), margin_degrees=0)
    history = History.of(region, read_catalog(shared / "data" / "nshm2008_m4_1930_2006.csv"))
    end = to_days("1964-08-01")
    return Training(history.until(end, hindsight=True), to_days("1932-02-01"), end)


def test_the_fit_of_the_papers_window(papers_training):
    result = MODELS["hmm-2"].fit(papers_training)
    assert (result.event_count, result.converged) == (628, True)
    assert result.model.chain.means_days == pytest.approx([2.579, 19.416], abs=5e-4)
    assert result.model.chain.transition.diagonal() == pytest.approx([0.651, 0.989], abs=5e-4)
    assert result.log_likelihood == pytest.approx(-2467.064, abs=5e-4)
    assert result.diagnostics["bic"] == pytest.approx(5 * np.log(627) + 2 * 2467.064, abs=0.01)
    rows, _ = samples(Gaps.of(np.diff(papers_training.targets("mainshocks").time_days)))
    judge = ExponentialHmm.starting_at(Chain.of([4, 20], [[0.5, 0.5], [0.1, 0.9]], [0, 1]), 3000, 1e-10).fit(
        rows
    )
    assert judge.score(rows) == pytest.approx(result.log_likelihood, abs=1e-4)
    assert judge.means == pytest.approx(result.model.chain.means_days, rel=1e-3)


@pytest.mark.parametrize("states", [2, 3])
def test_each_update_and_the_decoding_agree_with_hmmlearn_on_marked_runs(states):
    simulated = TRUE.simulate(400, np.random.default_rng(1))
    gaps = replace(simulated, starts=np.isin(np.arange(400), [0, 150, 151, 399]))
    start = Chain.of([3, 9, 30][:states], None, None, [[0.6, 0.4], [0.5, 0.5], [0.2, 0.8]][:states])
    ours, judge = (
        baum_welch(gaps, start, max_iterations=12),
        ExponentialHmm.starting_at(start, 12).fit(*samples(gaps)),
    )
    for mine, theirs in zip(
        ours.chain.arrays, (judge.means, judge.transmat_, judge.startprob_, judge.marks), strict=True
    ):
        assert mine == pytest.approx(theirs, abs=1e-9)
    assert ours.log_likelihood == pytest.approx(judge.score(*samples(gaps)))
    means, transition, initial, marks = ours.chain.arrays
    arguments = densities(gaps.days, gaps.marks, means, marks)[0], gaps.starts, transition, initial
    assert np.array_equal(viterbi(*arguments), judge.predict(*samples(gaps)))
    assert posteriors(*arguments)[0] == pytest.approx(judge.predict_proba(*samples(gaps)), abs=1e-9)


@pytest.mark.parametrize("days", [[0] * 100, [0] * 99 + [50]])
def test_simultaneous_events_and_unvisited_states_stay_finite(days):
    chain = baum_welch(Gaps.of(days), Chain.of([0.1, 1, 10])).chain
    assert chain.means_days.min() == MEAN_FLOOR_DAYS
    assert chain.transition.sum(axis=1) == pytest.approx(1)
    assert np.isfinite(chain.means_days).all()


def test_an_enormous_gap_gives_a_finite_likelihood():
    estimate = baum_welch(Gaps.of([0, 0, 1, 0, 5000, 0, 1]), Chain.of([0.5, 2]))
    assert np.isfinite(estimate.log_likelihood)
    assert estimate.chain.initial.sum() == pytest.approx(1)


def test_a_switch_is_found_where_it_is():
    history = history_of(np.array([1.0] * 51 + [20.0] * 50))
    model = fit("hmm-2", history).model
    assert model.chain.means_days == pytest.approx([1, 20], rel=0.02)
    assert model.decode(history)[1].tolist() == [0] * 50 + [1] * 50


def test_a_fall_in_likelihood_is_a_fault_and_not_convergence():
    assert engine.iteration_outcome(-100.0, -90.0, 1.0, 0.01) == engine._CAPPED
    assert engine.iteration_outcome(-90.0, -95.0, 0.0, 0.01) == engine._FELL
    assert engine.iteration_outcome(-90.0, np.nan, 0.0, 0.01) == engine._FELL


def test_reaching_the_cap_is_one_update_and_not_convergence():
    gaps, start = Gaps.of([1.0] * 50 + [20.0] * 50), Chain.of([5, 6])
    estimate = baum_welch(gaps, start, max_iterations=1)
    assert (estimate.iterations, estimate.converged) == (1, False)
    assert estimate.chain.means_days == pytest.approx(
        ExponentialHmm.starting_at(start, 1).fit(samples(gaps)[0]).means
    )


def test_the_order_of_runs_does_not_matter():
    one, other, starts = [0.1, 0.1, 1, 9, 8], [7, 9, 0.1, 1, 0.1], np.arange(10) % 5 == 0
    first, second = (
        baum_welch(replace(Gaps.of(days), starts=starts), Chain.of([1, 5]))
        for days in (one + other, other + one)
    )
    assert first.chain.means_days == pytest.approx(second.chain.means_days)
    assert first.log_likelihood == pytest.approx(second.log_likelihood)


def test_gaps_end_at_holes():
    gaps = Gaps.between(np.array([0.0, 1, 50, 90, 92, 95]), np.arange(6), np.array([0, 0, 1, 2, 2, 2]))
    assert (gaps.days.tolist(), gaps.marks.tolist(), gaps.starts.tolist()) == (
        [1, 2, 3],
        [1, 4, 5],
        [True, True, False],
    )


def test_bootstrap_intervals_are_seeded_and_as_wide_as_the_spread_of_real_fits():
    random = np.random.default_rng(5)
    runs = (UNMARKED.simulate(600, random) for _ in range(60))
    means = np.array([np.sort(best_of(gaps, paper_grid(gaps)[::9]).chain.means_days) for gaps in runs])
    intervals = bootstrap(UNMARKED, 600, 0.0)
    width = np.subtract(intervals["high"]["means_days"], intervals["low"]["means_days"])
    assert means.mean(axis=0) == pytest.approx([1, 20], rel=0.05)
    assert width == pytest.approx(3.92 * means.std(axis=0), rel=0.3)
    assert intervals == bootstrap(UNMARKED, 600, 0.0)


def test_bic_finds_the_number_of_states():
    three = Chain.of([0.01, 0.5, 20], np.eye(3) * 8 + 1)
    result = fit("hmm-all", history_of(three.simulate(1500, np.random.default_rng(2)).days))
    assert result.model.chain.means_days == pytest.approx(three.means_days, rel=0.2)


def test_too_little_data_is_refused_with_the_number_needed():
    with pytest.raises(
        NotEnoughData, match="at least 50 gaps between mainshocks in the training window, and there are 19"
    ):
        fit("hmm-2", history_of(np.full(20, 10.0)))


def test_the_rate_check_flags_a_change_and_seldom_anything_else():
    def changed(seed, slowing):
        days = UNMARKED.simulate(120, np.random.default_rng(seed)).days * slowing
        return check_rate(Hmm(UNMARKED), history_of(days), "mainshocks").rate_changed

    assert sum(changed(seed, 1) for seed in range(40)) <= 2
    assert sum(changed(seed, 3) for seed in range(10)) >= 9


def test_the_shape_test_agrees_with_scipy():
    days, steady = np.random.default_rng(0).gamma(3, 3, 51), Poisson({"mainshocks": 0.1})
    theirs = kstest(days[1:], "expon", args=(0, 10)).pvalue
    assert check_rate(steady, history_of(days), "mainshocks").shape_p_value == pytest.approx(theirs, rel=1e-3)


def test_the_quick_exponential_agrees_with_numpy():
    days = np.linspace(0, 300, 100_001)
    assert decayed(2.0, days) == pytest.approx(np.exp(-2 * days), rel=1e-12, abs=0)
    assert 0 < decayed(2.0, np.array([1e9]))[0] < 1e-250
