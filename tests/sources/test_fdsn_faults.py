"""The client gives everything or fails, whatever the service does."""

import base64
import logging
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from app.errors import SourceFailed
from app.seismicity.region import Box
from app.sources import download
from app.sources.fdsn import FdsnService
from tests.support.event_service import FakeEventService
from tests.support.event_service_answers import answer

START, END = datetime(2020, 1, 1, tzinfo=UTC), datetime(2020, 2, 1, tzinfo=UTC)
BOX = Box(30, 40, -125, -115)
NAMES = [f"e{n}" for n in range(9)]


class Waits(threading.Event):
    """A stop signal that notes each wait and lets none of them take time."""

    def __init__(self):
        super().__init__()
        self.seconds = []

    def wait(self, timeout=None):
        if timeout:
            self.seconds.append(timeout)
        return self.is_set()


@pytest.fixture
def service(request):
    with FakeEventService(getattr(request, "param", "usgs")) as service:
        for n, name in enumerate(NAMES):
            service.add(name, START + timedelta(days=3 * n), 35, -120, 4)
        yield service


def client_of(service, **options):
    return FdsnService(service.url, service.agency.name, **{"stop": Waits(), **options})


def poll(client):
    return [event.id for event in client.events(BOX, START, END, 3)]


@pytest.mark.parametrize("service", ["usgs", "emsc", "geonet"], indirect=True)
@pytest.mark.parametrize(
    "fault",
    [429, 500, 502, 503, "garbage", "html", "empty", "cut", "cut-silently", "cut-at-line", "short", "reset"],
)
def test_a_passing_fault_loses_nothing(service, fault):
    service.fail(fault)
    assert poll(client_of(service)) == NAMES


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (403, "HTTP 403"),
        (404, "HTTP 404"),
        (413, "HTTP 413"),
        (429, "HTTP 429"),
        (503, "HTTP 503"),
        ("garbage", "not GeoJSON"),
        ("html", "web page"),
        ("empty", "It is empty"),
        ("cut", "cut or damaged"),
        ("cut-silently", "cut short"),
        ("short", "announced 1 events but sent 0"),
    ],
)
def test_a_lasting_fault_fails_with_its_reason_and_few_requests(service, fault, reason):
    service.fail(fault, None)
    with pytest.raises(
        SourceFailed, match=f"^The event service at 127.0.0.1:{service.port} .*{reason}"
    ) as raised:
        poll(client_of(service))
    assert type(raised.value) is SourceFailed
    assert len(service.requests) < 25


@pytest.mark.parametrize("service", ["geonet"], indirect=True)
def test_text_that_is_cut_at_any_byte_loses_nothing(service):
    query = {"format": "text", "starttime": "2020-01-01", "orderby": "time-asc"}
    _, body = answer(service.agency, 99, "/fdsnws/event/1/query", query, list(service.records.values()))
    client = client_of(service)
    whole = client.events(BOX, START, END, 3)
    for size in [*range(60, 160, 9), *range(len(body) - 16, len(body))]:
        service.fail(200, body=body[:size])
        assert client.events(BOX, START, END, 3) == whole, size


def test_half_a_recorded_reply_fails_and_the_retry_gives_every_event(service, shared):
    body = (shared / "samples" / "comcat_ridgecrest.geojson").read_bytes()
    client, year = client_of(service, attempts=1), START.replace(year=2019)
    service.fail(200, body=body[:50_000])
    with pytest.raises(SourceFailed, match="cut short"):
        client.events(BOX, year, START, 0)
    service.fail(200, body=body)
    assert len(client.events(BOX, year, START, 0)) == 123


def test_a_short_page_in_the_middle_fails_the_whole_download(service):
    service.cap = 3
    service.fail("short", None, when=lambda query: "2020-01-08" < query["starttime"] < "2020-01-16")
    with pytest.raises(SourceFailed, match="announced"):
        poll(client_of(service))


def test_the_recorded_answer_to_too_many_events_splits_the_window(service, shared):
    service.fail(400, body=(shared / "samples" / "comcat_error_400_over_limit.txt").read_bytes())
    assert poll(client_of(service)) == NAMES
    assert len(service.requests) == 3


@pytest.mark.parametrize("fault", [500, 502, 504, "hang"])
def test_a_service_that_cannot_manage_wide_queries_is_asked_for_less(service, fault):
    def is_wide(query):
        start, end = (datetime.fromisoformat(query[name]) for name in ("starttime", "endtime"))
        return end - start > timedelta(days=10)

    service.fail(fault, None, when=is_wide)
    assert poll(client_of(service, timeout_seconds=1)) == NAMES


@pytest.mark.parametrize("service", ["usgs", "isc"], indirect=True)
def test_more_events_in_one_second_than_the_cap_is_a_failure(service):
    service.cap = 100
    for n in range(150):
        service.add(f"burst{n}", START + timedelta(hours=5), 35, -120, 4)
    with pytest.raises(SourceFailed, match=r"exceeds search limit|more events for one moment"):
        poll(client_of(service))


def test_waits_double_and_honour_retry_after(service):
    waits = Waits()
    service.fail(500, 2)
    service.fail(429, retry_after=17)
    service.fail(503, retry_after=format_datetime(datetime.now(UTC) + timedelta(seconds=50), usegmt=True))
    assert poll(client_of(service, stop=waits, attempts=5)) == NAMES
    assert waits.seconds[:3] == [1, 2, 17]
    assert 20 < waits.seconds[3] <= 50


def test_a_very_long_retry_after_ends_the_poll_instead_of_blocking_it(service):
    waits = Waits()
    service.fail(429, retry_after=86_400)
    with pytest.raises(SourceFailed, match="HTTP 429"):
        poll(client_of(service, stop=waits))
    assert (waits.seconds, len(service.requests)) == ([], 1)


@pytest.mark.parametrize("fault", ["hang", "trickle"])
def test_a_reply_that_never_ends_meets_the_deadline(service, fault):
    service.fail(fault, None)
    with pytest.raises(SourceFailed, match=r"did not finish its reply within 0\.3 s"):
        poll(client_of(service, timeout_seconds=0.3, attempts=1))
    for thread in threading.enumerate():
        if thread.name == "event-service-request":
            thread.join(10)
            assert not thread.is_alive()


@pytest.mark.parametrize("fault", ["hang", 500])
def test_stop_ends_a_request_and_a_wait(service, fault):
    stop = threading.Event()
    service.fail(fault, None, when=lambda query: threading.Timer(0.1, stop.set).start() or True)
    with pytest.raises(SourceFailed, match="stopping"):
        poll(client_of(service, stop=stop, backoff_seconds=60))
    assert len(service.requests) == 1


def test_an_oversized_reply_is_refused_after_unpacking(service, monkeypatch):
    monkeypatch.setattr(download, "MAX_REPLY_BYTES", 5000)
    for n in range(101):
        service.add(f"burst{n}", START, 35, -120, 4)
    with pytest.raises(SourceFailed, match="reply of more than"):
        poll(client_of(service))


def test_a_service_that_goes_down_and_comes_back(service):
    client = client_of(service)
    service.down()
    with pytest.raises(SourceFailed, match="cannot be reached"):
        poll(client)
    service.up()
    assert poll(client) == NAMES
    client.close()


@pytest.mark.parametrize("service", ["usgs", "ingv"], indirect=True)
def test_one_impossible_row_is_skipped_and_logged_but_many_fail(service, caplog):
    client = client_of(service)
    service.revise("e4", magnitude=99)
    assert poll(client) == [name for name in NAMES if name != "e4"]
    assert "magnitude is 99" in caplog.text
    assert client.events(BOX, START + timedelta(days=11), START + timedelta(days=13), 3) == []
    with pytest.raises(SourceFailed, match="no usable record"):
        client.lookup("e4")
    for name in NAMES[:4]:
        service.revise(name, depth_km=1e6)
    with pytest.raises(SourceFailed, match="5 bad rows out of 9"):
        poll(client)


def test_credentials_are_sent_but_never_shown(service, caplog):
    caplog.set_level(logging.DEBUG)
    client = FdsnService(service.url.replace("//", "//reader:hunter2@"), stop=Waits())
    assert poll(client) == NAMES
    assert (
        service.requests[0].headers["Authorization"]
        == "Basic " + base64.b64encode(b"reader:hunter2").decode()
    )
    service.fail(401, body=b"Wrong password hunter2\x1b[2J")
    with pytest.raises(SourceFailed, match="HTTP 401") as raised:
        poll(client)
    assert "hunter2" not in str(raised.value) + caplog.text
    assert str(raised.value).isprintable()
