"""Lists in the layouts of agencies, local time, depths and `--columns`. The rows are made up."""

import json
from datetime import UTC, datetime

import pytest

from app.errors import InvalidInput
from app.seismicity.catalog import Catalog
from app.sources.files import ReadOptions, read_file
from tests.sources.test_files import geojson, origin, quakeml

TIME = datetime(2018, 9, 5, 18, 7, 59, tzinfo=UTC)
FIRST = (TIME, 42.5, 142.25, 37.0, 6.7)
PLACE = "42.5,142.25,37,6.7"


def values(event):
    return event.time, event.latitude, event.longitude, event.depth_km, event.magnitude


LISTS = {
    "Indonesian": ("tgl,ot,lat,lon,depth,mag,remark\n2018/09/05,18:07:59.000," + PLACE + ",Laut\n", None),
    "Turkish": (
        "No\tOluş tarihi\tOluş zamanı\tEnlem\tBoylam\tDer(km)\txM\tMD\tML\tTip\n"
        "1\t2018.09.05\t18:07:59.00\t42.5\t142.25\t037.0\t6.7\t0.0\t6.7\tKe\n".encode("cp1254"),
        None,
    ),
    "Turkish, spaced": (
        "Tarih      Saat      Enlem(N)  Boylam(E) Derinlik(km)  MD   ML   Mw    Yer     Çözüm Niteliği\n"
        "---------- --------  --------  -------   ----------    ------------    ------  --------------\n"
        "2018.09.05 21:07:59  42.5      142.25       37.0      -.-  6.7  -.-   BIR IKI UC (DORT) İlksel\n",
        "Europe/Istanbul",
    ),
    "Spanish": (
        "Evento;Fecha;Hora;Latitud;Longitud;Prof. (Km);Inten.;Mag.;Tipo Mag.\n"
        "es1; 2018-09-05; 18:07:59; 42.5; 142.25; 37.0; IV; 6.7; 4\n",
        None,
    ),
    "Japanese": (
        "地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,Ｍ\n"
        "2018/09/06,03:07:59.0,沖,42°30.0′N,142°15.0′E,37 km,6.7\n".encode("cp932"),
        "+09:00",
    ),
    "Taiwanese": (
        "地震時間,經度,緯度,規模,深度\n2018-09-06 02:07:59,142.25,42.5,6.7,37\n".encode("big5"),
        "+8",
    ),
    "Chinese": (
        f"发震日期（北京时间）,纬度(°),经度(°),震源深度(Km),震级(M)\n2018-09-06 02:07:59,{PLACE}\n".encode(
            "gbk"
        ),
        "Asia/Shanghai",
    ),
    "Korean": (
        "발생시각,위도,경도,깊이(km),규모\n2018/09/06 03:07:59,42.5 N,142.25 E,37,6.7\n".encode("cp949"),
        "KST",
    ),
    "Russian": (
        "Дата;Время (UTC);Широта;Долгота;Глубина, км;Магнитуда\n"
        "2018-09-05;18:07:59;42,5;142,25;37;6,7\n".encode("cp1251"),
        None,
    ),
    "Philippine": (
        "Date - Time (Philippine Time),Latitude (ºN),Longitude (ºE),Depth (km),Mag\n"
        f"06 September 2018 - 02:07:59 AM,{PLACE}\n",
        "Asia/Manila",
    ),
    "parts between spaces": (
        "    DATE        TIME      LAT.  LONG.  DEPTH  MAGNITUDE\n"
        "                (GMT)     (N)   (E)    (km)    (Local)\n"
        "2018 SEP  5   18 07 59.0  42.5 142.25   37       6.7\n",
        None,
    ),
    "units between spaces": (
        "Time (UTC) Lat (N) Lon (E) Depth (m) Mag\n2018-09-05 18:07:59 42.5 142.25 37000 6.7\n",
        None,
    ),
    "units in cells": ("time,lat,lon,depth,mag\n2018-09-05 18:07:59,42.5,142.25,37000 m,6.7 Mw\n", None),
    "epoch": (f"epoch_time,lat,lon,depth,M\n1536170879000,{PLACE}\n", None),
}


@pytest.mark.parametrize(("content", "zone"), LISTS.values(), ids=LISTS)
def test_a_list_is_read_and_its_local_time_is_asked_for(read, content, zone):
    assert list(map(values, read(content, utc_offset=zone).events)) == [FIRST]
    if zone:
        with pytest.raises(InvalidInput, match=r"local times.*--utc-offset"):
            read(content)


@pytest.mark.parametrize(
    ("name", "options", "magnitudes", "first"),
    [
        ("local_time_beside_utc_columns_ssn.csv", {}, [4.6, 4.1, 5.2], "2021-03-05T02:15:30"),
        ("local_time_named_wib.csv", {"utc_offset": "+07:00"}, [4.3], ""),
        ("local_time_quakeml_offset_ignored.xml", {"utc_offset": "+09:00"}, [5.2], ""),
        ("type_column_iscgem.csv", {}, [6.4, 7.1, 7.9], "1961"),
        ("type_geonet_earthquake_kinds.txt", {}, [4.3, 4.5, 4.6, 5.6, 4.1], ""),
        ("type_control_bytes_ncss.csv", {}, [4, 4.4, 5.6, 4.2, 4.6, 4.1, 4], "2026"),
        ("depth_in_metres_seismostats.csv", {}, [4.3, 4.1, 2.1, 3], ""),
        ("layout_isc_bulletin.csv", {}, [4.8, 7.2, 4.6], "2015"),
        ("quakeml_ids_end_in_event_one_day.xml", {}, [7.2, 5.6, 5.1], "2021-03-04T01"),
        ("layout_bmkg.csv", {}, [4.3, 5], ""),
        ("layout_noa.txt", {}, [4.3, 4], ""),
        ("layout_koeri.txt", {}, [4.3], ""),
        ("layout_jma.csv", {"utc_offset": "+09:00"}, [4.3, 5.1], ""),
        ("layout_cwa_big5.csv", {"utc_offset": "+08:00"}, [5.1, 4], ""),
        ("layout_no_header_anss.catalog", {"columns": "date,time,-,lon,lat,mag,depth"}, [4.5, 5.1], ""),
        ("column_epoch_time_csep.csv", {}, [4.7, 4.2], ""),
        ("magnitude_nan.csv", {}, [4.2], ""),
    ],
)
def test_the_files_that_once_went_wrong(shared, name, options, magnitudes, first):
    events = read_file(shared / "faults" / name, ReadOptions(**options)).events
    assert Catalog.from_events(events).magnitude.tolist() == magnitudes
    assert events[0].time.isoformat().startswith(first or "2021-03-04T05:06:07")


def table(header, cells):
    return f"{header},lat,lon,depth,mag\n{cells},{PLACE}\n"


LOCAL = "2018-09-06,03:07:59"


@pytest.mark.parametrize(
    "content",
    [
        *(
            table(f"Date,Time ({zone})", LOCAL)
            for zone in ("WIB", "AEST", "HST", "MST", "EET", "UTC+9", "Tokyo")
        ),
        *(
            table(f"Date,{name}", LOCAL)
            for name in ("Beijing Time", "time_jst", "time_utc_plus_9", "LocalTime", "Hora local")
        ),
        *(
            table(name, LOCAL.replace(",", " "))
            for name in ("Beijing Time", "datetime_local", "Time [+09:00]")
        ),
        table("Local Date,Time", LOCAL),
        table("Date,Time WIT", "2018-09-06,030759"),
        table("year,month,day,hour (LT),minute,second", "2018,9,6,3,7,59"),
        *(f"{title}\n" + table("Date,Time", LOCAL) for title in ("All times are local", "# Times in JST")),
        table("Date,Time", LOCAL).replace("\n", "\n,UTC+9,deg,deg,km,\n", 1),
        table("Date,Time", LOCAL + " IST"),
        table("Date,Time,Time zone", LOCAL + ",CST"),
    ],
)
def test_any_sign_of_local_time_asks_for_the_offset(read, content):
    with pytest.raises(InvalidInput, match="Pass --utc-offset"):
        read(content, skip_bad_rows=True)
    assert [event.time for event in read(content, utc_offset="+09:00").events] == [TIME]


@pytest.mark.parametrize("flag", [None, "+09:00"])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Fecha,Hora,Fecha UTC,Hora UTC", LOCAL + ",2018-09-05,18:07:59"),
        ("utc_date,utc_time,sydney_date,sydney_time", "2018-09-05,18:07:59," + LOCAL),
        ("Date (local),Time (local),GMT", LOCAL + ",2018-09-05 18:07:59"),
        ("Date,Time,Date UTC", LOCAL + ",2018-09-05 18:07:59"),
        ("time,Origin time in universal time", "2018-09-06 03:07:59,2018-09-05 18:07:59"),
        ("Date,Time,timezone", LOCAL + ",Asia/Tokyo"),
        ("Date,Time", LOCAL + " WIT"),
        ("local time", "2018-09-06T03:07:59+09:00"),
    ],
)
def test_a_stated_zone_needs_no_flag_and_is_not_shifted_by_one(read, header, cells, flag):
    assert read(table(header, cells), utc_offset=flag).events[0].time == TIME


@pytest.mark.parametrize(
    "content",
    [
        table("Date (yyyy-mm-dd),Time (hh:mm:ss.ss)", "2018-09-05,18:07:59"),
        table("date,time_since_last,update time", "2018-09-05 18:07:59,01:00,03:00"),
        table("time,tz", "2018-09-05 18:07:59,540"),
        "Exported 2020-01-01 10:00 Pacific Standard Time\n" + table("time", "2018-09-05 18:07:59"),
    ],
)
def test_what_only_resembles_local_time_is_utc(read, content):
    assert read(content).events[0].time == TIME


def test_a_local_date_is_never_joined_to_a_utc_time_nor_a_time_of_day_lost(read):
    mixed = table("Date,Time,Time UTC", LOCAL + ",18:07:59")
    with pytest.raises(InvalidInput, match=r"'Date' may be local.*--columns"):
        read(mixed)
    assert read(mixed, columns="date=Date,time=Time", utc_offset="+9").events[0].time == TIME
    with pytest.raises(InvalidInput, match=r"'Kello' seems to hold the time of day.*--columns time=2"):
        read(table("Date,Kello", LOCAL))


def test_the_offset_flag_overrules_a_zone_of_the_same_name_and_reaches_xml_and_json(read):
    assert read(table("time", "2018-09-06 02:07:59 PST"), utc_offset="Asia/Manila").events[0].time == TIME
    for content in (quakeml(origin()), geojson({"time": "2019-07-06T03:19:53Z"})):
        assert read(content, utc_offset="+02:00").events[0].time.hour == 3
        assert read(content.replace("53Z", "53"), utc_offset="+02:00").events[0].time.hour == 1


def test_hemispheres_in_columns_of_their_own_and_in_indonesian(read):
    assert read("time,lat,lon,mag\n2018-09-05,7.1 LS,110 BT,4.3[ML]\n").events[0].latitude == -7.1
    [event] = read("time,lat,NS,lon,EW,mag\n2018-09-05,33.5,S,70.5,W,4\n").events
    assert (event.latitude, event.longitude) == (-33.5, -70.5)


def test_the_best_of_several_magnitudes_is_taken_and_stated(read):
    tails = ",A,mb,5.9,B,MS,6.5,C,Mww,6.7", ",A,mb,5.9,B,Ms_20,6.5", ",A,mb,5.9", ",,,", ""
    rows = "".join(f"{n},ke,2018-09-05,18:07:59,42,142{tail}\n" for n, tail in enumerate(tails))
    result = read("EVENTID,TYPE,DATE,TIME,LAT,LON,AUTHOR,TYPE,MAG\n" + rows + "\nSTOP\nAgencies: 3\n")
    assert [event.magnitude for event in result.events] == [6.7, 6.5, 5.9, None, None]
    assert "first Mw" in result.notes[0]


@pytest.mark.parametrize(
    "none", ["NaN", "nan", "N/A", "<NA>", "-.-", "no calculable", "不明", "-9.99", "-999"]
)
def test_a_word_for_no_magnitude_is_unknown(read, none):
    assert read(table("time", "2018-09-05").replace("6.7", none)).events[0].magnitude is None
    assert read(geojson({"mag": none})).events[0].magnitude is None


def with_depths(*depths):
    return "time,lat,lon,mag,depth\n" + "".join(f"2018-09-05T00:00:00Z,42,142,4,{d}\n" for d in depths)


def depths_of(result):
    return [event.depth_km for event in result.events]


def test_the_depths_of_a_whole_file_settle_their_unit(read):
    for content in (with_depths(7300, 900, -1200), geojson(*({"depth": d} for d in (7300, 900, -1200)))):
        result = read(content, skip_bad_rows=True)
        assert (depths_of(result), "metres" in result.notes[0]) == ([7.3, 0.9, -1.2], True)
    for grouped in ('"7,300.0"', '"7.300,0"', "7 300"):
        assert depths_of(read(with_depths(grouped, 900, 1200))) == [7.3, 0.9, 1.2]
    assert depths_of(read(with_depths(5, 600, 12, 7300), skip_bad_rows=True)) == [5, 600, 12]
    assert depths_of(read(quakeml(origin().replace("8500", "8.5")), depth_unit="km")) == [8.5]


@pytest.mark.parametrize("depths", [(300, 450, 900), (20, 50, 90, 1500, 2500)])
def test_depths_in_doubt_are_refused_even_when_skipping(read, depths):
    with pytest.raises(InvalidInput, match=r"may be in metres. Pass --depth-unit m"):
        read(with_depths(*depths), skip_bad_rows=True)
    assert depths_of(read(with_depths(*depths), depth_unit="m")) == [depth / 1000 for depth in depths]


ROW = "2018-09-05 18:07:59;x;142.25;42.5;37000;6.7\n"
FINNISH = "Aika;Paikka;Pituus;Leveys;Syvyys;Koko\n" + ROW


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (FINNISH, "time=Aika,lat=leveys,lon=Pituus,depth_m=Syvyys,mag=Koko"),
        (FINNISH, "time=1,lat=Leveys,lon=3,depth (m)=5,Koko=magnitude"),
        *((text, "time=1,latitude=4,longitude=3,depth_m=5,magnitude=6") for text in (FINNISH, ROW)),
        *(
            (text, "time,-,lon,lat,depth_m,mag")
            for text in (FINNISH, ROW, "Title\n" + ROW.replace("\n", ";9\n"))
        ),
        (ROW.replace(";", "  "), "date,time,,lon,lat,depth_m,mag"),
        ("time;mag;lon;lat;depth (m);mag\n" + ROW, "mag=6"),
        (
            json.dumps([dict(zip("abcdef", ROW.strip().split(";"), strict=True))]),
            "time=a,lon=c,lat=d,depth_m=e,mag=f",
        ),
    ],
)
def test_columns_by_header_by_position_and_in_order(read, content, columns):
    with pytest.raises(InvalidInput):
        read(content)
    assert list(map(values, read(content, columns=columns).events)) == [FIRST]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (None, "--columns date,time"),
        ("time=Aika,lat=Leveys,lon=Pituus", "as the magnitude.*'Koko'.*--columns magnitude=NAME"),
        ("time=Aika,mag=Kokko", "No column is named 'Kokko'.*'Koko'"),
        ("size=Koko", "'size=Koko' is not ROLE=COLUMN"),
        ("time=0", "from 1"),
        ("lat=3,lon=3", "two roles"),
        ("lat=3,latitude=4", "twice"),
        ("time,lat,lon", "names no magnitude"),
        ("time=1,lat=2,lon=3,mag=9", "No row has numbers"),
    ],
)
def test_wrong_columns_are_named(read, columns, message):
    with pytest.raises(InvalidInput, match=message):
        read(FINNISH, columns=columns)


def test_named_columns_hide_neither_local_time_nor_a_bad_first_row(read):
    for columns in ("time=1,lat=2,lon=3,mag=5", "time,lat,lon,depth,mag", "time=Time (WIB)"):
        with pytest.raises(InvalidInput, match="--utc-offset"):
            read(table("Time (WIB)", "2018-09-06 01:07:59"), columns=columns)
    with pytest.raises(InvalidInput, match="line 1: the latitude 'north'"):
        read(ROW.replace("42.5", "north") + ROW, columns="time,-,lon,lat,-,mag")


def test_a_large_event_that_its_type_excludes_is_pointed_out(read):
    content = table("time,type", "2018-09-05T18:07:59Z,other")
    assert "--columns type=none" in read(content).notes[0]
    assert read(content, columns="type=none").events[0].kind == "earthquake"
