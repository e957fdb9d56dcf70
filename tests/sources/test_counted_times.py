"""Times that are bare numbers, in one unit or in several. The inputs are made up."""

import json
from datetime import UTC, datetime

import pytest

from app.errors import InvalidInput

SECONDS, MILLISECONDS = 1562383193, 1562383193000
TIME = datetime(2019, 7, 6, 3, 19, 53, tzinfo=UTC)
YEAR_MS = 31_557_600_000


def geojson(*times, updated=None, **metadata):
    point = {"coordinates": [-117, 35, 8]}
    features = [{"properties": {"time": t, "updated": updated, "mag": 4}, "geometry": point} for t in times]
    return json.dumps({"metadata": metadata, "features": features})


def table(*times):
    return "time,lat,lon,mag\n" + "".join(f"{time},35,-117,4\n" for time in times)


def years(reading):
    return sorted(event.time.year for event in reading.events)


@pytest.mark.parametrize("write", [geojson, table])
@pytest.mark.parametrize("count", [SECONDS, MILLISECONDS, str(SECONDS), str(MILLISECONDS)])
def test_either_unit_alone_is_read(read, write, count):
    assert read(write(count)).events[0].time == TIME


@pytest.mark.parametrize(("write", "row"), [(geojson, "feature 5"), (table, "line 6")])
@pytest.mark.parametrize(
    ("usual", "odd", "unit"),
    [
        (MILLISECONDS, SECONDS, "seconds since 1970"),
        (MILLISECONDS - 9 * YEAR_MS, SECONDS, "seconds since 1970"),
        (MILLISECONDS, 43652.14, "spreadsheet days"),
        (SECONDS, 2019.51, "decimal years"),
    ],
)
def test_a_time_in_another_unit_is_not_put_in_1970(read, write, row, usual, odd, unit):
    with pytest.raises(InvalidInput, match=rf"mixed units: {odd} in {row} looks like {unit} \(2019-07-06\)"):
        read(write(*[usual] * 4, odd), skip_bad_rows=True)


@pytest.mark.parametrize(
    "content",
    [
        geojson(*[SECONDS] * 9, MILLISECONDS),
        geojson(MILLISECONDS, str(SECONDS)),
        geojson(MILLISECONDS, SECONDS, api="2.7.0", url="query?starttime=2019-07-01"),
        geojson(SECONDS, updated=MILLISECONDS + 60_000),
        geojson(-30 * YEAR_MS, MILLISECONDS, SECONDS, updated=SECONDS),
    ],
    ids=["mostly seconds", "in quotes", "ComCat's, edited", "revised in ms", "revised in seconds"],
)
def test_other_mixtures_in_geojson_are_refused(read, content):
    with pytest.raises(InvalidInput, match=f"mixed units: {SECONDS} in feature"):
        read(content)


def test_a_revision_in_seconds_beside_a_time_in_milliseconds(read):
    [event] = read(geojson(MILLISECONDS, updated=SECONDS)).events
    assert event.time == event.updated == TIME


@pytest.mark.parametrize("write", [geojson, table])
def test_true_times_of_early_1970_are_kept(read, write):
    assert years(read(write(-30 * YEAR_MS, SECONDS, MILLISECONDS))) == [1940, 1970, 2019]
    assert years(read(write(SECONDS, YEAR_MS // 2, MILLISECONDS))) == [1970, 1970, 2019]
    assert years(read(write(7_506_143_000, MILLISECONDS))) == [1970, 2019]  # As seconds, the year 2207.


def test_a_query_or_a_late_revision_vouches_for_early_1970(read):
    assert years(read(geojson(SECONDS, MILLISECONDS, url="query?starttime=1932-01-01"))) == [1970, 2019]
    assert years(read(geojson(320_441_000, updated=MILLISECONDS))) == [1970]


def test_a_number_too_large_for_a_float_spoils_only_its_own_feature(read):
    reading = read(geojson(SECONDS, 10**400, float("nan"), updated=10**400), skip_bad_rows=True)
    assert [event.time for event in reading.events] == [TIME]
