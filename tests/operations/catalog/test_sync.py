"""Backfill, polls and reconciliation, against an event service on loopback."""

from datetime import timedelta

import pytest

from app.errors import SourceFailed
from app.operations.catalog.events import find_event
from app.operations.catalog.sync import Sync, open_source
from app.operations.status import describe_region
from app.seismicity.times import iso, to_days
from tests.support.event_service import FakeEventService
from tests.support.site import Site
from tests.support.world import Clock, quakes, region_table, stock


def started(site, *names):
    """A backfilled region with these events, ten days old and a day apart."""
    for n, name in enumerate(names):
        site.agency.add(name, site.ago(days=10 + n), 35 + n / 2, -117, 4.5, updated=site.ago(days=5))
    site.sync()


def state(site):
    snapshot = site.snapshot()
    return snapshot.catalog_revision, snapshot.history.coverage, snapshot.document("sync").get("cursor_days")


def test_a_backfill_above_the_cap_stores_each_event_once(site):
    rows = quakes(years=2)
    site.agency.cap = 40
    stock(site.agency, rows)
    assert site.sync().catalog_through == iso(site.clock())
    assert list(site.magnitudes()) == [row[-1] for row in rows if 33 <= row[1] < 39 and -120 <= row[2] < -114]
    assert not site.poll().changed


def test_a_backfill_reports_its_progress_and_resumes_where_it_failed(site):
    rows = [row for row in quakes(years=3) if row[0].year >= 2022]
    stock(site.agency, rows)
    site.agency.fail("garbage", times=None, when=lambda query: query["endtime"] < "2023-07")
    with pytest.raises(SourceFailed):
        site.sync()
    info = describe_region(site.service, site.config)
    assert (info.backfill.done, info.backfill.total, len(info.coverage)) == (1, 3, 1)
    assert "last update failed" in info.warnings[0]

    site.agency.clear_faults()
    site.configure()
    assert site.sync().added == len(rows) - info.event_count
    info = describe_region(site.service, site.config)
    assert (info.backfill, info.warnings, info.coverage[0].start) == (None, (), "2022-01-01T00:00:00Z")


def test_a_revision_of_an_old_event_counts_from_its_arrival(site):
    site.agency.add("us1", site.ago(days=700), 35, -117, 4.5, updated=site.ago(days=700))
    site.sync()
    site.agency.revise("us1", magnitude=4.8)
    assert site.poll().revised == 1
    assert site.magnitudes() == {"us1": 4.8}
    assert site.magnitudes(at=site.ago(seconds=1)) == site.magnitudes(at=site.ago(days=699)) == {"us1": 4.5}
    assert site.magnitudes(at=site.ago(days=701)) == {}


def test_a_late_event_is_known_from_its_arrival(site):
    started(site)
    site.agency.add("us1", site.ago(days=3), 35, -117, 4.5)
    site.poll()
    assert (site.magnitudes(), site.magnitudes(at=site.ago(seconds=1))) == ({"us1": 4.5}, {})


def test_an_update_that_changes_nothing_is_no_revision(site):
    started(site, "us1")
    revision = site.snapshot().catalog_revision
    site.agency.revise("us1")
    assert site.poll().unchanged == 1
    assert site.snapshot().catalog_revision == revision


def test_a_new_preferred_id_replaces_the_old_which_still_finds_it(site):
    started(site, "us1")
    site.agency.rename("us1", "ci9", magnitude=4.6)
    site.poll()
    assert site.magnitudes() == {"ci9": 4.6}
    assert find_event(site.service, site.config, "us1").id == "ci9"


def test_a_merge_leaves_one_event_and_a_split_two(site):
    time = site.ago(days=2)
    site.agency.add("us1", time, 35, -117, 4.5)
    site.agency.add("ci9", time + timedelta(seconds=3), 35.1, -117, 4.4)
    site.sync()
    assert len(site.events()) == 2
    site.agency.merge("ci9", "us1")
    site.poll()
    assert site.magnitudes() == {"ci9": 4.4}
    site.agency.revise("ci9", aliases=())
    site.agency.add("us1", time, 37, -117, 4.5)
    site.poll()
    assert site.magnitudes() == {"us1": 4.5, "ci9": 4.4}


@pytest.mark.parametrize("keep_id", [True, False])
def test_a_deletion_removes_only_its_own_event(site, keep_id):
    for name in ("tx1", "tx2"):  # twins, as a deleted duplicate and its original are
        site.agency.add(name, site.ago(days=2), 35, -117, 4.5, updated=site.ago(days=2))
    site.sync()
    site.agency.delete("tx2", keep_id=keep_id)
    assert (site.poll().removed, site.poll().removed) == (1, 0)
    assert list(site.magnitudes()) == ["tx1"]
    assert len(site.events(at=site.ago(hours=1))) == 2


def test_what_changes_in_silence_is_found_by_reconciliation(site):
    started(site, "small", "moved", "gone", "forgotten", "stays")
    site.agency.revise("small", magnitude=2.0)
    site.agency.revise("moved", latitude=50)
    site.agency.delete("gone", silent=True)
    site.agency.forget("forgotten")
    assert not site.poll().changed
    assert site.sync().removed == 4
    assert list(site.magnitudes()) == ["stays"]
    site.agency.revise("small", magnitude=4.1)
    site.poll()
    assert site.magnitudes() == {"small": 4.1, "stays": 4.5}


def test_the_sweep_reaches_old_events_a_year_at_a_time(local):
    local.agency.add("old", local.ago(days=600), 35, -117, 4.5, updated=local.ago(days=600))
    local.sync()
    local.agency.revise("old", magnitude=2.0)
    sync = Sync(local.service, local.config, open_source(local.service, local.config))
    sync.reconcile_next_year()
    assert len(local.events()) == 1
    sync.reconcile_next_year()
    assert local.events() == []


def test_what_is_no_earthquake_is_left_out_and_a_retyped_one_goes(site):
    started(site, "us1")
    site.agency.add("blast", site.clock(), 36, -117, 4.0, kind="quarry blast")
    site.agency.add("shallow", site.clock(), 37, -117, 4.0, depth_km=None)
    site.agency.revise("us1", kind="explosion")
    assert site.poll().exclusions == {"not an earthquake: quarry blast": 1}
    assert [(event.id, event.depth_km) for event in site.events()] == [("shallow", None)]


@pytest.mark.parametrize("fault", [503, 429, "cut", "html", 500])
def test_a_failed_poll_moves_nothing_and_the_next_catches_up(local, fault):
    started(local, "us1")
    before = state(local)
    local.agency.add("us2", local.clock(), 38, -117, 5.0)
    local.agency.fail(fault, times=None)
    with pytest.raises(SourceFailed):
        local.poll()
    assert state(local) == before
    local.agency.clear_faults()
    assert local.poll().added == 1


def test_a_passing_fault_is_retried_within_the_poll(local):
    started(local)
    local.agency.add("us2", local.clock(), 38, -117, 5.0)
    local.agency.fail(429, times=2)
    assert local.poll().added == 1


@pytest.mark.parametrize("left", [0, 2])
def test_a_service_that_has_lost_its_events_deletes_none(local, left):
    names = [f"us{n}" for n in range(12)]
    for n, name in enumerate(names):
        local.agency.add(name, local.ago(days=n + 1), 35, -117, 4.5)
    local.sync()
    for name in names[left:]:
        local.agency.forget(name)
    assert local.sync().removed == 0
    assert len(local.events()) == 12


def test_an_outage_of_days_is_backfilled_with_its_revisions(site):
    started(site, "us1")
    site.clock.advance(days=2)
    site.agency.revise("us1", magnitude=5.0)
    site.agency.add("us2", site.ago(hours=5), 38, -117, 4.2)
    site.poll(days=2)
    assert site.magnitudes() == {"us1": 5.0, "us2": 4.2}
    assert (
        site.snapshot().history.coverage.holes(3.5, site.config.history_start_days, to_days(site.clock()))
        == []
    )


def test_polling_events_that_a_file_gave_without_ids_makes_no_duplicates(site):
    rows = quakes(years=1)
    site.load([(time + timedelta(seconds=1.5), y + 0.02, x, z, m, "") for time, y, x, z, m, _ in rows])
    stock(site.agency, rows)
    summary = site.sync(whole=True)
    assert (summary.added, summary.revised) == (0, len(rows))
    assert [event.id for event in site.events(margin=True)] == [row[-1] for row in rows]
    assert site.load([(*row[:5], "") for row in rows]).unchanged == len(rows)


def test_an_old_file_neither_undoes_a_revision_nor_revives_a_deleted_event(site):
    started(site, "us1", "us2")
    old = [(site.ago(days=10), 35, -117, 8, 4.5, "us1"), (site.ago(days=11), 35.5, -117, 8, 4.5, "us2")]
    site.agency.revise("us1", magnitude=4.9)
    site.agency.delete("us2")
    site.poll()
    assert site.load(old).exclusions == {"the stored version is preferred": 2}
    assert site.magnitudes() == {"us1": 4.9}


@pytest.mark.parametrize("dialect", ["usgs", "emsc", "geonet", "ingv", "scedc"])
def test_any_agency_feeds_a_region_across_180_degrees(tmp_path, dialect):
    clock, rows = Clock(), quakes(years=1, west=177, prefix="")
    with FakeEventService(dialect, clock=clock) as agency:
        stock(agency, rows)
        site = Site(tmp_path, clock, agency)
        site.configure(region_table(start="2023-01-01", west=177))
        assert site.sync().added == len(rows)
        agency.add("9000001", clock(), 36, -179.5, 5.0)
        assert site.poll().added == 1
        assert site.events()[-1].longitude == -179.5
        site.close()


@pytest.mark.parametrize("fate", ["deleted", "quarry blast"])
def test_a_former_alias_does_not_take_its_event_along(site, fate):
    time = site.ago(days=2)
    site.agency.add("ci1", time, 35, -117, 6.0, aliases=["us9"], updated=time)
    site.sync()
    site.agency.revise("ci1", aliases=(), updated=time)
    site.agency.add("us9", time, 35.2, -117, 6.0, kind="earthquake" if fate == "deleted" else fate)
    if fate == "deleted":
        site.agency.delete("us9")
    site.poll()
    assert site.magnitudes() == {"ci1": 6.0}


def test_what_a_file_lacked_is_known_from_its_origin_once_found(local):
    rows = quakes(years=1)
    local.load(rows[::2])
    stock(local.agency, rows)
    local.sync(whole=True)
    assert len(local.events(at=rows[-10][0], margin=True)) == len(rows) - 9


def test_what_happened_in_a_lapse_of_the_polling_is_backfill(local):
    started(local)
    local.agency.add("us1", local.ago(minutes=-1), 35, -117, 7.0, updated=local.ago(minutes=-2))
    local.poll(minutes=50)
    assert local.magnitudes(at=local.ago(minutes=5)) == {"us1": 7.0}


def test_a_threshold_raised_for_a_while_loses_no_event(local):
    local.agency.add("us1", local.ago(days=2), 35, -117, 3.6)
    local.sync()
    local.configure(region_table(start="2022-01-01", catalog_min_magnitude=4.0))
    assert local.sync().removed == local.load([(local.ago(days=2), 35, -117, 8, 3.6, "us1")]).removed == 0
    local.configure(region_table(start="2022-01-01"))
    assert local.magnitudes() == {"us1": 3.6}
