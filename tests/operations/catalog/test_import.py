from datetime import timedelta
from itertools import pairwise

import pytest

from app.errors import InvalidInput, NotReady
from app.operations.catalog.import_files import import_files
from app.operations.forecasting.fit import fit_models
from app.seismicity.times import iso, to_days
from tests.support.data import ROOT
from tests.support.world import COLUMNS, NOW, quakes, region_table

ROWS = quakes()


def intervals(site, magnitude=4.0):
    return site.snapshot().history.coverage.intervals(magnitude)


def span(rows):
    return to_days(rows[0][0]), to_days(rows[-1][0])


def test_importing_twice_changes_nothing_and_coverage_reaches_the_last_event(site):
    rows = [(*row[:5], "" if n % 3 else row[5]) for n, row in enumerate(ROWS)]
    first, second = site.load(rows), site.load(rows[::-1])
    assert (first.added, second.added, second.unchanged) == (len(rows), 0, len(rows))
    assert (first.catalog_through, first.warnings) == (iso(ROWS[-1][0]), [])
    assert (site.snapshot().catalog_revision, intervals(site)) == (1, [span(ROWS)])
    assert site.load(rows, through=NOW).catalog_through == iso(NOW)


def test_the_summary_gives_a_reason_for_each_exclusion(local):
    local.configure(region_table(max_depth_km=30))
    time = local.ago(days=1)
    rows = [
        (time, 35, -117, "", 4.0, "kept", ""),
        (time, 35, -117, "", 4.0, "kept", ""),
        (time, 50, -117, 5, 4.0, "far", ""),
        (time, 36, -117, 50, 4.0, "deep", ""),
        (time, 37, -117, 5, 2.0, "small", ""),
        (time, 38, -117, 5, "", "unsized", ""),
        (time, 34, -117, 0, 4.0, "blast", "quarry blast"),
        (local.ago(days=-1), 35, -117, 5, 4.0, "early", ""),
    ]
    summary = local.load(local.file(rows, (*COLUMNS, "type")))
    reasons = (
        "repeated,outside the region,too deep,below M3.5,no magnitude,in the future,not an "
        "earthquake: quarry blast"
    )
    assert (summary.added, summary.excluded, summary.exclusions) == (
        1,
        7,
        dict.fromkeys(reasons.split(","), 1),
    )


def test_one_bad_file_stops_them_all(site):
    with pytest.raises(InvalidInput, match="line 3"):
        site.load(ROWS[:100], [ROWS[100], ("yesterday", *ROWS[101][1:])])
    assert site.snapshot().stamp == 0


def test_ids_that_are_row_numbers_are_refused_and_nothing_of_the_call_is_kept(site):
    first, second = ([(*row[:5], n) for n, row in enumerate(part)] for part in (ROWS[:200], ROWS[200:400]))
    with pytest.raises(InvalidInput, match="--ignore-ids"):
        site.load(first, second)
    assert site.snapshot().catalog_revision == 0
    assert site.load(first, second, ignore_ids=True).added == 400


def test_a_file_revises_a_file_unless_it_is_older(site):
    def version(magnitude, days_old):
        return site.file([(*ROWS[0][:4], magnitude, "us1", site.ago(days=days_old))], (*COLUMNS, "updated"))

    assert [site.load(version(*v)).revised for v in ((4.0, 9), (4.2, 5), (4.1, 7))] == [0, 1, 0]
    assert site.load([(*ROWS[0][:4], 4.4, "us1")]).exclusions == {"the stored version is preferred": 1}
    assert site.magnitudes() == {"us1": 4.2}


def test_close_events_without_ids_stay_apart_and_a_file_without_seconds_adds_none(site):
    time = NOW.replace(second=20) - timedelta(days=1)
    burst = [(time + timedelta(seconds=9 * n), 35 + n / 100, -117, 8, 4.0 + n / 5, "") for n in range(4)]
    assert site.load(burst).added == 4
    assert site.load([(row[0].replace(second=0), *row[1:]) for row in burst]).added == 0


def test_missing_years_are_unobserved_and_do_not_lower_the_rate(local):
    local.configure(region_table(models=["poisson"]))
    kept = [row for row in ROWS if row[0].year not in (2016, 2017, 2018)]
    assert "unobserved, not quiet" in local.load(kept).warnings[0]
    assert intervals(local) == [
        span([r for r in kept if r[0].year < 2016]),
        span([r for r in kept if r[0].year > 2018]),
    ]
    fit_models(local.service, local.config)
    with_hole = local.forecast().horizons[0].expected_count
    assert "lacks" in local.forecast(at=kept[0][0].replace(year=2019, month=6)).warnings[0]
    local.load(ROWS)
    fit_models(local.service, local.config)
    assert with_hole == pytest.approx(local.forecast().horizons[0].expected_count, rel=0.08)


def test_files_of_consecutive_years_join_and_distant_ones_do_not(local):
    years = [[row for row in ROWS if row[0].year == year] for year in (2015, 2014, 2016, 2020)]
    local.load(*years)
    assert intervals(local) == [span(years[1] + years[2]), span(years[3])]


def test_a_file_without_the_smaller_magnitudes_covers_nothing_unless_vouched_for(local):
    large = [row for row in ROWS if row[4] >= 4.6]
    summary = local.load(large)
    assert (summary.added, summary.catalog_through) == (len(large), None)
    assert "--min-magnitude" in summary.warnings[0]
    with pytest.raises(NotReady, match="cover no period"):
        fit_models(local.service, local.config)
    assert local.load(large, min_magnitude=4.0).catalog_through == iso(large[-1][0])


def test_years_that_lack_the_smaller_magnitudes_are_not_covered(local):
    rows = [row for row in ROWS if row[0].year > 2020 or row[4] >= 4.4]
    assert "No events near M4" in " ".join(local.load(rows).warnings)
    assert [iso(start)[:7] for start, _ in intervals(local)] == ["2021-01"]


def test_a_file_from_the_threshold_up_leaves_the_smaller_events_to_be_backfilled(local):
    local.load([row for row in ROWS if row[4] >= 4.0])
    assert (len(intervals(local, 4.0)), intervals(local, 3.5)) == (1, [])


def test_a_selection_can_be_stored_without_covering_anything(local):
    assert (local.load(ROWS, covers=False).added, intervals(local)) == (len(ROWS), [])


def test_a_file_about_elsewhere_covers_nothing(local):
    summary = local.load(quakes(west=10), through=NOW)
    assert (summary.added, summary.catalog_through) == (0, None)


def test_coverage_and_fits_of_another_area_are_not_used(local):
    local.fitted()
    local.configure(region_table(start="2012-07-01", west=-121))
    assert (local.snapshot().history.through_days, local.snapshot().fits) == (None, {})
    local.configure(region_table(start="2012-07-01"))
    assert local.snapshot().ready


def test_the_future_and_the_demo_are_refused(local):
    with pytest.raises(InvalidInput, match="future"):
        local.load(ROWS, through=local.ago(days=-1))
    with pytest.raises(InvalidInput, match="simulated"):
        import_files(local.service, local.service.regions["demo"], [local.file(ROWS)])
    with pytest.raises(InvalidInput, match="simulated"):
        local.load([(*row[:5], f"demo{n}") for n, row in enumerate(ROWS)])


def test_recorded_deletions_store_nothing(local, shared):
    local.configure((ROOT / "examples" / "world.toml").read_text())
    names = "comcat_deleted_only.geojson", "comcat_detail_deleted_all_null.geojson"
    summary = local.load(*(shared / "samples" / name for name in names))
    assert (summary.added, summary.exclusions) == (0, {"deleted": 99})


def test_overlapping_real_catalogues_do_not_double_up(local, shared):
    local.configure('[regions.california]\npreset = "california"\ncatalog_min_magnitude = 3.95')
    first = local.load(shared / "data" / "california_m3_1932_2019.csv")
    second = local.load(shared / "data" / "comcat_california_m2.5_2005_2015.csv")
    assert (first.warnings, len(intervals(local))) == ([], 1)
    assert second.added < 0.02 * (second.unchanged + second.revised)


def test_a_few_large_events_do_not_carry_the_coverage_on(local):
    rows = [row for row in ROWS if row[0].year < 2021 or row[4] >= 5.0]
    local.load(*([row for row in rows if row[0].year == year] for year in range(2012, 2025)))
    assert iso(intervals(local)[-1][1]) < "2021-02"


def test_two_events_vouch_neither_for_ten_months_nor_for_smaller_ones(local):
    summary = local.load(
        [(local.ago(days=400), 35, -117, 8, 4.1, "a"), (local.ago(days=100), 36, -117, 8, 4.2, "b")]
    )
    assert (intervals(local), len(summary.warnings)) == ([], 2)
    local.load([(local.ago(days=n), 35 + n / 10, -117, 8, 4.1, "") for n in (30, 10)])
    assert (len(intervals(local, 4.0)), intervals(local, 3.5)) == (1, [])


def test_weekly_files_join_even_when_a_week_is_empty(local):
    weeks = [NOW - timedelta(weeks=n) for n in range(20, 0, -1)]
    local.load([row for row in ROWS if row[0] < weeks[0]], through=weeks[0])
    files = [[row for row in ROWS if start <= row[0] < end] for start, end in pairwise(weeks)]
    assert [] in files
    for rows, end in zip(files, weeks[1:], strict=True):
        assert local.load(rows, through=end).catalog_through == iso(end)
    assert len(intervals(local)) == 1


def test_stated_times_hold_across_files_and_a_long_silence_is_pointed_out(local):
    early, late = ([row for row in ROWS if row[0].year == year] for year in (2014, 2020))
    summary = local.load(early, late, start=early[0][0], through=NOW)
    assert intervals(local) == [(to_days(early[0][0]), to_days(NOW))]
    assert ["as stated" in warning for warning in summary.warnings] == [True, True]


def test_two_agencies_numeric_ids_name_one_event(local):
    time, place = local.ago(days=3), (35.7, -117.6, 8)
    local.load([(time, *place, 7.1, "616203758")])
    assert local.load([(time + timedelta(seconds=0.24), *place, 7.0, "20190706_0000043")]).added == 0
