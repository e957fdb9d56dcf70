"""Any events survive any format, and no damage to a file gets anything but events or a plain refusal."""

import contextlib
import gzip
import json
from datetime import UTC, datetime, timedelta
from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.seismicity.times import EPOCH, iso
from app.sources.formats import clean_rows


def decimals(low, high):
    return st.integers(low * 100, high * 100).map(lambda number: number / 100)


times = st.integers(-8 * 10**12, 4 * 10**12).map(lambda count: EPOCH + timedelta(milliseconds=count))
events = st.builds(Event, times, decimals(-90, 90), decimals(-180, 180), decimals(-3, 700), decimals(-1, 9))
catalogues = st.lists(events, min_size=1, max_size=4)


def place(event):
    return event.latitude, event.longitude, event.depth_km, event.magnitude


def table(header, spell, separator):
    def write(events):
        rows = [header.split(), *([*spell(e.time), *map(str, place(e))] for e in events)]
        return "".join(separator.join(row) + "\n" for row in rows)

    return write


def zmap(events):
    row = "{0.longitude} {0.latitude} {0.time:%Y %m %d} {0.magnitude} {0.depth_km} {0.time:%H %M %S.%f}\n"
    return "".join(map(row.format, events))


def scedc(events):
    row = (
        "{0.time:%Y/%m/%d %H:%M:%S.%f} eq l {0.magnitude} l {0.latitude} {0.longitude} {0.depth_km} A - 1 0\n"
    )
    return "".join(map(row.format, events))


def geojson(events):
    features = [
        {
            "properties": {"time": (e.time - EPOCH) // timedelta(milliseconds=1), "mag": e.magnitude},
            "geometry": {"coordinates": [e.longitude, e.latitude, e.depth_km]},
        }
        for e in events
    ]
    return json.dumps({"metadata": {"url": "query?starttime=1700-01-01"}, "features": features})


def quakeml(events):
    def quantities(**values):
        return "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())

    body = "".join(
        f"<event><origin>{quantities(time=iso(e.time), latitude=e.latitude, longitude=e.longitude)}"
        f"{quantities(depth=e.depth_km * 1000)}</origin>"
        f"<magnitude>{quantities(mag=e.magnitude)}</magnitude></event>"
        for e in events
    )
    return f"<quakeml><eventParameters>{body}</eventParameters></quakeml>"


WRITERS = [
    table("time latitude longitude depth mag", lambda time: [iso(time)], ","),
    table("#EventID Time Latitude Longitude Depth/km Magnitude", lambda time: ["", iso(time)], "|"),
    table("Date Time Lat Lon Depth M", lambda time: [f"{time:%d/%m/%Y}", f"{time:%I:%M:%S.%f %p}"], ";"),
    table("yr mo dy hr mn sec lat lon dep ml", lambda time: f"{time:%Y %m %d %H %M %S.%f}".split(), "\t"),
    *(zmap, scedc, geojson, quakeml),
]
PIECES = st.sampled_from(
    [*',;|\t\n\r"<>&{}[]:/.-_ #Ze09\0\xa0²٣', "nan", "inf", "1e999", "9" * 30, "null", ""]
)
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES), min_size=1, max_size=3)


def edited(text, edits):
    for where, length, piece in edits:
        at = int(where * len(text))
        text = text[:at] + piece + text[at + length :]
    return text


@settings(max_examples=100)
@given(catalogues, st.sampled_from(WRITERS), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.booleans())
def test_events_survive_every_format(read, events, write, encoding, packed):
    content = write(events).encode(encoding)
    assert read(gzip.compress(content) if packed else content, date_order="day-first").events == events


@settings(max_examples=200)
@given(catalogues, st.sampled_from(WRITERS), edits)
def test_a_damaged_file_gives_sane_events_or_a_refusal(read, events, write, edits):
    with contextlib.suppress(InvalidInput):
        for event in read(edited(write(events), edits), skip_bad_rows=True).events:
            assert datetime(1000, 1, 1, tzinfo=UTC) <= event.time < datetime(2201, 1, 1, tzinfo=UTC)
            assert event.time.tzinfo is UTC
            assert abs(event.latitude) <= 90
            assert abs(event.longitude) <= 180
            assert -10 <= (event.depth_km or 0) <= 1000
            assert -5 <= (event.magnitude or 0) <= 10


@settings(max_examples=100)
@given(catalogues, edits)
def test_the_fast_path_changes_no_result(read, events, edits):
    rows = "".join(f"{iso(e.time)},{','.join(map(str, place(e)))},ci12,qb,{iso(e.time)}\n" for e in events)

    def outcome():
        try:
            return read("time,lat,lon,depth,mag,id,type,updated\n" + edited(rows, edits), skip_bad_rows=True)
        except InvalidInput as error:
            return str(error)

    fast = outcome()
    with mock.patch.object(clean_rows, "convert", return_value=None):
        assert outcome() == fast
