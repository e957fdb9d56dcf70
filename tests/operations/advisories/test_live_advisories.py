"""A region that polls a loopback service whose reports are late, wrong and revised."""

import json
from dataclasses import replace
from datetime import timedelta
from unittest import mock
from xml.etree import ElementTree

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select, update

from app.api.main import create_app
from app.errors import SourceFailed
from app.exports.encoding import to_json
from app.models import sequence_models
from app.operations.advisories.compose import compose
from app.operations.advisories.evidence import generic_adviser
from app.operations.advisories.issuing import ROUTINE_PER_ROUND, content_hash
from app.operations.advisories.listing import AdvisoryFilter, list_advisories
from app.operations.advisories.regional import evidence_of, get_advisory
from app.operations.advisories.usgs_format import forecast_json
from app.operations.evaluation.scores import track_record
from app.operations.publishing.advisories import publish_advisories
from app.operations.publishing.archive import feed
from app.operations.publishing.export import export_archive
from app.operations.publishing.verify_advisories import verify_region
from app.operations.runtime.polling import Poller
from app.operations.runtime.tasks import StopSignal
from app.seismicity.times import iso, to_days
from app.store import tables
from tests.support.command import Command
from tests.support.world import quakes, region_table, stock

HOOKS = """
[webhooks.asks]
url = "http://127.0.0.1:9/asks"
secret = "s"
advisories = true
[webhooks.other]
url = "http://127.0.0.1:9/other"
secret = "s"
"""
URL = "/v1/regions/valley/advisories"


class Live:
    """A region from 33°N and 100°E with no fit, in which an M6.8 has just happened."""

    def __init__(self, site):
        self.site, self.agency, self.clock = site, site.agency, site.clock
        table = region_table(start="2022-06-01", west=100, advisory_min_magnitude=6.0, margin_degrees=0.1)
        site.configure(table + HOOKS)
        stock(site.agency, [row for row in quakes(site.clock(), years=2, west=100) if row[4] < 5.5])
        site.poll()
        self.origin = site.clock()
        self.agency.add("us1", self.origin, 36, 103, 6.8)

    def poll(self, **later):
        """The event, version, reason and status of each advisory that the poll issues."""
        self.site.poll(**later)
        return self.issue()

    def issue(self):
        issued = publish_advisories(self.site.service, self.site.config)
        lines = (self.get(each.event_id, version=each.version).versions[-1] for each in issued)
        return [(each.mainshock.id, each.version, each.reason, each.status) for each in lines]

    def get(self, event_id="us1", **more):
        return get_advisory(self.site.service, self.site.config, event_id, **more)

    def listed(self, **wanted):
        page = list_advisories(self.site.service, self.site.config, AdvisoryFilter(**wanted))
        return [(each.event_id, each.status) for each in page.advisories]

    def aftershocks(self, minutes, magnitude=5.0):
        for each in minutes:
            self.agency.add(f"a{each}", self.origin + timedelta(minutes=each), 36.02, 103.02, magnitude)

    def verify(self):
        return verify_region(self.site.service, self.site.config, None, every=True)


@pytest.fixture
def live(local):
    """With the baseline alone, which is quicker, for what does not depend on the model."""
    with mock.patch.dict(sequence_models.SEQUENCE_MODELS):
        del sequence_models.SEQUENCE_MODELS["etas"]
        yield Live(local)


def test_versions_come_at_the_poll_and_on_schedule_and_never_change(site):
    live = Live(site)
    assert live.poll() == [("us1", 1, "first", "active")]
    first = to_json(live.get(version=1))
    assert live.get().next_issue_at == iso(live.origin + timedelta(minutes=10))
    assert live.poll(minutes=8) == []
    assert live.poll() == [("us1", 2, "schedule", "active")]
    live.aftershocks([12], 6.1)
    assert live.poll(minutes=3) == [("us1", 3, "aftershock", "active")]
    assert live.poll(hours=5) == [
        ("us1", 4, "schedule", "active")
    ]  # once, for all the times that were missed
    assert live.issue() == []
    assert to_json(live.get(version=1)) == first
    assert live.listed() == [("us1", "active")]
    assert (live.get("a12").status, live.get("a12").see_instead) == ("aftershock", "us1")
    assert [each.verified for each in live.verify().advisories] == [True] * 4


@pytest.mark.parametrize("change", [{"magnitude": 7.4}, {"latitude": 36.6}])
def test_a_revision_reissues(live, change):
    live.poll()
    live.agency.revise("us1", **change)
    assert live.poll() == [("us1", 2, "revision", "active")]
    old, new = live.get(version=1), live.get(version=2)
    assert vars(new.mainshock) == vars(old.mainshock) | change
    assert new.circle != old.circle
    assert live.get(at=live.origin + timedelta(seconds=90)).mainshock == old.mainshock
    assert live.verify().verified


def test_a_new_id_continues_the_sequence_and_the_old_one_still_answers(live, tmp_path):
    live.poll()
    live.agency.rename("us1", "cn9", magnitude=6.9)
    assert live.poll() == [("cn9", 2, "revision", "active")]
    assert live.get("us1") == live.get("cn9")
    assert live.get("cn9", at=live.origin + timedelta(seconds=90)).event_id == "us1"
    assert live.listed() == [("cn9", "active")]
    export_archive(live.site.service, live.site.config, tmp_path, ["json"])
    assert json.loads((tmp_path / "valley/advisories/us1/index.json").read_text())["event_id"] == "cn9"


def test_a_deleted_earthquakes_advisory_is_withdrawn_and_can_return(live):
    live.poll()
    live.agency.delete("us1")
    assert live.poll() == [("us1", 2, "withdrawn", "withdrawn")]
    advisory = live.get()
    assert advisory.summary.startswith("WITHDRAWN")
    assert (advisory.periods, forecast_json(advisory)["nextForecastTime"]) == ((), -1)
    assert (live.listed(), live.listed(active=True)) == ([("us1", "withdrawn")], [])
    assert live.poll(minutes=30) == []
    live.agency.revise("us1", deleted=False)
    assert live.poll() == [("us1", 3, "revision", "active")]
    assert live.verify().verified


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"magnitude": 5.2}, "the magnitude is now 5.2"),
        ({"magnitude": 2.0}, "the magnitude is now 2"),
        ({"latitude": 45}, "this earthquake is now placed outside valley"),
    ],
)
def test_an_earthquake_revised_out_of_bounds_is_withdrawn(live, change, why):
    live.poll()
    live.agency.revise("us1", **change)
    live.clock.advance(minutes=1)
    live.site.sync()
    assert [each.status for each in live.get().versions] == ["active", "withdrawn"]
    assert live.get().summary.startswith(f"WITHDRAWN: {why}")
    assert live.verify().verified


def test_two_reports_that_are_merged_leave_one_advisory(live):
    live.agency.add("cn9", live.origin + timedelta(seconds=20), 36.8, 103, 6.6)
    assert len(live.poll()) == 2
    live.agency.merge("us1", "cn9")
    live.site.poll()
    (gone,) = publish_advisories(live.site.service, live.site.config)
    assert (gone.event_id, gone.status, gone.see_instead) == ("cn9", "withdrawn", "us1")
    assert live.listed(active=True) == [("us1", "active")]


def test_a_larger_shock_takes_the_sequence_over_until_it_is_deleted(live):
    live.poll()
    live.agency.add("us2", live.clock(), 36.2, 103.1, 7.5)
    assert live.poll() == [("us2", 1, "first", "active"), ("us1", 2, "superseded", "superseded")]
    assert (live.get().see_instead, live.get().summary[:10]) == ("us2", "SUPERSEDED")
    assert live.poll(minutes=10) == [("us2", 2, "schedule", "active")]
    live.agency.delete("us2")
    assert live.poll() == [("us2", 3, "withdrawn", "withdrawn"), ("us1", 3, "revision", "active")]
    assert live.verify().verified


@pytest.mark.parametrize("model", sequence_models.SEQUENCE_MODELS)
def test_silence_that_may_be_delay_lowers_nothing_and_late_reports_reissue(local, model):
    live = Live(local)
    live.poll()
    live.clock.advance(hours=4)
    unobserved = live.get(model=model)
    live.poll(seconds=1)
    silent = live.get(model=model)
    assert silent.provisional_days == 0.25
    settled = replace(
        evidence_of(snapshot := live.site.snapshot(), snapshot.history, to_days(silent.at)),
        provisional_days=0,
    )
    quiet = compose(settled, settled.sequence(settled.find("us1")), generic_adviser(model))
    low, ours, high = (each.headline.probability_m5 for each in (quiet, silent, unobserved))
    assert low + 0.1 < ours > (0.95 if model == "etas" else 0.999) * high
    live.aftershocks(range(70, 220, 10), 5.3)
    assert live.poll() == [("us1", 3, "late reports", "active")]
    assert live.get(model=model).headline.probability_m5 > silent.headline.probability_m5


def test_while_the_service_is_down_advisories_are_stale_and_do_not_sink(local):
    live = Live(local)
    live.poll()
    live.agency.down()
    with pytest.raises(SourceFailed):
        live.site.poll(days=2)
    assert live.issue() == [("us1", 2, "schedule", "active")]
    blind = live.get()
    assert blind.stale
    assert blind.summary.startswith("STALE")
    assert "The last update failed" in forecast_json(blind)["injectableText"]
    live.agency.up()
    assert live.poll() == [("us1", 3, "late reports", "active")]
    assert not live.get().stale
    assert live.get().headline.probability_m5 < 0.8 * blind.headline.probability_m5
    assert live.verify().verified


def test_a_swarm_a_deep_shock_and_a_circle_that_leaves_the_region_say_so(local):
    live = Live(local)
    live.aftershocks([1, 2, 3], 6.5)
    live.agency.add("deep", live.origin, 36, 103.1, 6.4, depth_km=550)
    live.agency.add("edge", live.origin, 38.95, 105, 7.4)
    assert {each[0] for each in live.poll(minutes=5)} == {"us1", "deep", "edge"}
    assert forecast_json(live.get())["template"] == "Swarm"
    assert (live.get().warnings, live.get("edge").swarm) == ((), False)
    assert "550 km deep" in live.get("deep").warnings[0]
    assert "of the circle lies beyond" in live.get("edge").warnings[0]


def test_a_backlog_is_spread_over_polls_and_holds_up_no_new_earthquake(live):
    for n in range(ROUTINE_PER_ROUND + 1):
        live.agency.add(f"old{n}", live.site.ago(days=2 + n), 34, 100.5 + n / 2, 6.0)
    live.agency.add("older", live.site.ago(days=40), 38, 101, 6.0)
    assert [each[0] for each in live.poll()] == ["us1", *(f"old{n}" for n in range(ROUTINE_PER_ROUND))]
    assert [each[0] for each in live.poll()] == [f"old{ROUTINE_PER_ROUND}"]
    assert (live.listed()[-1], live.get("older").versions) == (("older", "active"), ())


def test_the_scheduler_issues_amid_a_backfill_that_then_fails_and_through_an_outage(local):
    local.configure(region_table(start="2019-01-01", west=100))
    local.agency.add("us1", local.ago(minutes=3), 36, 103, 6.8)
    local.agency.fail(400, times=None, when=lambda query: query.get("endtime", "9") < "2022")
    poller, issued = Poller(local.service, local.config, lambda: True), []
    for _ in range(2):
        with pytest.raises(SourceFailed):
            poller.poll(StopSignal())
        issued.append([each.stale for each in get_advisory(local.service, local.config, "us1").versions])
        local.agency.down()
        local.clock.advance(hours=2)
    poller.close()
    assert (issued, local.snapshot().fits) == ([[False], [False, True]], {})


def test_the_next_model_steps_in_for_a_broken_one(local, monkeypatch):
    live, broken = Live(local), replace(sequence_models.SEQUENCE_MODELS["etas"], forecast=lambda *_: 1 / 0)
    monkeypatch.setitem(sequence_models.SEQUENCE_MODELS, "etas", broken)
    assert live.poll() == [("us1", 1, "first", "active")]
    assert live.get(version=1).model == "reasenberg-jones"


def test_verify_finds_a_changed_number_even_under_a_matching_hash(live):
    live.poll()
    service, table = live.site.service, tables.advisories
    with service.write(live.site.config) as connection:
        content = connection.scalar(select(table.c.content))
        content["advisory"]["periods"][0]["magnitudes"][3]["probability"] *= 1.01
        connection.execute(update(table).values(content=content))
    assert "hash" in live.verify().advisories[0].problems[0]
    with service.write(live.site.config) as connection:
        connection.execute(update(table).values(content_hash=content_hash(content)))
    assert live.verify().advisories[0].problems[0].startswith("advisory.periods[0].magnitudes[3].probability")


def test_versions_reach_the_webhook_feed_export_and_track_record(live, tmp_path):
    service, config = live.site.service, live.site.config
    live.poll()
    live.aftershocks([3000, 4000, 5000], 5.1)
    assert track_record(service, config).advisories is None
    live.poll(days=8)

    with service.read() as connection:
        queued = connection.execute(select(tables.outbox).order_by(tables.outbox.c.created_days)).all()
    assert [each.webhook for each in queued] == ["asks", "asks"]
    message = json.loads(queued[0].body)
    assert (message["type"], message["data"]["link"]) == ("advisory", f"{URL}/us1?version=1")
    assert message["data"]["forecast"] == forecast_json(live.get(version=1))
    (entry,) = ElementTree.fromstring(feed(service, config)).findall("{*}entry")
    assert entry.findtext("{*}summary") == live.get(version=2).summary

    assert export_archive(service, config, tmp_path, ["json"]).files_written == 10
    assert export_archive(service, config, tmp_path, ["json"]).files_written == 0
    folder = tmp_path / "valley"
    assert json.loads((folder / "advisories/us1/1/forecast.json").read_text()) == message["data"]["forecast"]
    for page in ("index.html", "feed.atom"):
        assert 'href="advisories/us1/index.json"' in (folder / page).read_text()

    record, issued = track_record(service, config).advisories, live.get(version=1)
    assert [(each.group, each.advisories) for each in record.by_lag] == [("first day", 1)]
    assert record.larger.brier == pytest.approx(issued.headline.probability_larger**2)
    assert min(record.overall.score, record.overall.baseline_score) > 0
    quakecast = Command(live.site.folder, live.site.folder / "regions.toml")
    assert "first day" in quakecast("scores")
    assert quakecast("verify") == "us1, version 2: verified.\n"


def test_the_routes_page_and_name_each_fault(live):
    live.agency.add("us2", live.site.ago(days=400), 34, 101, 6.2)
    live.poll()
    client = TestClient(create_app(live.site.service))
    first = client.get(URL, params={"limit": 1}).json()
    second = client.get(URL, params={"limit": 1, "cursor": first["next"]}).json()
    assert [page["advisories"][0]["status"] for page in (first, second)] == ["active", "expired"]
    assert (first["advisories"][0]["latest"]["version"], second["next"]) == (1, None)
    for query in ("active=true", "min_magnitude=6.5", "start=2024-01-01"):
        assert [each["event_id"] for each in client.get(f"{URL}?{query}").json()["advisories"]] == ["us1"]
    advisory = client.get(first["advisories"][0]["link"], params={"radius_km": 50}).json()
    assert advisory["circle"]["radius_km"] == 50
    assert [each["extrapolated"] for each in advisory["periods"][0]["magnitudes"]] == [True, *[False] * 4]
    assert client.get(f"{URL}/us1/forecast.json?version=1").json() == forecast_json(live.get(version=1))
    for path, status, words in [
        ("/nothing", 404, "Unknown event 'nothing'"),
        ("/us1?at=2024-06-01", 422, "lies before the earthquake"),
        (f"/us1?at={iso(live.origin + timedelta(seconds=5))}", 422, "was not in the catalogue"),
        ("/us1?at=2030-01-01", 422, "future"),
        ("/us1?model=hmm-2", 404, "reasenberg-jones"),
        ("/us1/forecast.json?version=2", 404, "Unknown version"),
        ("?cursor=x", 422, "`cursor`"),
    ]:
        reply = client.get(URL + path)
        assert (reply.status_code, words in reply.json()["detail"]) == (status, True), reply.text
