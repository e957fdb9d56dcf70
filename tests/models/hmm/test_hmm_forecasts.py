"""The forecast equations, against reference values and simulation."""

import numpy as np
import pytest

from app.models.hmm.chain import Chain
from app.models.hmm.model import Hmm
from app.models.hmm.specs import PUBLISHED_CHAIN
from app.models.hmm.trace import advance
from app.models.hmm.weights import StateWeights
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from app.seismicity.region import Box, Region

EAST_WEST = Chain.of(
    [2.02, 21.59, 5.12, 22.82],
    [
        [0.512, 0.475, 0.013, 0],
        [0.041, 0, 0.372, 0.587],
        [0.032, 0.031, 0.625, 0.311],
        [0.005, 0.117, 0.733, 0.145],
    ],
    [0, 0, 1, 0],
    [[1, 0], [0.88, 0.12], [0, 1], [0.08, 0.92]],
)
TIMES = np.cumsum([0, 30, 12, 0.5, 1.2, 0.3])
EAST, WEST = (0,), (1,)
REGION = Region.of_box("test", Box(0, 40, 0, 10), 4.0, 1)


def after_the_gaps(chain, marks):
    trace = advance(chain, chain.initial, TIMES, np.array(marks), [(0, 100)], None)
    return StateWeights(chain, trace.weights[-1])


def close(values):
    return pytest.approx(values, abs=1e-6)


def history(times, coverage):
    """Events too far apart to decluster each other."""
    return History.of(
        REGION, Catalog.of(times, np.arange(len(times)) + 0.5, [5] * len(times), [4] * len(times)), coverage
    )


def test_two_state_vector():
    post_event = after_the_gaps(PUBLISHED_CHAIN, [0] * 6)
    now = post_event.survive(0.25)
    assert post_event.values == close([0.373983, 0.626017])
    assert now.values == close([0.335839, 0.664161])
    assert [now.probability(days) for days in (1, 5, 10)] == close([0.202175, 0.466523, 0.586262])
    assert (now.mean_days(), now.variance_days2(), now.expected_count(10)) == close(
        (14.483966, 382.913198, 1.050604)
    )


def test_east_west_vector():
    post_event = after_the_gaps(EAST_WEST, [0, 1, 1, 0, 0, 0])
    now = post_event.survive(0.25)
    assert post_event.values == close([0.473947, 0.436795, 0.042376, 0.046881])
    assert now.values == close([0.446804, 0.460665, 0.043058, 0.049474])
    assert [now.probability(days) for days in (1, 5, 10)] == close([0.205070, 0.541017, 0.668922])
    assert (now.mean_days(), now.variance_days2()) == close((12.197744, 338.103580))
    assert (now.expected_count(10, EAST), now.expected_count(10, WEST)) == close((1.105901, 0.263759))
    assert (now.next_event_probability(10, WEST), now.probability(10, WEST)) == close((0.073594, 0.170249))


def test_a_long_quiet_gives_the_papers_floors_without_underflow():
    now = after_the_gaps(PUBLISHED_CHAIN, [0] * 6).survive(1e6)
    floors = [now.probability(days) for days in (1, 5, 10, 30, 100)]
    assert floors == pytest.approx([0.0463, 0.2110, 0.3775, 0.759, 0.9913], abs=3e-4)


def test_quantiles_invert_the_probability_and_the_mean_wait_grows_with_quiet():
    now = after_the_gaps(PUBLISHED_CHAIN, [0] * 6)
    levels = [0.001, 0.025, 0.5, 0.975, 0.9999]
    assert [now.probability(now.quantile_days(level)) for level in levels] == pytest.approx(levels, rel=1e-9)
    assert (np.diff([now.mean_days(quiet) for quiet in range(20)]) > 0).all()


def test_forecasts_across_unobserved_time_match_simulation():
    """Three days pass unseen; the forecast is for the ten after them."""
    now, random, runs = after_the_gaps(EAST_WEST, [0, 1, 1, 0, 0, 0]), np.random.default_rng(0), 200_000
    state, time = random.choice(4, runs, p=now.values), np.zeros(runs)
    west, first = np.zeros(runs), np.full(runs, np.inf)
    while (time < 13).any() or np.isinf(first).any():
        time += random.exponential(EAST_WEST.means_days[state])
        west += (time > 3) & (time <= 13) & (random.random(runs) < EAST_WEST.mark_probabilities[state, 1])
        first = np.where(time > 3, np.minimum(first, time - 3), first)
        state = (random.random((runs, 1)) > EAST_WEST.transition[state, :-1].cumsum(axis=1)).sum(axis=1)
    later = now.carry(3)
    computed = (
        later.probability(10, WEST),
        later.expected_count(10, WEST),
        later.mean_days(),
        later.variance_days2(),
    )
    assert computed == pytest.approx(((west > 0).mean(), west.mean(), first.mean(), first.var()), rel=0.02)


def test_time_after_the_coverage_is_not_quiet_time():
    model = Hmm(PUBLISHED_CHAIN)
    watched = model.outlook(history(TIMES, Coverage.whole(0, 444)), 444).weights.values
    unwatched = model.outlook(history(TIMES, Coverage.whole(0, 44)), 444).weights.values
    in_time = PUBLISHED_CHAIN.stationary * PUBLISHED_CHAIN.means_days
    assert watched == close([0, 1])
    assert unwatched == close(in_time / in_time.sum())


def test_no_gap_spans_a_hole():
    holed = history([0, 1, 1000.5, 1001], Coverage((Span(0, 2, 4), Span(1000, 1001, 4))))
    chain = PUBLISHED_CHAIN
    weights = chain.stationary * chain.means_days  # after so long a hole, by the time spent in each state
    for gap in (0.5, 0.5):
        weights = weights * np.exp(-gap / chain.means_days) / chain.means_days @ chain.transition
    assert Hmm(chain).outlook(holed, 1001).weights.values == close(weights / weights.sum())


def test_filtering_starts_from_the_initial_distribution_only_at_the_training_start():
    alone = history([7.0], Coverage.whole(0, 7))
    assert Hmm(PUBLISHED_CHAIN, first_event_days=7.0).outlook(alone, 7).weights.values == close([0, 1])
    assert Hmm(PUBLISHED_CHAIN).outlook(alone, 7).weights.values == close([0.04 / 0.594, 0.554 / 0.594])


def test_a_checkpoint_is_used_as_far_as_it_agrees_and_no_further():
    marks, covered = np.zeros(6, dtype=np.int64), [(0, 100)]
    true = advance(PUBLISHED_CHAIN, PUBLISHED_CHAIN.initial, TIMES, marks, covered, None)
    moved = advance(
        PUBLISHED_CHAIN, PUBLISHED_CHAIN.initial, TIMES + (TIMES > 42.2) * 0.1, marks, covered, None
    )
    moved.weights[1] = [0.5, 0.5]  # marked, to show that it is taken over and not computed
    resumed = advance(PUBLISHED_CHAIN, PUBLISHED_CHAIN.initial, TIMES, marks, covered, moved)
    assert resumed.weights[1].tolist() == [0.5, 0.5]
    assert np.array_equal(resumed.weights[2:], true.weights[2:])
