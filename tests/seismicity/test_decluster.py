from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.decluster import decluster, decluster_once, window_days, window_radius_km
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.timeline import Timeline
from tests.support import seismostats

REGION = Region.of_box("test", Box(33, 39, -120, -114), 4.0, 0.5)
COVERAGE = Coverage.whole(0, 3000)


def catalog(*rows):
    """Rows of day, latitude and magnitude, on one meridian."""
    days, latitudes, magnitudes = zip(*rows, strict=True)
    return Catalog.of(days, latitudes, [-117] * len(rows), magnitudes)


@pytest.mark.parametrize(
    ("magnitude", "fraction", "count"), [(3, 1, 11_129), (3, 0, 14_792), (4, 1, 1688), (4, 0, 2069)]
)
def test_mainshock_counts_of_california(california_catalog, magnitude, fraction, count):
    assert decluster(california_catalog.above(magnitude), fraction).sum() == count


@pytest.mark.parametrize("fraction", [0, 0.3, 1])
def test_every_label_agrees_with_seismostats(california_catalog, fraction):
    events = california_catalog.above(4)
    assert np.array_equal(
        decluster(events, fraction), seismostats.mainshocks(seismostats.frame_of(events), fraction)
    )


@pytest.mark.parametrize("fraction", [0, 1])
def test_the_uncompiled_labels_are_the_same(california_catalog, fraction):
    assert np.array_equal(
        decluster_once(california_catalog, fraction), decluster(california_catalog, fraction)
    )


def test_window_sizes():
    sizes = [round(size(m), 1) for m in (5.0, 6.0) for size in (window_radius_km, window_days)]
    assert sizes == [40.0, 143.7, 53.2, 499.3]


def test_a_negative_magnitude_has_a_small_finite_window():
    assert 0 < window_radius_km(-0.5) < 10
    assert 0 < window_days(-0.5) < 1


def test_an_aftershock_goes():
    assert decluster(catalog((0, 35, 6), (1, 35.1, 4))).tolist() == [True, False]


def test_a_foreshock_goes_only_with_a_foreshock_window():
    events = catalog((0, 35, 4), (1, 35, 6))
    assert decluster(events, 1).tolist() == [False, True]
    assert decluster(events, 0).tolist() == [True, True]


def test_the_earlier_of_two_equal_events_stays_and_bounds_are_included():
    assert decluster(catalog((0, 35, 5), (window_days(5.0), 35, 5))).tolist() == [True, False]


def test_events_across_180_degrees_are_neighbours():
    assert decluster(Catalog.of([0, 1], [-20, -20], [179.95, -179.95], [6, 4])).tolist() == [True, False]


def test_a_new_large_event_frees_what_its_foreshock_had_claimed():
    history = History.of(REGION, catalog((0, 35, 5), (1, 34.7, 4)), COVERAGE)
    assert history.mainshock.tolist() == [True, False]
    later = history.changed(Catalog.empty(), Catalog.of([2], [35.4], [-117], [6], ids=["big"]), COVERAGE)
    assert later.mainshock.tolist() == [False, True, True]
    assert later.until(1.5).mainshock.tolist() == [True, False]
    assert later.until(1.5, hindsight=True).mainshock.tolist() == [False, True]


def test_triggered_days_drop_distant_events_after_a_large_mainshock():
    events = catalog((0, 34, 6), (0.9, 38, 4), (1.1, 36.5, 4))
    assert History.of(REGION, events).mainshock.tolist() == [True, True, True]
    assert History.of(replace(REGION, triggered_days=1), events).mainshock.tolist() == [True, False, True]


def test_an_event_in_the_margin_declusters_but_is_no_target():
    history = History.of(REGION, catalog((0, 32.9, 6), (1, 33.1, 4), (2, 32.0, 7)))
    assert (len(history.catalog), len(history.targets("all")), len(history.targets("mainshocks"))) == (
        2,
        1,
        0,
    )


def test_two_futures_of_one_history_do_not_disturb_each_other():
    def then(history, day, name):
        return history.changed(Catalog.empty(), Catalog.of([day], [37], [-117], [4], ids=[name]), COVERAGE)

    present = then(History.of(REGION, catalog((0, 35, 5)), COVERAGE), 1, "a")
    one, other = then(present, 2, "b"), then(present, 3, "c")
    assert ["".join(history.catalog.ids) for history in (present, one, other)] == ["0a", "0ab", "0ac"]
    assert (one.catalog.rows_in_common(present.catalog), one.catalog.rows_in_common(other.catalog)) == (2, 2)


versions = st.lists(
    st.tuples(
        st.integers(0, 120).map(lambda n: n * 10.0),  # origin time; ties are likely
        st.integers(0, 12).map(lambda n: 35 + n / 10),
        st.sampled_from([4.0, 4.0, 4.5, 5.0, 5.5, 6.0, 7.0]),
        st.sampled_from([0, 0, 5, 400]),  # how late it is known
        st.sampled_from([np.inf, np.inf, 15, 300]),  # how long it is believed
    ),
    min_size=1,
    max_size=40,
)


@settings(max_examples=150)
@given(versions, st.sampled_from([0, 0.5, 1]))
def test_labels_kept_current_equal_labels_from_scratch(rows, fraction):
    time, latitude, magnitude, delay, life = np.array(rows).T
    events = Catalog.of(time, latitude, np.full(len(rows), -117), magnitude)
    order = events.ids.astype(int)
    known = (time + delay)[order]
    timeline = Timeline(
        replace(REGION, foreshock_fraction=fraction), events, known, known + life[order], COVERAGE
    )
    times = np.arange(0, 2000, 35.0)
    for at_days, replayed in zip(times, timeline.replay(times), strict=True):
        afresh = timeline.at(at_days)
        for column in ("time_days", "latitude", "magnitude"):
            assert np.array_equal(getattr(replayed.catalog, column), getattr(afresh.catalog, column))
        assert np.array_equal(replayed.mainshock, afresh.mainshock)
