"""The dashboard on a replay of the Ridgecrest earthquakes of July 2019, in Chromium.

The replay only runs forward, so the tests stand in the order of their times.
"""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from app.operations.catalog.file_spans import Completeness
from app.operations.catalog.import_files import import_files
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.wording import chance_in_words
from app.operations.publishing.advisories import publish_advisories
from tests.support.page import PHONE, cell_colour, expect_chance, find_town, query, serious_faults, settled
from tests.support.world import Clock, make_service

pytestmark = pytest.mark.xdist_group("web")

SHOCK, SHOCK_TIME = "ci38457511", datetime(2019, 7, 6, 3, 19, 53, tzinfo=UTC)
MINUTES, DAY, MONTH = timedelta(minutes=2, seconds=10), timedelta(days=1), timedelta(days=30)
HEADLINE = "Magnitude 7.1 earthquake, 18 km NNE of Ridgecrest"
PAGE = f"?region=mojave&view=advisories&event={SHOCK}"
RESIDENT = PHONE | {"timezone_id": "America/Los_Angeles"}
MARKUP = "<img src=x onerror=alert(1)>"
CATALOGUES = {
    "mojave": ("california_m3_1932_2019.csv", "1985"),
    "world": ("world_m4.5_1990_2019.csv", "2019-05"),
}
CONFIG = """
[regions.mojave]
title = "Mojave"
box = { south = 34.5, north = 37, west = -119, east = -116 }
min_magnitude = 3.95
catalog_min_magnitude = 3.0
history_start = 1985-01-01
train_start = 1985-01-01
models = ["poisson", "smoothed", "clustering"]

[regions.world]
preset = "world"
history_start = 2019-05-01
train_start = 2019-05-01
models = ["poisson"]
"""


@pytest.fixture(scope="module")
def replay(shared, serving, tmp_path_factory):
    """`replay(age, name)` gives the site once the region knows all up to that long after the M7.1."""
    folder = tmp_path_factory.mktemp("replay")
    service, reached = make_service(folder, CONFIG, Clock(SHOCK_TIME - timedelta(days=5))), {}

    def feed(name):
        (file, start), region, now = CATALOGUES[name], service.region(name), service.clock.now
        header, *rows = (shared / "data" / file).read_text().splitlines()
        known = [row for row in rows if start <= row[:19] <= now.isoformat()[:19]]
        (folder / "known.csv").write_text("\n".join([header, *known]))
        import_files(service, region, [folder / "known.csv"], Completeness(through=now))
        if name not in reached:
            assert not fit_models(service, region)
        reached[name] = now

    def replay(age, name="mojave"):
        assert service.clock.now <= SHOCK_TIME + age
        service.clock.now = SHOCK_TIME + age
        if reached.get(name) != service.clock.now:
            feed(name)
            if name == "mojave":
                publish_advisories(service, service.region(name))
        return site

    feed("mojave")
    with serving(service) as site:
        yield replay


def expect_outlook(page, advisory):
    period = next(each for each in advisory["periods"] if each["label"] == advisory["time_frame"])
    felt, _, damaging, *_ = period["magnitudes"]
    values = page.locator(".outlook-value")
    expect(values.nth(1)).to_have_text(chance_in_words(damaging["probability"]))
    expect(values.nth(2)).to_have_text(chance_in_words(period["above_mainshock"]["probability"]))
    shown = [int(count.replace(",", "")) for count in values.first.inner_text().split(" to ")]
    assert shown == pytest.approx(felt["count_range"], rel=0.1)
    assert shown[0] <= felt["count_range"][0]
    assert shown[1] >= felt["count_range"][1]
    assert all(len(str(count).rstrip("0")) <= 2 for count in shown)


def test_after_two_minutes_today_opens_with_the_sequence_in_the_readers_time(visit, replay):
    site = replay(MINUTES)
    page = settled(visit(on=site, **RESIDENT))
    expect(page.locator("h1")).to_have_text(HEADLINE)
    expect(page.locator(".lead")).to_contain_text("2 minutes ago, on 5 Jul 2019, 20:19 PDT")
    expect_outlook(page, site.json(f"advisories/{SHOCK}", "mojave"))
    expect(page.locator("[data-outlook=larger]")).to_be_in_viewport()
    expect(page.locator(".advice")).to_contain_text("USGS")
    assert not re.search("mainshock|about usual", page.locator("main").inner_text(), re.IGNORECASE)
    expect(page.locator(".town", has_text="Ridgecrest")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.get_by_label("Time zone").select_option("UTC")
    expect(settled(page).locator(".lead")).to_contain_text("6 Jul 2019, 03:19 UTC")
    page.get_by_text("Figures that leave aftershocks out").tap()
    expect(page.locator(".aside-figures .caution")).to_contain_text("No sign of safety")
    assert serious_faults(page) == []

    listing = site.json("advisories", "mojave", active=True)
    [shock] = listing["advisories"]
    small = shock | {
        "event_id": "small",
        "place": "Mojave",
        "mainshock": shock["mainshock"] | {"magnitude": 5},
    }
    page.route("**/advisories?*", lambda route: route.fulfill(json=listing | {"advisories": [small, shock]}))
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator(".above")).to_contain_text("Also in the last 24 hoursM5.0Mojave")

    page.route("**/advisories?*", lambda route: route.fulfill(status=200, body="broken"))
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator(".lead-answer .failure")).to_contain_text("may be out of date")
    expect(page.locator("h1")).to_have_text(HEADLINE)


def test_after_a_day_the_keyboard_reaches_a_town_and_the_advisory_which_prints_on_one_page(visit, replay):
    site = replay(DAY)
    page, advisory = settled(visit(on=site, color_scheme="dark")), site.json(f"advisories/{SHOCK}", "mojave")
    onward = page.get_by_role("link", name="The full advisory")
    for _ in range(20):
        page.keyboard.press("Tab")
        if onward.evaluate("link => link === document.activeElement"):
            break
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{site.url}/{PAGE}")
    expect_outlook(settled(page), advisory)
    assert page.title().startswith("M7.1, 18 km NNE of Ridgecrest")

    m4 = page.locator("#table-magnitudes tbody tr", has_text="M4+")
    expect(m4.locator("td").first).to_have_text(str(advisory["observations"][1]["count"]))
    expect(page.locator("#table-magnitudes tbody tr").last.locator(".value")).to_have_text(
        [chance_in_words(period["above_mainshock"]["probability"]) for period in advisory["periods"]]
    )
    expect(page.locator("#table-changes tbody th")).to_have_text(["After 2 minutes", "Now"])
    expect(page.locator("path.band.ahead, path.line.observed")).to_have_count(2)
    page.get_by_label("Size").select_option("M6+")
    none = round(100 * (1 - advisory["periods"][1]["magnitudes"][3]["probability"]))
    expect(page.locator(".spread")).to_contain_text("M6+ aftershocks")
    label = page.locator(".spread svg").get_attribute("aria-label")
    assert re.search(rf"M6\+.* 0: {none}%", label)
    assert sum(map(int, re.findall(r" (\d+)%", label))) == pytest.approx(100, abs=2)
    with page.expect_download() as download:
        page.get_by_role("link", name="USGS format").click()
    assert b'"aboveMainshockMag"' in download.value.path().read_bytes()

    page.get_by_role("combobox", name="Find your town").press_sequentially("ridgecrest")
    expect(page.get_by_role("option", name="Ridgecrest")).to_contain_text(["California", "Florida"])
    assert serious_faults(page) == []
    for key in ("ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    levels = site.json("shaking", "mojave", latitude=35.62, longitude=-117.67, days=7)["levels"]
    for level in levels[0], levels[2]:
        expect_chance(
            page, f"shaking-{level['intensity']}", level["probability"], level["baseline_probability"]
        )
    expect(page.locator("[data-target=near]")).to_have_count(0)  # the advisory speaks instead
    expect(page.locator(".near")).to_contain_text("There is no site term")
    expect(page.locator(".legend")).to_contain_text("Chance of damaging shaking (intensity VI+) in 7 days")

    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", settled(page).pdf(format=paper))) == 1
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_the_colours_show_structure_on_a_quiet_day_after_the_shock_and_for_shaking(visit, replay):
    page = visit("?view=map&date=2019-07-01", on=replay(DAY))
    for _ in ("quiet", "after"):
        width = int(settled(page).locator(".map-pane").bounding_box()["width"])
        greens = {colour[1] // 20 for x in range(0, width, 20) if (colour := cell_colour(page, x, 270))}
        assert len(greens) >= 3
        page.get_by_role("link", name="Map", exact=True).click()

    rates = (
        replay(DAY).json("rate-map", "mojave")["rates"],
        replay(DAY).json("rate-map", "mojave", model="smoothed")["rates"],
    )
    place = """async ([rates, usual]) => {
        const { positionOn, rateScale } = await import("./static/js/map/colours.js");
        const [peak, typical] = [Math.max(...rates), Math.max(...usual) / 10];
        const [today, quiet] = [rateScale(rates, usual), rateScale(usual, usual)];
        const pairs = [[today, peak], [today, peak / 10], [today, typical], [quiet, typical]];
        return pairs.map(pair => positionOn(...pair));
    }"""
    peak, tenth, typical, typical_when_quiet = page.evaluate(place, rates)
    assert 1 >= peak > tenth + 0.08
    assert typical == typical_when_quiet

    settled(page).get_by_label("Shaking", exact=True).click()
    colours = []
    for name, intensity in (("Damaging shaking", 6), ("Felt shaking", 4)):
        page.get_by_label(name, exact=True).click()
        expect(page.locator(".ramp-title")).to_contain_text(name.lower())
        highest = replay(DAY).json("shaking-map", "mojave", intensity=intensity)["highest"]
        expect(settled(page).locator(".total b")).to_have_text(chance_in_words(highest))
        colours.append([sum(cell_colour(page, width // 2, y)) for y in (270, 500)])
    assert all(near < far - 100 for near, far in colours)  # darker is likelier


def test_after_a_month_the_advisory_fits_a_phone_and_a_foreshock_points_to_it(visit, replay):
    site = replay(MONTH)
    page = settled(visit(PAGE.replace(SHOCK, "ci38443183"), on=site, **RESIDENT))
    expect(page.locator(".caution").first).to_contain_text("A larger earthquake has followed")
    page.get_by_role("link", name="the advisory that holds now").tap()
    expect(page.locator("h1")).to_have_text(HEADLINE)
    expect(page.locator(".outlook-title")).to_contain_text("In the next 30 days")
    expect_outlook(settled(page), site.json(f"advisories/{SHOCK}", "mojave"))
    expect(page.locator("path.band.before")).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.get_by_role("link", name="All advisories").tap()
    expect(settled(page).locator(".sequences li", has_text="M6.4")).to_contain_text("Superseded")


def test_the_worlds_front_page_maps_and_lists_the_active_sequences(visit, replay):
    site = replay(MONTH, "world")
    page = settled(visit("?region=world", on=site, color_scheme="dark"))
    active = site.json("advisories", "world", active=True, limit=1000)["advisories"]
    expect(page.locator(".lead")).to_contain_text(f"{len(active)} sequences")
    listed = page.locator(".sequences li")
    expect(listed.filter(has_text="Ridgecrest, United States")).to_contain_text("M7.1")
    expect(page.locator(".sequence-pin")).to_have_count(listed.count())
    assert serious_faults(page) == []

    find_town(page, "Bakersfield")
    expect(listed.first).to_contain_text(re.compile(r"Ridgecrest.*140 km away"))
    page.locator(".sequence-pin", has_text="7.1").first.click()
    expect(page.locator("h1")).to_have_text(HEADLINE)
    assert query(page)["region"] == "world"


def test_names_from_the_service_the_search_box_and_the_address_stay_text(visit, replay):
    def renamed(route):
        reply = route.fetch()
        route.fulfill(response=reply, body=reply.text().replace("Ridgecrest", MARKUP))

    site = replay(MONTH)
    page = visit("healthz", on=site, failing=True)
    page.route(re.compile("/v1/.*(places|outlines|advisories)"), renamed)
    page.goto(f"{site.url}/?place=36.2,-117.9&town=<b>Home</b>")
    expect(page.locator("h1")).to_contain_text(MARKUP)
    expect(settled(page).locator(".town", has_text=MARKUP)).to_have_count(1)
    expect(page.locator(".near")).to_contain_text("<b>Home</b>")
    box = page.get_by_role("combobox", name="Find your town")
    box.fill("ridgecrest")
    expect(page.locator("#towns li").first).to_contain_text(MARKUP)
    box.fill(MARKUP)
    expect(page.locator(".search-status")).to_contain_text(f"No town called “{MARKUP}”")
    expect(page.locator("main img")).to_have_count(0)
