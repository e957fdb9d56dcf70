"""Tables as people save them. The inputs are made up."""

import io
import re
from dataclasses import replace
from datetime import UTC, date, datetime, time

import openpyxl
import pytest

from app.errors import InvalidInput
from app.seismicity.event import Event

HEADER = "time,latitude,longitude,depth,mag,id,place,type\n"
ROWS = (
    '2019-07-06T03:19:53.040Z,35.77,-117.599,8.0,7.1,ci1,"Near Añil, CA",earthquake\n'
    "2019-07-16T20:15:36.000Z,35.78,-117.62,,4.5,ci2,Trona,quarry blast\n"
)
CLEAN = HEADER + ROWS
EVENTS = [
    Event(datetime(2019, 7, 6, 3, 19, 53, 40_000, UTC), 35.77, -117.599, 8.0, 7.1, "ci1"),
    Event(datetime(2019, 7, 16, 20, 15, 36, 0, UTC), 35.78, -117.62, None, 4.5, "ci2", kind="quarry blast"),
]
SEMICOLONS = re.sub(r",(?! )", ";", CLEAN)
RESAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "shift-jis": CLEAN.replace("Añil", "表示の東方沖").encode("cp932"),
    "stray byte": CLEAN.replace("Trona", "Ωμέγα").encode().replace("ñ".encode(), b"\xf1"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.strip(),
    "semicolons": "sep=;\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "tabs": SEMICOLONS.replace(";", "\t"),
    "spaces after commas": CLEAN.replace(",", ", ").replace(",  ", ", "),
    "capitals": HEADER.upper() + ROWS.replace("earthquake", "Earthquake.").replace("quarry blast", "QB"),
    "names with units": "Origin Time (UTC),Lat [°N],Long.,Depth_km,Magnitude,Event ID,Place,Event Type\n"
    + ROWS,
    "titles": "Earthquakes of 2019,,\n\n# Exported 2020-01-01\n" + CLEAN,
    "units row": HEADER + "UTC,deg,deg,km,-,,,\n" + ROWS,
    "empty rows": CLEAN.replace("\n", "\n\n ,,,,,,,\n  \n"),
    "totals and footnote": CLEAN + "Total,71.55,-235.219,8,11.6,,,\nSource: our network\n",
    "joined files": HEADER + ROWS.replace("\n", "\n\ufeff" + HEADER, 1),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "rows in one cell": "".join('"' + line.replace('"', '""') + '"\n' for line in CLEAN.splitlines()),
    "typographic minus": CLEAN.replace("-117", "−117"),
    "hemispheres": CLEAN.replace("35.77,-117.599", "35.77°N,117.599 W"),
    "west positive": CLEAN.replace("longitude", "longitude (°W)").replace("-117", "117"),
    "0 to 360": CLEAN.replace("-117.599", "242.401"),
    "metres": CLEAN.replace("depth", "depth (m)").replace("8.0", '"8,000"'),
    "unknown depth": CLEAN.replace(",,4.5", ",NaN,4.5"),
    "line break in a name": CLEAN.replace("Near ", "Near\n"),
}


@pytest.mark.parametrize("content", RESAVED.values(), ids=RESAVED)
def test_a_resaved_file_gives_the_same_events(read, content):
    assert read(content).events == EVENTS


def test_columns_set_apart_by_spaces(read):
    events = read("# time lat lon depth mag id\n2019-07-06 03:19:53.04  35.77 -117.599 8 7.1 ci1\n").events
    assert events == EVENTS[:1]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "2019/07/26 15:19:53"),
        ("time", "2019-07-27T00:19:53+09:00"),
        ("time", "2019-07-26 08:19:53 PDT"),
        ("time", "26.07.2019 15.19.53"),
        ("time", "7/26/2019 3:19:53 PM"),
        ("time", '"Friday, July 26th, 2019 at 3:19:53 pm UTC"'),
        ("time", "26-Jul-2019 15:19:53"),
        ("time", "26 juillet 2019 15:19:53"),
        ("time", "2019年7月26日 15時19分53秒"),
        ("time", "20190726151953"),
        ("time", "1564154393"),
        ("time", "1564154393000"),
        ("time", "43672.63880787037"),
        ("date,time", "26/07/2019,15:19:53"),
        ("date,time", "2019-07-26 00:00:00,15:19:53"),
        ("date,time", "20190726,151953"),
        ("date,time", "43672,15:19:53"),
        ("date,time", "2019-07-26T15:19:53Z,2019-07-26T15:19:53Z"),
        ("date,hour", "2019-07-26,15:19:53"),
        ("date,hour,minute,second", "2019-07-26,15,19,53"),
        ("year,month,day,time", "2019,Jul,26,15:19:53"),
        ("YYYY,MM,DD,HH,MM,SS", "2019,7,26,15,19,53"),
        ("year,month,day,hour,minute,second", "2019.566,7.0,26.0,15.0,19.0,53.0"),
    ],
)
def test_spellings_of_one_time(read, header, cells):
    [event] = read(f"{header},lat,lon,mag\n{cells},35,-117,4\n").events
    assert event.time == datetime(2019, 7, 26, 15, 19, 53, tzinfo=UTC)


def dated(*dates, header="time"):
    return f"{header},lat,lon,mag\n" + "".join(f"{text},35,-117,4\n" for text in dates)


@pytest.mark.parametrize(
    ("content", "message", "options", "first"),
    [
        (dated("01/02/2019 12:00"), "line 2 .* --date-order", {"date_order": "day-first"}, "2019-02-01T12"),
        (dated("01/02/2019 12:00"), "month-first", {"date_order": "month-first"}, "2019-01-02T12"),
        (dated("25/02/65 12:00"), "two-digit year.*--century", {"century": 1900}, "1965-02-25T12"),
        (dated("25/02/16", "25/02/65"), "--century", {"century": 1950}, "2016-02-25T00"),
        (
            dated("01/02/03"),
            "--date-order.*--century",
            {"date_order": "day-first", "century": 2000},
            "2003-02-01",
        ),
        (
            dated("19/07/05", "19/07/06"),
            "year-first",
            {"date_order": "year-first", "century": 2000},
            "2019-07-05",
        ),
        (
            dated("2019-07-06 12:00:00", header="Time (JST)"),
            "--utc-offset",
            {"utc_offset": "+09:00"},
            "2019-07-06T03",
        ),
        (
            dated("2019-07-06 12:00", header="local time"),
            "local",
            {"utc_offset": "America/Denver"},
            "2019-07-06T18",
        ),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(read, content, message, options, first):
    with pytest.raises(InvalidInput, match=message):
        read(content)
    assert read(content, **options).events[0].time.isoformat().startswith(first)


def test_one_row_settles_the_order_for_all_and_a_contradiction_is_named(read):
    result = read(dated("01/02/2019 12:00", "13/02/2019 12:00"))
    assert [event.time.month for event in result.events] == [2, 2]
    assert "day-first" in result.notes[0]
    with pytest.raises(InvalidInput, match=r"mixed orders.*line 2.*line 3"):
        read(dated("13/02/2019 12:00", "02/13/2019 12:00"))


def test_a_stated_offset_beats_the_flag_and_utc_beats_local_time(read):
    assert read(CLEAN, utc_offset="-8").events == EVENTS
    both = dated("2019-07-06 12:00,2019-07-06 03:00", header="time (local),time (UTC)")
    assert read(both).events[0].time.hour == 3


@pytest.mark.parametrize(
    "options",
    [{"utc_offset": "+25:00"}, {"utc_offset": "Mars/Olympus"}, {"century": 20}, {"encoding": "hex"}],
)
def test_a_wrong_option_is_named(read, options):
    with pytest.raises(InvalidInput, match="--" + next(iter(options)).replace("_", "-")):
        read(CLEAN, **options)


@pytest.mark.parametrize(
    ("good", "bad", "reason"),
    [
        ("35.77", "NaN", "latitude is nan"),
        ("35.77", "95", "latitude is 95"),
        ("35.77", "", "latitude is missing"),
        ("35.77", "3_5", "not a number"),
        ("35.77", "35,77", "9 fields where 8"),
        ("-117.599", "-inf", "longitude is -inf"),
        ("8.0", "8000", "depth in km is 8000"),
        ("7.1", "inf", "magnitude is inf"),
        ("7.1", "71", "magnitude is 71"),
        ("7.1", "#DIV/0!", "not a number"),
        ("2019-07-06", "2019-02-30", "no day 30"),
        ("2019-07-06", "9999-07-06", "year is 9999"),
        ("03:19", "25:19", "not a time of day"),
        ("2019-07-06T03:19:53.040Z", "19:53.0", "lost its date"),
        ("2019-07-06T03:19:53.040Z", "", "time is missing"),
        ("ci1", "x" * 129, "longer than 128"),
        ("ci1", "ci\x1b[2J", "control characters"),
        ('CA"', "CA", "7 fields where 8"),
    ],
)
def test_a_bad_row_is_named_by_line_and_can_be_skipped(read, good, bad, reason):
    content = "Title\n\n" + CLEAN.replace(good, bad, 1).replace("Trona", '"Trona"')
    with pytest.raises(InvalidInput, match=f"(?s)line 4: .*{reason}.*--skip-bad-rows") as raised:
        read(content)
    assert "\x1b" not in str(raised.value)
    result = read(content, skip_bad_rows=True)
    assert (result.events, [row.line for row in result.skipped]) == (EVENTS[1:], [4])


def test_only_the_first_bad_rows_are_listed_and_skipping_all_is_refused(read):
    with pytest.raises(InvalidInput, match=r"(?s)20 of 20 rows.*line 6.*and 15 more.*No row is usable"):
        read(dated(*["soon"] * 20), skip_bad_rows=True)


def test_a_missing_or_repeated_column_is_named(read):
    with pytest.raises(InvalidInput, match=r"recognised as the magnitude.*'size'"):
        read(CLEAN.replace("mag", "size"))
    with pytest.raises(InvalidInput, match="Two columns are named 'mag'"):
        read(CLEAN.replace("depth", "mag"))


def test_the_best_scale_that_a_row_gives_is_its_magnitude(read):
    result = read("time,lat,lon,ML,Mw\n2019-07-06,35,-117,4.1,4.3\n2019-07-07,35,-117,3.1,0\n")
    assert [event.magnitude for event in result.events] == [4.3, 3.1]


@pytest.mark.parametrize(
    ("written", "ids"),
    [
        ("2207507.0", ("2207507",)),
        ('"2,207,507"', ("2207507",)),
        ("2.02E+11", ()),
        ("USP01", ("USP01", "usp01")),
    ],
)
def test_ids_that_a_program_has_altered(read, written, ids):
    assert read(CLEAN.replace("ci1", written)).events[0].ids == ids


def test_a_deleted_row_is_a_deletion_notice(read):
    content = CLEAN.replace("place", "status").replace("Trona", "deleted")
    assert read(content).events == [EVENTS[0], replace(EVENTS[1], deleted=True)]


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_workbook_with_a_cover_sheet_a_title_and_real_dates(read):
    rows = [
        ["Ridgecrest"],
        [],
        ["Date", "Time", "Lat", "Lon", "Depth", "Mag", "Id", "Type"],
        [date(2019, 7, 6), time(3, 19, 53, 40_000), 35.77, -117.599, 8, 7.1, "ci1"],
        [date(2019, 7, 16), "20:15:36", "35,78", -117.62, None, 4.5, "ci2", "qb", None, "checked"],
    ]
    result = read(workbook([["About", "these data"]], rows, rows))
    assert (result.events, result.format) == (EVENTS, "xlsx")
    assert "Only the sheet" in result.notes[0]
    rows[4][5] = "large"
    with pytest.raises(InvalidInput, match="row 5: the magnitude 'large'"):
        read(workbook(rows))


def test_a_workbook_that_holds_csv_in_its_first_column(read):
    assert read(workbook([[line] for line in CLEAN.splitlines()])).events == EVENTS
