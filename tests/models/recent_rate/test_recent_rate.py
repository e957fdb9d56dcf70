"""`recent-rate`, against the gaps it was fitted to, a Poisson process and later California."""

import json
import math

import numpy as np
import pytest

from app.errors import NotEnoughData
from app.models.protocols import TimingModel, Training
from app.models.recent_rate.model import RECENT_RATE
from app.seismicity.california import california
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.times import to_days

REGION = Region.of_box("test", Box(0, 1, 0, 1), 4.0)


def history_of(times, *intervals):
    here = np.full(len(times), 0.5)
    return History.of(
        REGION, Catalog.of(times, here, here, here + 4), Coverage(tuple(Span(*i, 4) for i in intervals))
    )


def fit(times, *intervals):
    return RECENT_RATE.fit(Training(history_of(times, *intervals), intervals[0][0], intervals[-1][1]))


@pytest.fixture(scope="module")
def bursts():
    """Lone events every ten days or so, a fifth of which start a burst."""
    random = np.random.default_rng(9)
    starts = random.exponential(10, 1500).cumsum()
    later = [start + random.exponential(0.3, random.geometric(0.1)) for start in starts[::5]]
    return np.sort(np.concatenate([starts, *later]))


@pytest.fixture(scope="module")
def model(bursts):
    fitted = fit(bursts, (0, bursts[-1] + 1))
    assert fitted.converged
    return fitted.model


def answers(outlook):
    waiting = outlook.waiting()
    return outlook.probability(1), outlook.expected_count(10), waiting.mean_days(), waiting.quantile_days(0.5)


@pytest.mark.parametrize("elapsed", [0, 0.1, 2])
@pytest.mark.parametrize("busy", [False, True])
def test_probabilities_match_what_followed_in_like_moments(bursts, model, elapsed, busy):
    counts = np.array([((t - model.window_hours / 24 <= bursts) & (bursts <= t)).sum() for t in bursts[:-1]])
    moments = bursts[:-1][((counts > 1) == busy) & (np.diff(bursts) > elapsed)] + elapsed
    history = history_of(bursts, (0, bursts[-1]))
    outlooks = [model.outlook(history, at) for at in moments]
    followed = bursts.searchsorted(moments + 1, "right") - bursts.searchsorted(moments, "right")
    assert np.mean([o.probability(1) for o in outlooks]) == pytest.approx((followed > 0).mean(), abs=0.04)


def test_the_expected_count_agrees_with_simulating_the_parameters(model):
    means, weights, moves = (
        np.array(model.parameters()[key]) for key in ("means_days", "weights", "next_class")
    )
    random, runs = np.random.default_rng(3), 20_000

    def draw(chances):
        return (random.random((len(chances), 1)) > chances[:, :-1].cumsum(axis=1)).sum(axis=1)

    classes, clock, events = np.zeros(runs, dtype=int), np.zeros(runs), 0
    while len(clock):
        rungs = draw(weights[classes])
        clock = clock + random.exponential(means[rungs])
        classes, clock = draw(moves[classes, rungs])[clock <= 10], clock[clock <= 10]
        events += len(clock)
    after_a_lone_event = model.outlook(history_of([50.0], (0, 50)), 50)
    assert after_a_lone_event.expected_count(10) == pytest.approx(events / runs, rel=0.04)


def test_unobserved_time_is_not_quiet_time(bursts, model):
    burst, rate = 100 + np.arange(8) * 0.01, len(bursts) / bursts[-1]
    quiet = model.outlook(history_of(burst, (0, 100.5)), 100.5)
    uncovered = model.outlook(history_of(burst, (0, 100.07)), 100.5)
    just_after = model.outlook(history_of(burst, (0, 100.07)), 100.07)
    assert quiet.probability(1) < uncovered.probability(1) < just_after.probability(1)
    # What is expected later, knowing nothing new, is what was expected for that time before.
    assert uncovered.expected_count(1) == pytest.approx(
        just_after.expected_count(1.43) - just_after.expected_count(0.43)
    )
    for forgotten in (
        history_of(burst, (0, 101)),
        history_of(burst, (0, 101), (899.999, 900)),
        history_of([]),
    ):
        assert model.outlook(forgotten, 900).expected_count(100) == pytest.approx(100 * rate, rel=0.03)


def test_a_poisson_process_gives_poisson_forecasts_despite_a_hole():
    times = np.random.default_rng(2).exponential(2, 6000).cumsum()
    times = times[(times < 4000) | (times > 7000)]
    model = fit(times, (0, 4000), (7000, times[-1])).model
    outlook = model.outlook(history_of([10.0], (0, 11)), 11)
    assert answers(outlook) == pytest.approx((1 - math.exp(-0.5), 5, 2, 2 * math.log(2)), rel=0.07)


def test_fits_repeat_and_parameters_round_trip(bursts, model):
    assert fit(bursts, (0, bursts[-1] + 1)).model.parameters() == model.parameters()
    loaded = RECENT_RATE.load(REGION, json.loads(json.dumps(model.parameters(), allow_nan=False)))
    history = history_of(bursts[:500], (0, bursts[499] + 0.1))
    assert isinstance(loaded, TimingModel)
    for at in bursts[499] + np.array([0, 0.05, 3, 1e4]):
        assert answers(loaded.outlook(history, at)) == answers(model.outlook(history, at))


@pytest.mark.parametrize(
    "times", [np.arange(1.0, 400), np.repeat(np.arange(1.0, 400, 4), 4), np.full(300, 5.0)]
)
def test_regular_and_simultaneous_events_give_finite_forecasts(times):
    fitted = fit(times, (0, 400))
    assert math.isfinite(fitted.log_likelihood)
    assert np.isfinite(answers(fitted.model.outlook(history_of(times, (0, 5000)), 5000))).all()


def test_too_few_gaps_are_refused():
    with pytest.raises(NotEnoughData, match="at least 200"):
        fit(np.arange(1.0, 100), (0, 100))


def test_it_is_calibrated_and_beats_poisson_on_later_california(california_catalog):
    history = History.of(california(), california_catalog.above(3.95))
    start, split = to_days("1972-01-01"), to_days("2008-01-01")
    training = Training(history.until(split), start, split)
    model, times = RECENT_RATE.fit(training).model, history.targets("all").time_days
    days = np.arange(split, to_days("2019-12-01"))
    outlooks = [model.outlook(history, day) for day in days]
    counts = times.searchsorted(days + 1, "right") - times.searchsorted(days, "right")
    ours = np.array([outlook.probability(1) for outlook in outlooks])
    poisson = -math.expm1(-len(training.targets("all")) / training.observed_days)
    gain = np.log(np.where(counts > 0, ours / poisson, (1 - ours) / (1 - poisson))).sum() / (counts > 0).sum()
    assert gain > 0.2
    assert ours.mean() == pytest.approx((counts > 0).mean(), rel=0.1)
    assert sum(outlook.expected_count(1) for outlook in outlooks) == pytest.approx(counts.sum(), rel=0.1)
