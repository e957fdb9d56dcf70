"""The commands on real earthquakes, from import to map."""

import csep
import numpy as np
import pytest

from tests.support.command import Command
from tests.support.data import ROOT


def test_the_california_map_shows_ridgecrest_and_pycsep_reads_it(shared, tmp_path):
    quakecast = Command(tmp_path)
    summary = quakecast.json("import", shared / "data" / "california_m3_1932_2019.csv")
    assert (summary["added"] + summary["excluded"], summary["warnings"]) == (39_546, [])
    quakecast("fit", "--model", "hmm-quadrants")
    served = quakecast.json("map", "--at", "2019-07-05", "--format", "csep", "--output", tmp_path / "map.dat")
    longitude, latitude, rates = (np.array(served[name]) for name in ("longitude", "latitude", "rates"))
    assert rates[np.hypot(longitude + 117.55, latitude - 35.65) < 0.8].sum() > 0.95 * served["total"]
    theirs = csep.load_gridded_forecast(str(tmp_path / "map.dat"))
    assert theirs.data.shape == (7682, 51)
    assert theirs.spatial_counts() == pytest.approx(rates)


def test_japan_needs_only_its_configuration(shared, tmp_path):
    quakecast = Command(tmp_path, ROOT / "examples" / "japan.toml")
    assert quakecast.json("import", shared / "data" / "comcat_japan_m4.5_2000_2026.csv")["warnings"] == []
    quakecast("fit", "--model", "hmm-quadrants", "--end", "2011-01-01")
    before, after = (quakecast.json("forecast", "--at", day) for day in ("2011-03-01", "2011-03-12"))
    assert (after["last_event"]["time"][:7], after["in_sample"]) == ("2011-03", False)
    counts = [each["all_earthquakes"]["horizons"][0]["expected_count"] for each in (before, after)]
    assert counts[0] < 2
    assert counts[1] > 30


def test_the_papers_fit_through_the_commands(shared, tmp_path):
    quakecast = Command(tmp_path, ROOT / "examples" / "socal-nevada.toml")
    quakecast("import", shared / "data" / "nshm2008_m4_1930_2006.csv")
    fit = quakecast.json("fit", "--model", "hmm-2", "--start", "1932-02-01", "--end", "1964-08-01")
    assert (fit["event_count"], fit["log_likelihood"]) == (628, pytest.approx(-2467.064, abs=5e-4))


def test_decluster_counts_californias_mainshocks(shared, tmp_path):
    printed = Command(tmp_path)(
        "decluster", shared / "data" / "california_m3_1932_2019.csv", "--min-magnitude", 4
    )
    assert len(printed.splitlines()) == 1 + 1688
