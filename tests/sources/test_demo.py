"""The simulated catalogue and the source that serves it."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.seismicity import synthetic
from app.seismicity.california import california
from app.seismicity.decluster import decluster
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.region import Box
from app.seismicity.times import to_days
from app.sources.demo import DemoSource

BOX = Box(30, 44, -126, -112)
START = datetime(2020, 1, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def catalog():
    return synthetic.simulate(to_days("1980-01-01"), to_days("2027-01-01"))


def test_it_resembles_california(catalog):
    mainshocks = catalog[decluster(catalog)].above(4)
    gaps = np.diff(mainshocks.time_days)
    assert 20 <= len(mainshocks) / 37 <= 25
    assert 1.05 < gaps.std() / gaps.mean() < 1.5
    assert np.log10(np.e) / (catalog.magnitude.mean() - 3) == pytest.approx(1, abs=0.05)
    assert catalog.time_days[0] >= to_days("1990-01-01")
    assert california().keeps(catalog).all()
    assert len(set(catalog.ids)) == len(catalog)


def test_aftershocks_follow_the_largest_event_and_die_away(catalog):
    row = catalog.magnitude.argmax()
    near = catalog[np.abs(catalog.latitude - catalog.latitude[row]) * KM_PER_DEGREE < 30]
    days = near.time_days - catalog.time_days[row]
    before, first, later = (((days > start) & (days <= start + 2)).sum() for start in (-2.01, 0, 30))
    assert first > 40
    assert first > 10 * max(before, later)


@settings(max_examples=20)
@given(st.floats(7000, 20_000), st.floats(0, 800))
def test_any_window_is_a_slice_of_the_same_catalogue(catalog, start_days, length_days):
    synthetic._sequences.cache_clear()
    window = synthetic.simulate(start_days, start_days + length_days)
    expected = catalog.between(start_days, start_days + length_days)
    assert all(map(np.array_equal, window.columns, expected.columns))


def test_polls_add_up_to_one_download():
    source = DemoSource()
    whole = source.events(BOX, START, START + timedelta(days=400), 3)
    edges = [START, whole[3].time, whole[90].time + timedelta(microseconds=1), START + timedelta(days=400)]
    polls = [source.events(BOX, START, end, 3, updated_after=last) for last, end in pairwise(edges)]
    assert [event for poll in polls for event in poll] == whole
    assert all(event.id.startswith("demo") for event in whole)
    assert [source.lookup(event.id) for event in whole[::50]] == whole[::50]
    assert (
        source.lookup("ci123") is source.lookup("demo1900-00001") is source.lookup("demo2020-99999") is None
    )
    assert source.deletions(BOX, START, edges[-1], 3) == []


def test_the_box_and_the_threshold_apply():
    end = START + timedelta(days=400)
    everything = DemoSource().events(BOX, START, end, 3)
    expected = [e for e in everything if e.latitude <= 35 and e.longitude >= -118 and e.magnitude >= 4]
    assert expected
    assert DemoSource().events(Box(30, 35, -118, -112), START, end, 4) == expected
    assert DemoSource(seed=1).events(BOX, START, end, 3) != everything
