"""What a file leaves out does not pass for a quiet place. The earthquake is the Illapel M8.3 of 2015."""

import csv

import pytest

from app import notebook

EVENT, ORIGIN, AT = "us20003k7a", "2015-09-16T22:54", "2015-09-16T23:05"


@pytest.fixture(scope="module")
def median_of(shared, tmp_path_factory):
    with open(shared / "data" / "world_m4.5_1990_2019.csv", encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if near(row, 15) and row["time"] < "2016"]

    def median(keep):
        with open(path := tmp_path_factory.mktemp("file") / "events.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(row for row in rows if keep(row) or row is stray)
        return notebook.advisory(EVENT, path, AT).periods[1].magnitudes[2].median

    stray = next(row for row in rows if near(row, 0.4) and row["mag"] == "4.5")
    return median


def near(row, degrees):
    return max(abs(float(row["latitude"]) + 31.57), abs(float(row["longitude"]) + 71.67)) < degrees


def test_a_small_box_is_not_a_quiet_neighbourhood(median_of):
    assert median_of(lambda row: near(row, 0.45)) == pytest.approx(median_of(lambda row: True), rel=0.2)


def test_one_stray_small_event_does_not_make_a_file_complete(median_of):
    assert median_of(lambda row: float(row["mag"]) >= 5.5) == pytest.approx(
        median_of(lambda row: True), rel=0.2
    )


def test_a_history_of_large_events_says_no_more_than_none(median_of):
    joined = median_of(lambda row: float(row["mag"]) >= 5.5 or row["time"] >= ORIGIN)
    assert joined == pytest.approx(median_of(lambda row: row["time"] >= ORIGIN), rel=0.1)


def test_years_that_hold_only_large_events_are_not_quiet_ones(median_of):
    joined = median_of(lambda row: float(row["mag"]) >= 5.5 or row["time"] >= "2014-09")
    assert joined == pytest.approx(median_of(lambda row: row["time"] >= "2014-09"), rel=0.1)
