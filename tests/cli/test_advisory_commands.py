"""`advisory` with nothing set up, and `backtest-advisories`."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from app import notebook
from app.exports.encoding import to_json
from app.seismicity.times import iso
from tests.support.command import Command
from tests.support.event_service import FakeEventService
from tests.support.world import quakes, region_table, stock, write_csv

ORIGIN = datetime(2020, 3, 1, 12, tzinfo=UTC)
AT = iso(ORIGIN + timedelta(days=2))
BASELINE = "--model", "reasenberg-jones"


def sequence(places, origin=ORIGIN, name="main"):
    """An M7.2 at the first place, and aftershocks of M5 at each place in turn, two hours apart."""
    return [
        (
            origin + timedelta(hours=2 * n),
            *places[n % len(places)],
            10.0,
            5.0 if n else 7.2,
            f"{name}{n or ''}",
        )
        for n in range(40)
    ]


@pytest.fixture
def agency():
    with FakeEventService() as service:
        yield service


@pytest.fixture
def quakecast(tmp_path, agency):
    command = Command(tmp_path)
    command.settings["QUAKECAST_FDSN_URL"] = agency.url
    return command


@pytest.mark.parametrize(
    "places",
    [[(-20, 179.9), (-20, -179.9)], [(89.9, 0), (89.9, 180)], [(-89.9, 90), (-89.9, -90)]],
    ids=["180", "north-pole", "south-pole"],
)
def test_the_service_a_file_and_a_notebook_agree_anywhere(quakecast, agency, tmp_path, places):
    rows = sequence(places)
    stock(agency, rows)
    fetched = quakecast.json("advisory", "main", "--at", AT, *BASELINE)
    assert [each["count"] for each in fetched["observations"]] == [24, 24, 24, 0, 0]
    assert (fetched["stale"], fetched["provisional_days"], fetched["region"]) == (False, 0, None)
    assert len(agency.requests) == 3
    agency.down()
    file = write_csv(tmp_path / "events.csv", rows)
    read = quakecast.json("advisory", "main", "--at", AT, "--catalog", file, *BASELINE)
    assert read["circle"] == fetched["circle"]
    assert json.loads(to_json(notebook.advisory("main", file, AT, model="reasenberg-jones"))) == read
    week = quakecast.json("advisory", "main", "--at", AT, "--catalog", file)["periods"][1]
    assert 3 <= week["magnitudes"][2]["median"] <= 60


def test_a_fresh_earthquake_in_each_format(quakecast, agency):
    agency.add("us1", datetime.now(UTC) - timedelta(minutes=20), 35.77, -117.6, 7.1, aliases=["ci1"])
    text = " ".join(quakecast("advisory", "ci1").split())
    assert all(words in text for words in ("As large, M7.1", "Ridgecrest", "In the next week", "1 Year"))
    answer = json.loads(quakecast("advisory", "ci1", "--format", "json"))
    assert answer["provisional_days"] == pytest.approx(0.25, abs=1e-4)
    assert answer["band"]["points"][-1]["high"] > answer["band"]["points"][1]["high"] > 0
    usgs = json.loads(quakecast("advisory", "ci1", "--format", "oaf"))
    assert [each["label"] for each in usgs["forecast"]] == ["1 Day", "1 Week", "1 Month", "1 Year"]


def test_each_fault_is_named(quakecast, agency, tmp_path):
    stock(agency, sequence([(0, 0)]))
    agency.add("blast", ORIGIN, 1, 1, 3.0, kind="quarry blast")
    agency.delete("main1")
    file = write_csv(tmp_path / "events.csv", sequence([(0, 0)]))
    for arguments, words in [
        (["nothing"], "Unknown event 'nothing'"),
        (["nothing", "--catalog", file], "Unknown event in events.csv"),
        (["main", "--at", "2020-02-01"], "lies before the earthquake"),
        (["main", "--at", "2020-02-01", "--catalog", file], "lies before the earthquake"),
        (["main", "--at", "2199-01-01"], "future"),
        (["main1"], "deleted"),
        (["blast"], "quarry blast"),
        (["main", "--model", "hmm-2"], "Unknown aftershock model"),
        (["main", "--regime", "moon"], "Unknown regime"),
        (["main", "--radius-km", "0"], "must lie from 1 to 2000"),
    ]:
        assert words in quakecast.failure("advisory", *arguments)
    agency.down()
    assert "cannot be reached" in quakecast.failure("advisory", "main")


def test_a_backtest_sees_no_future_and_its_scores_follow_from_its_forecasts(tmp_path):
    (tmp_path / "regions.toml").write_text(region_table(start="2017-01-01", west=100))
    background = [row for row in quakes(ORIGIN + timedelta(days=60), years=3, west=100) if row[4] < 5]
    rows = sorted(background + sequence([(36, 103)]))
    arguments = "backtest-advisories", "--start", "2020-01-01", "--end", "2020-04-01", "--lags", "0.25,1"

    def run(name, kept, *more):
        (folder := tmp_path / name).mkdir()
        quakecast = Command(folder, tmp_path / "regions.toml")
        quakecast("import", write_csv(folder / "events.csv", kept))
        result = quakecast.json(*arguments, "--forecasts", folder / "f.jsonl", "--report", folder, *more)
        return quakecast, result, [json.loads(line) for line in (folder / "f.jsonl").read_text().splitlines()]

    quakecast, result, lines = run("whole", rows, "--count-magnitude", "5")
    assert [(each["event_id"], each["lag_days"]) for each in lines] == [("main", 0.25), ("main", 1)]
    losses, levels = [], np.arange(2, 199) / 200
    for line in lines:
        assert line["forecast"]["creationTime"] == (ORIGIN.timestamp() + 86_400 * line["lag_days"]) * 1000
        week = line["forecast"]["forecast"][1]
        count = sum(row[4] == 5 and row[0].timestamp() * 1000 > week["timeStart"] for row in rows)
        error = np.log1p(count) - np.log1p(week["bins"][2]["fractileValues"])
        losses.append(2 * np.maximum(levels * error, (levels - 1) * error).mean())
    assert result["scores"]["overall"]["score"] == pytest.approx(np.mean(losses))
    assert f"{np.mean(losses):.3f}" in (tmp_path / "whole" / "index.html").read_text()
    assert "main" in quakecast("advisories")
    assert quakecast.json("advisory", "main", "--at", AT)["region"] == "valley"

    _, cut, early = run("cut", [row for row in rows if row[0] <= ORIGIN + timedelta(days=1)])
    assert (early, cut["scores"]) == (lines, None)
    _, _, late = run("withheld", rows, "--withhold")
    assert [each["forecast"]["observations"][2]["count"] for each in lines + late] == [3, 12, 0, 12]
