import csv
import io
import json
import subprocess
import sys
from datetime import UTC, datetime

import numpy as np
import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.service import Service
from tests.support.command import Command
from tests.support.world import COLUMNS, quakes, region_table, write_csv

pytestmark = pytest.mark.xdist_group("cli")

AT = "2023-03-01"


@pytest.fixture(scope="module")
def quakecast(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli")
    (folder / "c.toml").write_text(
        region_table(start="2012-07-01", models=["hmm-2", "hmm-east-west", "hmm-quadrants"])
    )
    command = Command(folder, folder / "c.toml")
    assert "added" in command("import", write_csv(folder / "quakes.csv", quakes()))
    assert "hmm-quadrants" in command("fit")
    assert "retrospective" in command("publish", "--date", AT)
    return command


@pytest.mark.parametrize(
    ("arguments", "route", "text"),
    [
        (
            f"forecast --at {AT} --days 1,3 --model hmm-east-west",
            f"/forecast?at={AT}&days=1,3&model=hmm-east-west",
            "west",
        ),
        (f"waiting-time --at {AT}", f"/waiting-time?at={AT}", "Mean wait"),
        (f"history --start {AT} --end 2023-03-05", f"/history?start={AT}&end=2023-03-05", "2023-03-04"),
        (
            f"probability --latitude 36 --longitude -117 --at {AT}",
            f"/probability?latitude=36&longitude=-117&at={AT}",
            "1 in",
        ),
        ("probability --place ridgecrest", "/probability?latitude=35.622&longitude=-117.671", "chance"),
        ("events --limit 3 --mainshocks", "/events?limit=3&mainshocks=true", "--cursor"),
        ("models", "/models", "Log-likelihood"),
        ("models --model hmm-2", "/models/hmm-2", "95% interval"),
        ("models --model poisson", "/models/poisson", "rate_per_day"),
        ("models --states", "/models/hmm-2/states", "Posterior"),
        ("regions --region valley", "", "valley"),
        (f"publish --date {AT}", f"/publications/{AT}", "Content hash"),
        ("publications", "/publications", "1 publications"),
        ("scores", "/scores", "prove nothing"),
        (
            "hotspots --t2 2021-01-01 --verify-until 2024-01-01",
            "/hotspots?t2=2021-01-01&verify_until=2024-01-01",
            "Moore",
        ),
        ("window", "/window", "best window"),
    ],
    ids=lambda value: value.split(" ")[0][:14],
)
def test_json_is_what_the_route_returns_and_the_table_is_readable(quakecast, arguments, route, text):
    printed = quakecast.json(*arguments.split())
    with quakecast.environment(), TestClient(create_app(Service())) as client:
        assert printed == client.get(f"/v1/regions/valley{route}").json()
    assert text in quakecast(*arguments.split())


def test_a_stale_answer_says_so_before_its_numbers(quakecast):
    assert quakecast("forecast").startswith("STALE")


def test_a_maps_format_follows_the_files_ending(quakecast, tmp_path):
    total = quakecast.json("map", "--at", AT, "--output", tmp_path / "new" / "map.dat")["total"]
    assert np.loadtxt(tmp_path / "new" / "map.dat")[:, 8].sum() == pytest.approx(total)


def test_a_backtest_writes_its_rates_and_report_and_leaves_the_fits_alone(quakecast, tmp_path):
    before = quakecast.json("models")
    period = "--model", "hmm-quadrants", "--start", "2024-01-01", "--end", "2024-04-01"
    scores = quakecast.json(
        "backtest", *period, "--rates", tmp_path / "r.npz", "--report", tmp_path / "report"
    )
    saved = np.load(tmp_path / "r.npz")
    assert (saved["rates"].shape, saved["longitude"][0], saved["latitude"][1]) == ((91, 144), -120, 33.5)
    assert saved["rates"].sum() == pytest.approx(scores["maps"]["expected_count"], rel=1e-5)
    assert "<html" in (tmp_path / "report" / "index.html").read_text()
    text = quakecast("backtest", *period, "--large-magnitude", "4.2")
    assert all(words in text for words in ("gain over smoothed", "of M4.2 or more", "3 minutes", "Paired"))
    turned = quakecast.json("backtest", *period, "--model", "smoothed", "--against", "hmm-quadrants")
    assert [-each["advantage"] for each in turned["comparisons"]] == pytest.approx(
        [each["advantage"] for each in scores["comparisons"]]
    )
    assert quakecast.json("models") == before


def test_verify_and_export(quakecast, tmp_path):
    assert quakecast("verify", "--all") == f"{AT}: verified.\n"
    quakecast("export", tmp_path, "--formats", "json")
    assert json.loads((tmp_path / "valley" / "latest.json").read_text())["date"] == AT


def test_decluster_needs_no_database_and_writes_no_formula(tmp_path):
    first, second = datetime(2020, 1, 1, tzinfo=UTC), datetime(2020, 1, 2, tzinfo=UTC)
    file = write_csv(tmp_path / "two.csv", [(first, 35, -117, "", 4, "a"), (second, 35, -117, 5, 6, "=1+1")])
    command = Command(tmp_path)
    (row,) = csv.DictReader(io.StringIO(command("decluster", file)))
    assert list(row) == ["id", "time", "latitude", "longitude", "depth_km", "magnitude", "mainshock"]
    assert (row["id"], row["longitude"], row["mainshock"]) == ("'=1+1", "-117.0", "true")
    both = command.json("decluster", file, "--foreshock-fraction", 0)
    assert (both["foreshock_fraction"], len(both["events"])) == (0, 2)
    assert [path.name for path in tmp_path.iterdir()] == ["two.csv"]


def test_decluster_takes_the_last_word_on_each_event(tmp_path):
    rows = [
        ("2020-01-01", 35, -117, 5, 6.1, "ci1", "2020-01-01", ""),
        ("2020-01-01", 35, -117, 5, 6.1, "ci1", "2020-02-01", "deleted"),
        ("2020-02-01", 35, -117, 5, 4.4, "ci2", "2020-03-01", ""),
        ("2020-02-01", 35, -117, 5, 5.1, "ci2", "2020-02-01", ""),
    ]
    file = write_csv(tmp_path / "joined.csv", rows, (*COLUMNS, "updated", "status"))
    assert [(e["id"], e["magnitude"]) for e in Command(tmp_path).json("decluster", file)["events"]] == [
        ("ci2", 4.4)
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("import absent.csv", "absent.csv"),
        ("forecast --region nowhere", "Known: valley"),
        ("forecast --days soon", "'soon' is not a finite number"),
        ("fit --model hmm-quadrants --start 2023-01-01", "at least 200"),
        ("sync", "127.0.0.1"),
        ("publish", "waits"),
        ("serve --region nowhere", "Known: valley"),
        ("map", "--output"),
        ("map --output /dev/null/map.csv", "/dev/null"),
        ("backtest --start 2020-01-01 --end 2021-01-01 --train-end 2020-06-01", "Training must end"),
        ("backtest --start 2020-01-01 --end 2021-01-01 --against smoothed", "hmm-2 makes no maps"),
        ("export out --formats gif", "Known: json"),
    ],
)
def test_a_failure_is_one_plain_message(quakecast, arguments, cause):
    message = quakecast.failure(*arguments.split())
    assert cause in message
    assert "\n" not in message


def test_help_imports_nothing_heavy():
    code = "import sys, app.cli.main; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numpy", "sqlalchemy", "fastapi", "pydantic"} & set(modules)
