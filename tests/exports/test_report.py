import base64
import io
import subprocess
import sys
from dataclasses import asdict, replace
from html.parser import HTMLParser

import pytest
from matplotlib.image import imread

from app.exports import report_figures
from app.exports.report import render_report
from app.exports.report_tables import comparison_table
from app.models.registry import MODELS, baseline_spec
from app.scoring.backtest import Baselines, backtest
from app.scoring.plan import Plan
from app.scoring.results import Comparison, Interval
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.timeline import Timeline
from tests.support.data import ROOT
from tests.support.scoring import REGION, clustered_catalog


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.text, self._in_cell = [], [], "", False
        self.feed(html)
        self.images = [attributes for tag, attributes in self.tags if tag == "img"]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data


def run(model, start, end, **options):
    timeline = Timeline.of(History.of(REGION, clustered_catalog(3, 6500), Coverage.whole(0, 6500)))
    baselines = Baselines(baseline_spec, MODELS["smoothed"])
    return backtest(timeline, MODELS[model], baselines, Plan(start, end, 0, 6000, **options))


@pytest.fixture(scope="module")
def result():
    return run("hmm-quadrants", 6000, 6300, horizons_days=(1, 10))


@pytest.fixture(scope="module")
def page(result):
    return Page(render_report(result, "<b>Coast</b> & hills", "Gaps <script>short</script> or long."))


def test_the_page_needs_no_other_file(page):
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}
    assert not any("href" in attributes for _, attributes in page.tags)
    assert len(page.images) == 11
    for image in page.images:
        assert image["alt"]
        pixels = imread(io.BytesIO(base64.b64decode(image["src"].removeprefix("data:image/png;base64,"))))
        assert pixels[..., :3].std() > 0.02


def test_names_are_shown_as_text(page):
    assert "hmm-quadrants in <b>Coast</b> & hills" in page.text
    assert "Gaps <script>short</script> or long." in page.text


def test_the_tables_hold_the_scores(result, page):
    horizon, maps = result.scores.timing.horizons[1], result.scores.maps
    for label, group in [("10 days", horizon.groups[0]), *((z.zone, z.groups[0]) for z in horizon.zones)]:
        start = [label, "low", str(group.forecasts), f"{group.lowest:.4f} to {group.highest:.4f}"]
        (row,) = (row for row in page.rows if row[:4] == start)
        assert row[6:8] == [str(group.hits), f"{group.observed:.4f}"]
    (row,) = (row for row in page.rows if row[0] == "Spatial")
    assert row[3:] == [
        f"{maps.spatial_test.quantile:.3f}",
        "consistent" if maps.spatial_test.passed else "rejected",
    ]
    assert all(f"Figure{n}" in page.text for n in (" 2", " 3", "s 4–6", " 7", "s 8 and 9"))


def test_the_cases_after_large_shocks_are_listed_one_by_one(result, page):
    after = result.scores.after_large_shocks
    first = next(n for n, row in enumerate(page.rows) if row[0] == "Shock (UTC)") + 1
    assert after.cases
    for case, row in zip(after.cases, page.rows[first:], strict=False):
        low, high = case.range_95
        arrow = " ↑" * (case.observed_count > high) + " ↓" * (case.observed_count < low)
        assert row[5:8] == [
            f"{low} to {high}",
            f"{case.observed_count}{arrow}",
            f"{case.ranked_probability_score:.3f}",
        ]
    assert f"{after.overall.ranges[1].held} of {len(after.cases)} cases" in page.text


def test_a_comparison_reads_the_same_from_either_side():
    plain = [asdict(Comparison("a", "b", "maps", 1, 90, 40, 0.2, Interval(0.1, 0.4)))]
    assert comparison_table(plain, "a").rows[0][2:] == ("b", "better", "90", "+0.2000", "+0.1000 to +0.4000")
    assert comparison_table(plain, "b").rows[0][2:] == ("a", "worse", "90", "-0.2000", "-0.4000 to -0.1000")


def test_the_boxes_mark_the_observed_proportions(result):
    groups = result.scores.timing.horizons[0].groups
    (axes,) = report_figures.group_boxes([("1 day", groups)]).axes
    assert list(axes.lines[0].get_ydata()) == [group.observed for group in groups]


def test_hindsight_and_simulation_are_declared_only_when_true(page):
    other = Page(render_report(run("hmm-2", 6000, 6001, hindsight=True), simulated=True))
    for notice in "Hindsight.", "Simulated.":
        assert (notice in page.text, notice in other.text) == (False, True)
    assert "too few days or events" in other.text
    assert "CSEP" not in other.text


@pytest.mark.parametrize(
    ("low", "high", "words"), [(1, 2, "beat"), (-2, -1, "do worse"), (-1, 1, "cannot be")]
)
def test_the_finding_follows_the_interval(result, low, high, words):
    gain = result.scores.maps.gain
    gain = replace(gain, per_event_interval=replace(gain.per_event_interval, low=low, high=high))
    scores = replace(result.scores, timing=None, maps=replace(result.scores.maps, gain=gain))
    text = Page(render_report(replace(result, scores=scores, maps=None))).text
    assert f"Next-day maps {words}" in " ".join(text.split())


def test_a_period_beyond_the_catalogue_says_that_nothing_was_scored():
    page = Page(render_report(run("hmm-quadrants", 6600, 6603)))
    assert "No forecast could be scored" in page.text
    assert ["1 day", "0", "3", *["n/a"] * 5] in page.rows


def test_importing_the_report_does_not_import_matplotlib():
    code = "import sys, app.exports.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
