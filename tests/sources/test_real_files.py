"""Recorded replies and real catalogues give the values that are listed with them."""

import gzip
import re
from collections import Counter
from datetime import UTC, datetime

import numpy as np
import pytest

from app.errors import InvalidInput
from app.seismicity.catalog import Catalog
from app.sources.files import read_file


def listed(page):
    """The cells of each row of a Markdown table that starts with a file name."""
    rows = [line.split("|")[1:] for line in page.read_text("utf-8").splitlines() if line.startswith("| `")]
    return [[cell.strip(" `") for cell in row] for row in rows]


@pytest.fixture
def sample(shared):
    return lambda name: read_file(shared / "samples" / name).events


def test_every_sample_gives_its_listed_values_packed_or_not(shared, tmp_path):
    rows = listed(shared / "samples" / "SOURCES.md")
    assert {row[0] for row in rows} == {path.name for path in (shared / "samples").iterdir()} - {"SOURCES.md"}
    for name, _, _, count, time, *numbers, _, _ in rows:
        path = shared / "samples" / name
        if count == "-":
            with pytest.raises(InvalidInput, match=r"error message|count of events"):
                read_file(path)
            continue
        events = read_file(path).events
        assert len(events) == int(count), name
        (tmp_path / "packed").write_bytes(gzip.compress(path.read_bytes(), 1))
        assert read_file(tmp_path / "packed").events == events, name
        if events and time != "null":
            first = events[0]
            expected = [float(text) if re.search(r"\d", text) else None for text in numbers]
            assert first.time == datetime.fromisoformat(time + "Z"), name
            assert [first.latitude, first.longitude, first.depth_km, first.magnitude] == pytest.approx(
                expected
            ), name


def test_every_catalogue_gives_its_listed_rows(shared):
    rows = listed(shared / "data" / "README.md")
    others = {"socal_m2_1990_2008.csv": 2021, "global_m5.5_1965_2016.csv": 180}
    assert others.keys() < {row[0] for row in rows}
    for name, count, *_ in rows:
        events = read_file(shared / "data" / name).events
        assert len(events) == int(count.replace(",", "")), name
        if name in others:
            assert sum(event.kind != "earthquake" for event in events) == others[name]


def test_california_agrees_with_the_standard_csv_reader(shared, california_catalog):
    catalog = Catalog.from_events(read_file(shared / "data" / "california_m3_1932_2019.csv").events)
    for ours, theirs in zip(catalog.columns[:5], california_catalog.columns, strict=False):
        np.testing.assert_array_equal(ours, theirs)


def test_deleted_events_without_ids_stay_apart_and_none_lies_at_zero(sample):
    notices = sample("comcat_deleted_only.geojson")
    assert all(event.deleted for event in notices)
    assert len({event for event in notices if not event.ids}) == 55
    [blank] = sample("comcat_detail_deleted_all_null.geojson")
    assert (blank.deleted, blank.time, blank.latitude, blank.longitude) == (True, None, None, None)


def test_a_missing_magnitude_is_unknown_and_never_zero(sample):
    assert [event.magnitude for event in sample("comcat_null_magnitude.geojson")] == [1.19, None, 1.47]
    assert Counter(e.magnitude for e in sample("scedc_1976_second_60.catalog")).most_common(1) == [(None, 11)]


def test_types_outside_the_quakeml_list(sample):
    assert [e.kind for e in sample("comcat_quakeml_2014_underscore_types.xml")] == ["quarry blast", "quarry"]
    assert {event.kind for event in sample("quakeml_emsc_1.0.xml")} == {"earthquake"}


def test_zmap_keeps_fractions_of_a_second(sample):
    assert sample("zmap_integer_year.txt")[0].time == datetime(2009, 3, 31, 21, 57, 17, 840_000, UTC)


def test_second_60_carries_into_the_next_minute(sample):
    [event] = [event for event in sample("scedc_1976_second_60.catalog") if event.id == "145251"]
    assert event.time.time().isoformat() == "02:43:00.990000"
    assert event.aliases == ("ci145251",)


def test_a_revision_keeps_its_id_and_changes_its_aliases(sample):
    [old], [new] = sample("comcat_revision_2019.geojson"), sample("comcat_revision_2021.geojson")
    assert (old.id, len(old.ids), new.id, len(new.ids)) == ("ci3144585", 9, "ci3144585", 8)
    assert old.updated < new.updated


@pytest.mark.parametrize("name", ["comcat_ridgecrest.geojson", "comcat_quakeml.xml", "comcat.csv"])
def test_a_file_that_is_cut_says_so(shared, tmp_path, name):
    (tmp_path / name).write_bytes((shared / "samples" / name).read_bytes()[:20_000])
    with pytest.raises(InvalidInput, match="cut short"):
        read_file(tmp_path / name)
