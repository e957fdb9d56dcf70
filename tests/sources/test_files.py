"""Formats other than tables, packing, limits, and files that are no catalogue. The inputs are made up."""

import bz2
import gzip
import io
import json
import lzma
import tracemalloc
import zipfile

import openpyxl
import pytest

from app.errors import InvalidInput
from app.sources.files import read_file
from app.sources.formats import lines, packing
from benchmarks import quakeml as benchmark

CSV = b"time,lat,lon,mag\n2019-07-06T03:19:53Z,35.77,-117.6,7.1\n"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def origin(name="o", latitude=35):
    values = {"time": "2019-07-06T03:19:53Z", "latitude": latitude, "longitude": -117, "depth": 8500}
    body = "".join(f"<{key}><value>{value}</value></{key}>" for key, value in values.items())
    return f'<origin publicID="{name}">{body}</origin>'


def quakeml(*bodies, prolog=""):
    events = "".join(f'\n<event publicID="smi:xx/event/e{n}">{body}</event>' for n, body in enumerate(bodies))
    return f"{prolog}<quakeml><eventParameters>{events}</eventParameters></quakeml>"


def geojson(*changes):
    point = {"type": "Point", "coordinates": [-117, 35, 8]}
    features = [{"properties": {"time": 1562383193000, "mag": 4, **c}, "geometry": point} for c in changes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_quakeml_types_tell_earthquakes_from_deleted_and_duplicate_events(read):
    kinds = ("earthquake", "not existing", "duplicate")
    events = read(quakeml(*(f"<type>{kind}</type>{origin()}" for kind in kinds))).events
    assert [(event.kind, event.deleted) for event in events] == list(
        zip(kinds, (False, True, False), strict=True)
    )


def test_quakeml_follows_the_preferred_ids_and_ignores_lookalikes(read):
    magnitudes = "".join(
        f'<magnitude publicID="m{n}"><mag><value>{n}</value></mag></magnitude>' for n in (3, 4)
    )
    both = origin("a", 35) + origin("b", 36) + magnitudes
    preferred = "<preferredOriginID> b </preferredOriginID><preferredMagnitudeID>m4</preferredMagnitudeID>"
    lookalikes = "<description><type>region name</type></description><ext:type>felt</ext:type>"
    events = read(quakeml(both + preferred + lookalikes, both)).events
    assert [(e.id, e.latitude, e.depth_km, e.magnitude, e.kind) for e in events] == [
        ("e0", 36, 8.5, 4, "earthquake"),
        ("e1", 35, 8.5, 3, "earthquake"),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-15", "shift_jis"])
def test_quakeml_in_its_declared_encoding_and_with_prefixes(read, encoding):
    body = quakeml(origin() + "<type>§</type>").replace("</", "[/b:").replace("<", "<b:").replace("[", "<")
    content = f'\n<?xml version="1.0" encoding="{encoding}"?>{body}'.encode(encoding)
    assert [(event.latitude, event.kind) for event in read(content).events] == [(35, "§")]


def test_a_bad_quakeml_event_is_named_by_line(read):
    with pytest.raises(
        InvalidInput, match=r"(?s)line 3: the latitude is missing.*'e1'.*line 4: the time is missing"
    ):
        read(quakeml(origin(), origin(latitude="NaN"), ""))


def test_quakeml_is_streamed(tmp_path):
    (path := tmp_path / "large.xml").write_text(
        quakeml(*[origin() + f"<comment>{'x' * 100_000}</comment>"] * 300)
    )
    tracemalloc.start()
    count = len(read_file(path).events)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 300
    assert peak < path.stat().st_size / 3


def test_obspy_reads_quakeml_alike():
    [result] = benchmark.run(count=25)  # It raises if the two disagree.
    assert result.job == "Read 25 QuakeML events"


def test_a_bad_feature_spoils_only_itself(read):
    content = geojson({}, {"mag": float("inf")}, {"time": 1e30}, {"mag": True}, {"mag": "4.5"})
    result = read(content, skip_bad_rows=True)
    assert [event.magnitude for event in result.events] == [4, 4.5]
    assert [row.line for row in result.skipped] == [2, 3, 4]


def test_zmap_with_decimal_commas_unknown_values_and_a_year_rounded_up(read):
    rows = "13,4;42,3;2009,500;7;2;NaN;9;21;57;17,5\n13,4;42,3;2010,000;12;31;3;NaN;23;59;0\n"
    assert [
        (e.time.isoformat()[:21], e.magnitude, e.depth_km) for e in read("My events\n" + rows).events
    ] == [
        ("2009-07-02T21:57:17.5", None, 9),
        ("2009-12-31T23:59:00+0", 3, None),
    ]


def test_a_spreadsheet_error_at_the_start_of_a_zmap_row_is_no_comment(read):
    row = "13.4\t42.3\t2009\t7\t2\t3\t9\t21\t57\n"
    with pytest.raises(InvalidInput, match="line 1: the longitude '#DIV/0!'"):
        read(row.replace("13.4", "#DIV/0!") + row)


def test_csep_without_a_header_and_fdsn_text_with_a_bar_in_a_name(read):
    assert read("-117.4,35.6,4.7,2019-07-06T03:22:35.630000,9.35,-1,\n").events[0].latitude == 35.6
    text = (
        '#EventID|Time|Latitude|Longitude|Magnitude|EventLocationName\n1|2019-07-06T03:22:35|35|-117|4|"A|B\n'
    )
    assert read(text).events[0].magnitude == 4


def test_a_file_that_holds_fewer_events_than_it_states_says_so(read):
    row = "1945/01/01 10:06:22.63 eq 2.70 l 33.486 -116.536 1.8 B 3361022 14 0\n"
    assert read(row + "### Number of rows returned:3\n").notes == ["The file states 3 events but holds 1."]


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a": data})]
)
def test_packed_files_whole_cut_and_too_large(read, pack, monkeypatch):
    assert read(pack(CSV)).events == read(CSV).events
    with pytest.raises(InvalidInput, match="cut short or damaged"):
        read(pack(CSV)[:-12])
    monkeypatch.setattr(packing, "MAX_BYTES", 2**20)
    with pytest.raises(InvalidInput, match="limit of 1 MB"):
        read(pack(CSV + b" " * 2**20))


def test_a_workbook_is_measured_unpacked_and_may_not_declare_entities(read, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["time", "lat", "lon", "mag"])
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert read(zipped(members)).events == []
    with pytest.raises(InvalidInput, match="entities"):
        read(zipped({**members, sheet: b'<!DOCTYPE x [<!ENTITY a "b">]>' + members[sheet]}))
    monkeypatch.setattr(packing, "MAX_BYTES", 2**20)
    with pytest.raises(InvalidInput, match="limit of 1 MB"):
        read(zipped({**members, sheet: members[sheet] + b" " * 2**20}))


REFUSED = {
    "It is empty": b" \r\n",
    "web page": b"<!DOCTYPE html><html><body>Sign in</body></html>",
    "error message.*503": b"Error 503: Service Unavailable\n\nTry later.",
    r"error message.*status 400": b'{"metadata":{"status":400},"features":[]}',
    "no list of features": b'{"a": 1}',
    "JSON is damaged at line 2": b'{"features":\n[,]}',
    "JSON is nested": b'{"features":' + b"[" * 5000 + b"]" * 5000 + b"}",
    "XML is nested": quakeml("<a>" * 100 + "</a>" * 100),
    "XML is damaged at line 2": quakeml("<a></b>"),
    "entities": quakeml("<type>&a;</type>", prolog='<!DOCTYPE quakeml [<!ENTITY a "earthquake">]>'),
    "not QuakeML": b"<kml/>",
    "any known format": bytes(range(256)),
    "old or password-protected Excel": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "holds 2 files": zipped({"a.csv": CSV, "b.csv": CSV}),
    "packed more than": gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV)))),
    "Line 3 is longer": CSV + b"," * 200_000,
    "not utf-16 text": CSV.decode().encode("utf-16")[:-1],
}


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=REFUSED)
def test_what_is_no_catalogue_is_refused_with_the_cause(read, message, content):
    with pytest.raises(InvalidInput, match=message):
        read(content, skip_bad_rows=True)


def test_the_limit_on_lines(read, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINES", 10)
    with pytest.raises(InvalidInput, match="more than 10 lines"):
        read(CSV + b"\r" * 10)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InvalidInput, match=r"There is no file .*absent\.csv"):
        read_file(tmp_path / "absent.csv")
    with pytest.raises(InvalidInput, match="folder"):
        read_file(tmp_path)


def test_a_skipped_row_keeps_the_time_and_magnitude_that_can_be_read(read):
    rows = (
        "2019/07/06 03:19:53,95,-117,5.5",
        "soon,35,-117,6",
        "2019-07-06T03:19:53Z,35,1,-117,2",
        "2019-07-06T03:19:53Z,35,-117,71",
    )
    table = CSV.decode() + "\n".join(rows)
    magnitude = "<magnitude><mag><value>3</value></mag></magnitude>"
    contents = table, quakeml(origin(), origin(latitude=95) + magnitude), geojson({}, {"depth": "deep"})
    skipped = [row for content in contents for row in read(content, skip_bad_rows=True).skipped]
    time = read(CSV).events[0].time
    assert [row.time for row in skipped] == [time, None, time, time, time, time]
    assert [row.magnitude for row in skipped] == [5.5, 6, None, None, 3, 4]
