"""Event types from files and services, and QuakeML ids beside those that are stored."""

from datetime import timedelta

import pytest

from app.errors import InvalidInput
from app.seismicity.times import iso
from tests.support.command import Command
from tests.support.world import COLUMNS, region_table

KINDS = {
    "earthquake": 4.1,
    "induced earthquake": 4.2,
    "volcano-tectonic": 4.3,
    "unheard of": 4.4,
    "quarry blast": 4.5,
    "rock burst": 4.6,
}
CHOICE = 'exclude_types = ["induced", "Unheard_of"]\ninclude_types = ["kr"]\n'


@pytest.mark.parametrize("source", ["file", "service"])
def test_a_region_chooses_its_types_whatever_the_source(local, source):
    rows = [(local.ago(days=9 - n), 35, -117, 5, KINDS[kind], f"e{n}", kind) for n, kind in enumerate(KINDS)]
    for time, latitude, longitude, _, magnitude, name, kind in rows:
        local.agency.add(name, time, latitude, longitude, magnitude, kind=kind)
    for keys, kept in (("", [4.1, 4.2, 4.3, 4.4]), (CHOICE, [4.1, 4.3, 4.6])):
        local.configure(region_table(start="2022-01-01") + keys)
        local.load(local.file(rows, (*COLUMNS, "type"))) if source == "file" else local.sync(whole=True)
        assert sorted(local.magnitudes().values()) == kept


def quakeml(site, *events):
    """Each event is an identifier, a time and a magnitude."""

    def quantities(**values):
        return "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())

    body = "".join(
        f'<event publicID="{name}"><origin>{quantities(time=iso(time), latitude=35, longitude=-117)}</origin>'
        f"<magnitude>{quantities(mag=magnitude)}</magnitude></event>"
        for name, time, magnitude in events
    )
    (path := site.folder / "events.xml").write_text(
        f"<quakeml><eventParameters>{body}</eventParameters></quakeml>"
    )
    return path


@pytest.mark.parametrize(
    "pattern",
    [
        "smi:local/ndk/C2020{}A/event",
        "smi:local/event/2020{}/1",
        "smi:net{}/event/17",
        "smi:local/" + "long/" * 30 + "{}/event",
    ],
)
def test_identifiers_that_end_alike_stay_apart_and_join_what_was_stored_under_the_cut_id(local, pattern):
    start = local.ago(days=1)
    events = [(pattern.format(n), start + timedelta(seconds=10 * n * n), 7 - n) for n in range(4)]
    local.load([(events[1][1], 35, -117, "", 6, pattern.rpartition("/")[2])])
    assert local.load(quakeml(local, *events[:3])).added == 2
    assert local.load(quakeml(local, events[3])).added == 1
    for event in events:
        assert local.load(quakeml(local, event)).added == 0
    moved = events[1][0], start - timedelta(minutes=5), 6.5
    assert local.load(quakeml(local, moved)).revised == 1
    assert sorted(local.magnitudes().values()) == [4, 5, 6.5, 7]


def test_an_id_that_was_cut_rightly_is_unchanged(local):
    names, time = ("smi:nz.org.geonet/2020p000001", "smi:local/event/e1"), local.ago(days=1)
    events = [(name, time + timedelta(hours=n), 5) for n, name in enumerate(names)]
    local.load([(time, 35, -117, "", size, name.rpartition("/")[2]) for name, time, size in events])
    assert local.load(quakeml(local, *events)).unchanged == 2
    assert {event.id for event in local.events()} == {"2020p000001", "e1"}


def test_contradictory_types_are_refused(local):
    with pytest.raises(InvalidInput, match="exclude_types: 'rock burst' is also in include_types"):
        local.configure(region_table() + 'exclude_types = ["rock burst"]\ninclude_types = ["kr"]\n')


def test_every_command_that_reads_a_file_takes_columns_and_a_depth_unit(tmp_path):
    (path := tmp_path / "list.txt").write_text("2020/01/02 03:04:05 -117 35 4.5 700\n")
    flags = "--columns", "date=1,time=2,lon=3", "--columns", "lat=4,mag=5,depth=6", "--depth-unit", "m"
    quakecast = Command(tmp_path)
    assert "--columns" in quakecast.failure("import", path)
    assert "--columns" in quakecast.failure("advisory", "x", "--catalog", path)
    assert "Unknown event in list.txt" in quakecast.failure("advisory", "x", "--catalog", path, *flags)
    assert quakecast.json("import", path, *flags)["added"] == 1
    assert quakecast.json("decluster", path, *flags)["events"][0]["depth_km"] == 0.7


def test_a_regions_file_without_regions_says_so(tmp_path, caplog):
    (path := tmp_path / "regions.toml").write_text("# Nothing yet\n")
    Command(tmp_path, path)("regions")
    assert "names no region, so the built-in california is used" in caplog.text
    path.write_text("[regions]\n")
    assert "names no region" in Command(tmp_path, path).failure("regions")
