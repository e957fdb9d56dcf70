"""Unobserved time and area never count as quiet unnoticed, whichever way the catalogue came."""

from datetime import timedelta

import pytest
from sqlalchemy import delete, select

from app.errors import InvalidInput, NotReady
from app.operations.catalog.coverage import list_coverage, withdraw
from app.operations.catalog.events import EventFilter, list_events
from app.operations.catalog.file_spans import Completeness
from app.operations.catalog.import_files import import_files
from app.operations.evaluation.scores import track_record
from app.operations.evaluation.studies import HotspotRequest, hotspots
from app.operations.forecasting.fit import fit_models, fits_due
from app.operations.forecasting.history import forecast_history
from app.operations.forecasting.models import list_models
from app.operations.publishing.publish import publish
from app.operations.publishing.verify import verify_publications
from app.operations.runtime.jobs import Jobs
from app.operations.runtime.logs import Complaints
from app.operations.status import describe_region
from app.seismicity.claims import Claim
from app.seismicity.coverage import Span
from app.seismicity.times import iso, to_days
from app.sources.files import ReadOptions
from app.store import coverage, repairs, tables
from tests.support.command import Command
from tests.support.event_service import FakeEventService
from tests.support.site import Site
from tests.support.world import NOW, Clock, quakes, region_table, stock, write_csv

ROWS = [row for row in quakes(years=5) if row[0].year >= 2020]
NORTH_EAST = [row for row in ROWS if row[1] > 36 and row[2] > -117]
L_SHAPE = [row for row in ROWS if row not in NORTH_EAST]


@pytest.fixture
def valley(local):
    local.configure(region_table(start="2020-01-01", models=["poisson"]))
    return local


def daily_count(site):
    assert not fit_models(site.service, site.config)
    return site.forecast().horizons[0].expected_count


def true_count(site):
    """Mainshocks a day, from the first stored event until now."""
    first = site.snapshot().history.catalog.time_days[0]
    return len(site.events(mainshocks=True, min_magnitude=4)) / (to_days(site.clock()) - first)


def says(text, warnings):
    return any(text in warning for warning in warnings)


def periods(site):
    return [(p.start, p.end, p.origin) for p in list_coverage(site.service, site.config).periods]


def as_the_first_release(site, rows, start_days, end_days):
    """Store events and cover a period outright, with no origin."""
    site.load(rows, covers=False)
    with site.service.write(site.config) as connection:
        claim = Claim(Span(start_days, end_days, 3.5), "file")
        coverage.add(connection, site.config.name, site.config.footprint, claim)
        connection.execute(delete(tables.coverage_origins))


def test_an_agency_that_starts_late_does_not_lower_the_rate(local):
    local.configure(region_table(start="2004-01-01", models=["poisson"]))
    stock(local.agency, ROWS)
    assert says("no events from 2004-01-01 to 2020-01", local.sync().warnings)
    assert daily_count(local) == pytest.approx(true_count(local), rel=0.01)
    assert says("unobserved, not quiet", local.forecast().warnings)


def test_a_silence_is_asked_for_again_daily_and_by_each_sync(valley):
    stock(valley.agency, [row for row in ROWS if row[0].year >= 2022])
    valley.sync()
    stock(valley.agency, [row for row in ROWS if row[0].year == 2021])
    assert valley.poll(hours=1).added == 0
    assert valley.poll(days=1).added == sum(row[0].year == 2021 for row in ROWS)
    stock(valley.agency, ROWS)
    assert valley.sync().warnings == []
    assert periods(valley) == [("2020-01-01T00:00:00Z", iso(valley.clock()), "service")]


@pytest.mark.parametrize("dialect", ["usgs", "isc"])
def test_a_catalogue_that_lags_is_stale_and_unpublished_until_it_catches_up(tmp_path, dialect):
    clock, known = Clock(), [row for row in ROWS if row[0] < NOW - timedelta(200)]
    with FakeEventService(dialect, clock=clock) as agency:
        site = Site(tmp_path, clock, agency)
        site.configure(region_table(start="2020-01-01", models=["poisson"], fdsn_dialect=dialect))
        stock(agency, known)
        assert site.sync().catalog_through == iso(known[-1][0])
        daily_count(site)
        assert site.forecast().stale
        with pytest.raises(NotReady, match="whole only through"):
            publish(site.service, site.config)
        site.configure()  # the list of regions reads no events
        assert describe_region(site.service, site.config).catalog_through == iso(known[-1][0])
        stock(agency, ROWS)
        assert site.poll().added == len(ROWS) - len(known)
        assert not site.forecast().stale
        site.close()


def test_polls_that_bring_nothing_for_too_long_are_taken_back(valley):
    stock(valley.agency, ROWS)
    valley.sync()
    valley.poll(days=20)
    assert valley.snapshot().history.through_days == to_days(valley.clock())
    valley.poll(days=180)
    assert valley.snapshot().history.through_days == to_days(ROWS[-1][0])
    valley.load([], start=ROWS[-1][0], through=valley.clock())
    assert describe_region(valley.service, valley.config).warnings == ()


def test_a_service_with_nothing_covers_nothing_and_one_with_little_is_doubted(valley):
    assert valley.sync().catalog_through is None
    assert "no earthquake at all" in describe_region(valley.service, valley.config).reason
    stock(valley.agency, ROWS[-3:])
    summary = valley.sync()
    assert (summary.catalog_through, says("Too few events", summary.warnings)) == (iso(NOW), True)


def test_the_doubt_about_a_partial_file_is_in_every_answer(valley):
    service, config = valley.service, valley.config
    imported = valley.load(L_SHAPE, through=NOW)
    daily_count(valley)
    answers = [
        imported,
        valley.forecast(),
        valley.forecast(at=valley.ago(days=50)),
        forecast_history(service, config, valley.ago(days=2)),
        list_events(service, config, EventFilter()),
        list_models(service, config),
        hotspots(service, config, HotspotRequest()),
        track_record(service, config),
    ]
    valley.configure()
    answers.append(describe_region(valley.service, valley.config))
    assert [says("only part of the region", answer.warnings) for answer in answers] == [True] * 9


@pytest.mark.parametrize("remedy", ["the rest", "sync", "vouch"])
def test_the_doubt_ends_with_a_remedy(valley, remedy):
    valley.load(L_SHAPE)
    if remedy == "sync":
        stock(valley.agency, ROWS)
        assert valley.sync().added == len(NORTH_EAST)
    else:
        valley.load(L_SHAPE if remedy == "vouch" else NORTH_EAST, whole_region=remedy == "vouch")
    valley.configure()
    assert describe_region(valley.service, valley.config).warnings == ()
    assert list_coverage(valley.service, valley.config).doubts == ()


def test_a_service_that_lacks_the_period_does_not_end_the_doubt(valley):
    valley.load(L_SHAPE)
    assert says("only part of the region", valley.sync().warnings)
    withdraw(valley.service, valley.config, ROWS[0][0], ROWS[-1][0])
    valley.sync()
    assert valley.snapshot().history.coverage.observed_days(4.0) < 60
    assert "unconfirmed" in {each.origin for each in list_coverage(valley.service, valley.config).uncovered}


def test_a_withdrawn_period_is_unobserved_and_loses_nothing(site):
    site.configure(region_table(start="2020-01-01", models=["poisson"]))
    site.load(ROWS, through=NOW)
    before = daily_count(site)
    publish(site.service, site.config)
    start, end = NOW.replace(year=2021), NOW.replace(year=2022)
    withdraw(site.service, site.config, start, end)
    listing = list_coverage(site.service, site.config)
    assert periods(site) == [(iso(ROWS[0][0]), iso(start), "file"), (iso(end), iso(NOW), "file")]
    assert {(p.start, p.end, p.origin) for p in listing.uncovered} == {(iso(start), iso(end), "withdrawn")}
    assert (listing.periods[0].source, len(site.events(margin=True))) == ("file0.csv", len(ROWS))
    assert fits_due(site.snapshot()) == ["poisson"]
    assert daily_count(site) == pytest.approx(before, rel=0.15)
    assert verify_publications(site.service, site.config, None).verified
    site.load(ROWS, through=NOW)
    assert (list_coverage(site.service, site.config).uncovered, daily_count(site)) == ((), before)


@pytest.mark.parametrize(
    ("start", "end", "cause"), [(None, 1, "both"), (1, 9, "before --end"), (9000, 8000, "Nothing is covered")]
)
def test_a_senseless_withdrawal_is_refused(valley, start, end, cause):
    valley.load(ROWS[:50])
    with pytest.raises(InvalidInput, match=cause):
        withdraw(valley.service, valley.config, start and valley.ago(days=start), valley.ago(days=end))


def test_a_new_earthquake_does_not_compare_earlier_revisions_again(valley, monkeypatch):
    valley.load(ROWS, start=NOW.replace(year=2020, month=1, day=1, hour=0), through=NOW)
    daily_count(valley)
    valley.load([(*row[:4], row[4] + 0.05, row[5]) for row in ROWS], covers=False)
    before = valley.snapshot()
    monkeypatch.setattr(repairs, "changed_magnitudes", lambda *_: pytest.fail("compared again"))
    valley.service.clock.advance(hours=2)
    valley.load([(NOW + timedelta(hours=1), *ROWS[0][1:5], "new")], covers=False)
    assert valley.snapshot().event_count == before.event_count + 1


def test_a_repaired_catalogue_calls_for_a_refit_and_small_revisions_do_not(valley):
    valley.load(ROWS[::2], start=NOW.replace(year=2020, month=1, day=1, hour=0), through=NOW)
    before = daily_count(valley)
    valley.load([(*row[:4], row[4] + 0.05, row[5]) for row in ROWS[::2]], covers=False)
    assert (fits_due(valley.snapshot()), says("changed much", valley.forecast().warnings)) == ([], False)
    stock(valley.agency, ROWS)
    valley.sync(whole=True)
    assert fits_due(valley.snapshot()) == ["poisson"]
    assert says("changed much since poisson was fitted", valley.forecast().warnings)
    assert daily_count(valley) > 1.4 * before
    assert (fits_due(valley.snapshot()), says("changed much", valley.forecast().warnings)) == ([], False)


def skipping(site, rows):
    options = ReadOptions(skip_bad_rows=True)
    summary = import_files(site.service, site.config, [site.file(rows)], Completeness(through=NOW), options)
    covered = site.snapshot().history.coverage
    return summary, *(covered.holes(level, to_days(ROWS[0][0]), to_days(NOW)) for level in (3.5, 4.0))


def test_a_file_that_lost_most_of_its_rows_covers_none_of_their_time(valley):
    rows = [row if n % 100 == 0 else (row[0], "?", *row[2:4], 4.5, row[5]) for n, row in enumerate(ROWS)]
    skipping(valley, rows)
    assert valley.snapshot().history.coverage.observed_days(4.0) < 40


@pytest.mark.parametrize(("magnitude", "holes"), [(2.0, [0, 0]), (3.7, [1, 0]), (5.6, [1, 1]), ("?", [1, 1])])
def test_a_skipped_row_leaves_its_day_uncovered_at_the_magnitudes_it_reaches(valley, magnitude, holes):
    time = ROWS[200][0]
    summary, *found = skipping(valley, [*ROWS, (time, "?", -117, 8, magnitude, "bad")])
    assert found == [[(to_days(time) - 0.5, to_days(time) + 0.5)] * count for count in holes]
    assert says("Skipped rows", summary.warnings) == any(holes)


def test_a_skipped_row_without_a_time_lies_between_its_neighbours_or_anywhere(valley):
    bad = ("soon", 35, -117, 8, 5.0, "bad")
    _, _, holes = skipping(valley, [*ROWS[:200], bad, *ROWS[200:]])
    assert holes == [(to_days(ROWS[199][0]) - 0.5, to_days(ROWS[200][0]) + 0.5)]
    withdraw(valley.service, valley.config, ROWS[0][0], NOW)
    _, _, holes = skipping(valley, [bad, *sorted(ROWS, key=lambda row: row[4])])
    assert holes == [(to_days(ROWS[0][0]), to_days(ROWS[-1][0]) + 0.5)]


def test_what_the_first_release_covered_wrongly_is_noticed_and_left_as_stored(valley):
    def stored():
        with valley.service.read() as connection:
            return connection.execute(select(tables.coverage)).all()

    as_the_first_release(valley, L_SHAPE, to_days(NOW) - 7000, to_days(NOW))
    before = stored()
    assert periods(valley) == [(iso(L_SHAPE[0][0]), iso(NOW), "unrecorded")]
    assert [doubt.kind for doubt in list_coverage(valley.service, valley.config).doubts] == [
        "silence",
        "partial",
    ]
    assert daily_count(valley) == pytest.approx(true_count(valley), rel=0.01)
    assert stored() == before


@pytest.mark.parametrize("upgraded", [False, True])
def test_geonet_gives_the_whole_of_the_lowest_bin(tmp_path, upgraded):
    clock, rows = Clock(), quakes(years=2, prefix="")
    with FakeEventService("geonet", clock=clock) as agency:
        stock(agency, rows)
        site = Site(tmp_path, clock, agency)
        site.configure(region_table(start="2022-01-01", catalog_min_magnitude=4.0, fdsn_dialect="geonet"))
        if upgraded:
            kept = [row for row in rows if row[4] >= 4.0]
            as_the_first_release(site, kept, site.config.history_start_days, to_days(NOW))
        site.poll()
        assert [event.id for event in site.events(margin=True)] == [row[5] for row in rows if row[4] >= 3.95]
        site.close()


def test_the_scheduler_refits_before_it_publishes_from_a_repaired_catalogue(valley):
    jobs = Jobs(valley.service, Complaints())
    valley.load(ROWS[::2], through=NOW)
    daily_count(valley)
    assert "publish" in list(jobs._due(valley.config, backfilling=False))
    valley.load(ROWS, through=NOW)
    assert [job for job in jobs._due(valley.config, backfilling=False) if job != "score"] == ["fit-quick"]


def test_the_command_lists_and_withdraws(tmp_path):
    (tmp_path / "regions.toml").write_text(region_table(start="2020-01-01"))
    command = Command(tmp_path, tmp_path / "regions.toml")
    assert "No period is covered" in command("coverage")
    command("import", write_csv(tmp_path / "south.csv", L_SHAPE))
    assert all(text in command("coverage") for text in ("south.csv", "only part of the region"))
    assert "both --start and --end" in command.failure("coverage", "--withdraw")
    listing = command.json("coverage", "--withdraw", "--start", "2019-01-01", "--end", "2025-01-01")
    assert (listing["periods"], listing["doubts"], len(listing["uncovered"])) == ([], [], 1)
