"""The client against a well-behaved service of each agency."""

from datetime import UTC, datetime, timedelta

import pytest

from app.errors import InvalidInput, SourceFailed
from app.seismicity.region import Box
from app.sources.dialects import dialect_of_host
from app.sources.fdsn import DIALECTS, FdsnService
from tests.support.event_service import FakeEventService

START, END = datetime(2020, 1, 1, tzinfo=UTC), datetime(2020, 2, 1, tzinfo=UTC)
BOX = Box(30, 40, -125, -115)
HOUR = timedelta(hours=1)
AGENCIES = [name for name in DIALECTS if name != "auto"]


@pytest.fixture(params=[(name, told) for name in AGENCIES for told in (name, "auto")], ids="-as-".join)
def agency(request):
    """A service with a cap of 20, and a client that was or was not told its dialect."""
    name, told = request.param
    with FakeEventService(name, cap=20) as service:
        yield service, FdsnService(service.url, told, backoff_seconds=0)


@pytest.fixture
def comcat():
    with FakeEventService() as service:
        yield service, FdsnService(service.url, backoff_seconds=0)


def ids(events):
    return [event.id for event in events]


def test_every_event_comes_once_however_many_exceed_the_cap(agency):
    service, client = agency
    names = [f"e{n:02}" for n in range(62)]
    for n, name in enumerate(names):  # Many of them lie on the edges of halved windows.
        service.add(name, START + n * 11.625 * HOUR, 35, -120, 3.5, depth_km=7.5)
    events = client.events(BOX, START, END, 3)
    assert ids(events) == names
    assert {(e.latitude, e.longitude, e.depth_km, e.magnitude) for e in events} == {(35, -120, 7.5, 3.5)}
    assert not any({"limit", "offset"} & request.query.keys() for request in service.requests)


def test_the_start_and_the_threshold_are_in_and_the_end_is_out(agency):
    service, client = agency
    service.add("early", START - timedelta(seconds=1), 35, -120, 4)
    service.add("first", START, 30, -125, 2.5)
    service.add("small", START + HOUR, 35, -120, 2.4495)
    service.add("last", END - timedelta(milliseconds=1), 40, -115, 4)
    service.add("late", END, 35, -120, 4)
    assert ids(client.events(BOX, START, END, 2.5)) == ["first", "last"]
    assert client.events(BOX, START - 9 * HOUR, START - HOUR, 2.5) == []


@pytest.mark.parametrize("box", [Box(-5, 5, 175, 185), Box(-5, 5, -185, -175)])
def test_a_box_across_180_holds_both_sides(agency, box):
    service, client = agency
    for n, longitude in enumerate((179, -179, 180, 0)):
        service.add(f"e{n}", START + n * HOUR, 0, longitude, 4)
    assert [event.longitude for event in client.events(box, START, END, 3)] == [179, -179, 180]
    if service.agency.name == "usgs":
        assert [(r.query["minlongitude"], r.query["maxlongitude"]) for r in service.requests] == [
            ("175", "185")
        ]


def test_lookup_finds_an_event_by_a_former_id(agency):
    service, client = agency
    service.add("us1", START, 35, -120, 4)
    service.rename("us1", "xx9", magnitude=4.2)
    event = client.lookup("us1")
    assert (event.ids, event.magnitude) == (("xx9", "us1"), 4.2)
    assert client.lookup("unheard") is None
    assert client.lookup("") is None


@pytest.mark.parametrize("name", AGENCIES)
def test_types_updates_and_deletions_follow_the_agency(name):
    with FakeEventService(name) as service:
        service.add("old", START, 35, -120, 4, updated=START)
        service.add("blast", START + HOUR, 35, -120, 4, kind="quarry blast", updated=END)
        service.add("gone", START + 2 * HOUR, 35, -120, 4)
        service.delete("gone")
        client = FdsnService(service.url, name)
        events = client.events(BOX, START, END, 3, updated_after=END)
        assert client.tracks_updates == (name in ("usgs", "emsc", "geonet", "ingv"))
        assert ids(events) == (["blast"] if client.tracks_updates else ["old", "blast"])
        assert events[-1].kind == ("mining explosion" if name == "emsc" else "quarry blast")
        assert ids(client.deletions(BOX, START, END, 3)) == (["gone"] if name == "usgs" else [])


def test_fractions_of_a_second_are_not_sent_and_still_count(comcat):
    service, client = comcat
    for n in range(4):
        service.add(f"e{n}", START + timedelta(milliseconds=250 * n), 35, -120, 4)
    start, end = (START + timedelta(milliseconds=n) for n in (100, 600))
    assert ids(client.events(BOX, start, end, 3, updated_after=start)) == ["e1", "e2"]
    query = service.requests[0].query
    assert [query[name][17:] for name in ("starttime", "endtime", "updatedafter")] == ["00", "01", "00"]


def test_a_changed_id_and_a_merge_leave_one_event_with_every_id(comcat):
    service, client = comcat
    service.add("us1", START, 35, -120, 4)
    service.add("nc2", START, 35.1, -120, 4.1)
    service.rename("us1", "ci9")
    service.merge("ci9", "nc2")
    assert [event.ids for event in client.events(BOX, START, END, 3)] == [("ci9", "nc2", "us1")]


def test_an_id_that_changes_between_two_requests_gives_one_event():
    with FakeEventService(cap=2) as service:
        middle = START + (END - START) / 2
        for name, time in (("a", START), ("us1", middle), ("b", END - HOUR)):
            service.add(name, time, 35, -120, 4, updated=START)

        def rename_before_the_second_half(query):
            if query["starttime"] == middle.isoformat()[:19]:
                service.rename("us1", "ci9")

        service.fail(500, when=rename_before_the_second_half)
        assert ids(FdsnService(service.url).events(BOX, START, END, 3)) == ["a", "ci9", "b"]


def test_deletions_with_and_without_ids(comcat):
    service, client = comcat
    for n in range(5):
        service.add(f"e{n}", START + n * HOUR, 35, -120, 4)
    service.delete("e0")
    service.delete("e1", keep_id=False)
    service.delete("e2", keep_id=False)
    service.delete("e3", silent=True)
    notices = client.deletions(BOX, START, END, 3)
    assert [(e.id, e.time, e.deleted) for e in notices] == [
        ("e0", START, True), (None, START + HOUR, True), (None, START + 2 * HOUR, True)
    ]  # fmt: skip
    assert ids(client.events(BOX, START, END, 3)) == ["e4"]
    assert (client.lookup("e3").id, client.lookup("e3").deleted) == ("e3", True)


def test_a_service_that_ignores_includedeleted_deletes_nothing(comcat, shared):
    service, client = comcat
    service.fail(200, body=(shared / "samples" / "comcat_ridgecrest.geojson").read_bytes())
    assert client.deletions(BOX, START.replace(year=2019), END, 3) == []


def test_a_deleted_record_without_values_keeps_the_id_that_was_asked_for(comcat, shared):
    service, client = comcat
    service.fail(200, body=(shared / "samples" / "comcat_detail_deleted_all_null.geojson").read_bytes())
    event = client.lookup("tx2026pfurqq")
    assert (event.id, event.deleted, event.time, event.latitude) == ("tx2026pfurqq", True, None, None)


def test_californian_networks_also_give_the_id_that_comcat_uses():
    with FakeEventService("scedc") as service:
        service.add("38457511", START, 35, -120, 4)
        client = FdsnService(service.url, "scedc")
        assert client.events(BOX, START, END, 3)[0].ids == ("38457511", "ci38457511")
        assert client.lookup("ci38457511").id == "38457511"


def test_one_stray_refusal_does_not_end_geojson(comcat):
    service, client = comcat
    service.add("blast", START, 35, -120, 4, kind="quarry blast")
    service.fail(400)
    assert client.events(BOX, START, END, 3)[0].kind == "quarry blast"
    assert (client.dialect, client.tracks_updates) == ("usgs", True)


def test_a_service_that_has_shown_itself_as_comcat_is_never_asked_for_text(comcat):
    service, client = comcat
    client.events(BOX, START, END, 3)
    service.fail(400, None, when=lambda query: query["format"] == "geojson")
    with pytest.raises(SourceFailed, match="HTTP 400"):
        client.events(BOX, START, END, 3)
    assert {request.query["format"] for request in service.requests} == {"geojson"}


def test_the_fallback_is_remembered():
    with FakeEventService("geonet") as service:
        client = FdsnService(service.url)
        assert client.deletions(BOX, START, END, 3) == []
        client.events(BOX, START, END, 3)
        service.requests.clear()
        client.events(BOX, START, END, 3, updated_after=START)
        assert (client.dialect, client.tracks_updates, len(service.requests)) == ("standard", False, 1)


def test_more_events_than_the_real_cap(comcat):
    service, client = comcat
    for n in range(21_000):
        service.add(f"e{n}", START + timedelta(seconds=120 * n), 35, -120, 4, updated=END)
    assert ids(client.events(BOX, START, END, 3)) == [f"e{n}" for n in range(21_000)]
    assert len(service.requests) == 3


@pytest.mark.parametrize(
    ("host", "name"),
    [
        ("earthquake.usgs.gov", "usgs"),
        ("www.seismicportal.eu", "emsc"),
        ("SERVICE.geonet.org.nz.", "geonet"),
        ("webservices.ingv.it", "ingv"),
        ("service.scedc.caltech.edu", "scedc"),
        ("service.ncedc.org", "ncedc"),
        ("www.isc.ac.uk", "isc"),
        ("notingv.it", None),
        ("127.0.0.1", None),
    ],
)
def test_known_hosts_give_their_dialect(host, name):
    dialect = dialect_of_host(host)
    assert (dialect and dialect.name) == name


@pytest.mark.parametrize("ending", ["", "/", "/query", "/query?"])
def test_the_url_may_be_copied_in_any_usual_form(comcat, ending):
    service, _ = comcat
    assert FdsnService(service.url + ending).events(BOX, START, END, 3) == []


@pytest.mark.parametrize(
    "url", ["", "127.0.0.1/x", "ftp://me:hunter2@127.0.0.1", "http://127.0.0.1/?k=hunter2"]
)
def test_a_bad_url_is_refused_without_repeating_it(url):
    with pytest.raises(InvalidInput, match="must look like") as raised:
        FdsnService(url)
    assert "hunter2" not in str(raised.value)


def test_an_unknown_dialect_is_refused_with_the_known_ones():
    with pytest.raises(InvalidInput, match="usgs, emsc"):
        FdsnService("http://127.0.0.1:9", "iris")
