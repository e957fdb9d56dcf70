"""Each view and state of the dashboard, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.wording import chance_in_words
from app.operations.runtime.sync_once import sync_once
from app.store import documents
from tests.support.page import (
    PHONE,
    cell_colour,
    expect_chance,
    find_town,
    picture,
    point,
    query,
    serious_faults,
    settled,
)
from tests.support.running import eventually
from tests.support.world import NOW, make_service

pytestmark = pytest.mark.xdist_group("web")

POLL_MS = 31_000


def expect_forecast(page, forecast):
    for answer in (forecast["all_earthquakes"], forecast):
        first = answer["horizons"][0]
        expect_chance(page, answer["target"], first["probability"], first["usual_probability"])


def first_column(page, table):
    return [text.split()[0] for text in page.locator(f"#table-{table} tbody th").all_inner_texts()]


def test_today_leads_with_any_earthquake_beside_the_mainshock_chance(visit, site):
    page, forecast = settled(visit()), site.json("forecast")
    expect(page.locator("h1")).to_have_text("An earthquake is much more likely than usual")
    expect(page.locator(".chance-title")).to_have_text(["Any earthquake", "A new mainshock"])
    expect_forecast(page, forecast)
    expect(page.locator(".chance .tag")).to_have_text(["Well above usual", "Not the whole risk"])
    expect(page.locator("#table-horizons tbody tr").nth(1).locator(".value")).to_have_text(
        [chance_in_words(horizon["probability"]) for horizon in forecast["horizons"]]
    )
    zones = site.json("forecast", model="hmm-quadrants")["horizons"][0]["zones"]
    expect(page.locator("#table-zones td:nth-child(2)")).to_have_text(
        [
            f"{chance_in_words(zone['probability'])}usually {chance_in_words(zone['usual_probability'])}"
            for zone in zones
        ]
    )
    expect(page.locator(".facts")).to_contain_text(f"{forecast['waiting_time']['mean_days']:.0f} days")
    expect(page.locator(".quakes li", has_text="M6.6")).to_contain_text("20 hours ago")
    expect(page.locator(".strip")).to_contain_text("Not a prediction or an official warning")
    expect(page.locator("#freshness")).to_have_text("Up to date: earthquakes to 15 Jun 2024, 12:00 UTC")
    expect(page.locator(".notice")).to_have_count(0)

    find_town(page, "los ang")
    expect(page.locator(".place-name")).to_have_text("Los Angeles")
    page.locator(".focus a").click()
    assert point(page, "place") == pytest.approx((36.2, -117.8), abs=0.5)

    chances = [0, 9e-7, 1e-6, 0.0025, 0.00123, 0.0099, 0.01, 0.114, 0.99, 0.991, 1]
    words = page.evaluate("async all => all.map((await import('./static/js/words.js')).chance)", chances)
    assert words == [chance_in_words(each) for each in chances]


def test_a_past_map_says_so_above_its_numbers(visit):
    page = settled(visit("?view=map&date=2024-06-01&place=36,-117"))
    notice = page.locator(".caution", has_text="This is the map of 1 Jun 2024")
    assert notice.bounding_box()["y"] < page.locator(".map-pane").bounding_box()["y"]
    page.get_by_text("Show the present one").click()
    expect(notice).to_have_count(0)


def test_the_map_follows_its_choices_and_a_click_gives_the_chance_nearby(visit, site):
    page = settled(visit("?view=map"))
    expect(page.locator(".credit")).to_contain_text("Natural Earth")
    pictures = [picture(page)]
    for choice in ("Ratio to usual", "Recent earthquakes", "Long-term hotspots"):
        page.get_by_label(choice).click()
        pictures.append(picture(settled(page)))
    assert len(set(pictures)) == 4
    expect(page.locator(".legend")).to_contain_text("multiple of the usual rate")
    expect(page.locator(".legend")).to_contain_text(f"{site.json('hotspots')['hotspot_count']} long-term")

    for choice in ("5 days", "5+"):
        settled(page).get_by_label(choice, exact=True).click()
    settled(page).locator(".map-pane").click()
    latitude, longitude = point(page, "place")
    assert (latitude, longitude) == pytest.approx((36.06, -117), abs=0.03)
    near = site.json("probability", latitude=latitude, longitude=longitude, days=5, min_magnitude=5)
    expect_chance(page, "near", near["probability"], near["baseline_probability"])

    page.reload()
    expect_chance(settled(page), "near", near["probability"], near["baseline_probability"])
    expect(page.get_by_label("Ratio to usual")).to_be_checked()
    page.get_by_label("Model").select_option("smoothed")
    expect_chance(page, "near", near["baseline_probability"], near["baseline_probability"])
    expect(page.locator(".map-near .tag")).to_have_text(["Ignores recent earthquakes"] * 3)
    page.go_back()
    expect(page.get_by_label("Model")).to_have_value("hmm-quadrants")
    page.locator(".map-pane").click(position={"x": 5, "y": 200})
    expect(page.locator(".map-near")).to_contain_text("lies outside Valley")


def test_the_map_moves_by_mouse_and_by_keyboard_from_the_globe_to_a_town(visit):
    page = settled(visit("?view=map"))
    pane, towns = page.locator(".map-pane"), page.locator(".town")
    pane.hover()
    box = pane.bounding_box()
    page.mouse.wheel(0, -200)
    expect(page).to_have_url(re.compile(r"zoom=[1-9]"))
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 150, box["y"] + box["height"] / 2 + 100, steps=3)
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"centre=36\.[2-9]\d,-11(7\.[2-9]|8)"))
    assert "place" not in query(page)

    pane.focus()
    page.keyboard.press("Home")
    assert "zoom" not in query(page)
    page.keyboard.press("+")
    expect(page).to_have_url(re.compile("zoom=2$"))
    page.keyboard.press("ArrowDown")
    expect(page).to_have_url(re.compile(r"centre=35\."))
    page.keyboard.press("Enter")
    assert point(page, "place") == point(page, "centre")

    find_town(page, "Inyokern")
    expect(towns.filter(has_text="Searles Valley")).to_be_visible()
    expect(towns.filter(has_text="Los Angeles")).to_have_count(0)
    page.goto(re.sub("zoom=[^&]*", "zoom=1e-9", page.url))
    expect(towns.filter(has_text="London")).to_be_visible()
    expect(towns.filter(has_text="Sydney")).to_be_visible()


def test_a_region_across_180_degrees_is_one_map_and_its_title_is_only_text(visit, site):
    page = settled(visit("?view=map"))
    page.get_by_label("Region", exact=True).select_option("dateline")
    expect(page.locator(".eyebrow")).to_have_text("<img src=x> Dateline")
    box = settled(page).locator(".map-pane").bounding_box()
    assert cell_colour(page, 3, 200) is None
    for offset, side in ((-120, 1), (120, -1)):
        x = box["width"] / 2 + offset
        assert cell_colour(page, x, 200)
        page.locator(".map-pane").click(position={"x": x, "y": 200})
        latitude, longitude = point(page, "place")
        assert 177 < side * longitude < 180
        near = site.json("probability", "dateline", latitude=latitude, longitude=longitude)
        expect(page.locator("[data-target=near] .chance-value")).to_have_text(
            chance_in_words(near["probability"])
        )

    page.get_by_role("link", name="Track record").click()
    expect(page.locator("main")).to_contain_text("There is no track record yet")
    page.get_by_role("link", name="Archive").click()
    expect(page.locator("main")).to_contain_text("Nothing has been published yet")


def test_history_steps_through_a_sequence_with_each_days_forecast_and_map(visit, site):
    page = settled(visit("?view=history&span=30"))
    page.get_by_label("Go to a large earthquake").select_option(label="14 Jun 2024, M6.6")
    expect(page.locator(".day h2")).to_have_text("The forecast of 14 Jun 2024")
    expect_forecast(settled(page), site.json("forecast", at="2024-06-14"))
    expect(page.locator(".followed .quakes li").first).to_contain_text("M6.6")
    expect(page.locator(".day")).to_contain_text("In sample")
    before = picture(page)

    page.get_by_label("Next day").press("Enter")
    expect(page.locator(".day h2")).to_have_text("The forecast of 15 Jun 2024")
    expect_forecast(settled(page), site.json("forecast", at="2024-06-15"))
    assert picture(page) != before
    expect(page.get_by_label("Next day")).to_be_focused()

    listed = site.json("events", start="2024-05-17", end="2024-06-16", min_magnitude=4)["events"]
    expect(page.locator("g.event")).to_have_count(len(listed))
    expect(page.locator("path.line")).to_have_count(2)
    expect(page.locator("rect.state").first).to_be_attached()
    page.locator(".chart").first.click(position={"x": 46, "y": 50})
    assert query(page)["date"] == "2024-05-17"
    page.get_by_label("Day", exact=True).fill("2020-02-29")
    expect(page.locator(".day h2")).to_have_text("The forecast of 29 Feb 2020")
    expect(settled(page).locator(".range")).to_contain_text("14 Feb 2020 to 14 Mar 2020")


def test_the_track_record_is_labelled_and_keeps_targets_apart(visit, site):
    page = settled(visit("?view=record"))
    expect(page.locator(".caution")).to_contain_text("Retrospective. These forecasts were never issued")
    assert set(first_column(page, "timing-gain")) == {"hmm-all", "smoothed"}
    page.get_by_label("A new mainshock", exact=True).click()
    assert set(first_column(settled(page), "timing-gain")) == {"hmm-2", "hmm-quadrants"}

    record = next(each for each in site.json("scores")["records"] if each["source"] == "backtest")
    models = {each["model"]: each for each in record["models"]}
    maps = models["hmm-quadrants"]["maps"]
    expect(page.locator("#table-map-gain b")).to_have_text(
        f"{maps['gain']['per_event']:+.2f}".replace("-", "−")
    )
    tests = [test for name, test in maps.items() if name.endswith("_test") and test]
    expect(page.locator("#table-csep tr", has_text="hmm-quadrants").locator(".tag")).to_contain_text(
        ["Pass" if test["passed"] else "Fail" for test in tests]
    )
    expect(page.locator("#table-counts tr", has_text="hmm-quadrants").locator("b")).to_have_text(
        [f"{each['coverage']:.1%}" for each in models["hmm-quadrants"]["counts"][0]["ranges"]]
    )
    groups = models["hmm-2"]["timing"]["horizons"][0]["reliability"]
    expect(page.locator("g.estimate")).to_have_count(len(groups))

    page.get_by_label("Record", exact=True).select_option("late_in_sample")
    expect(page.locator(".caution").first).to_contain_text("these scores prove nothing")


def test_the_archive_offers_every_format_and_explains_every_model(visit, site):
    page = settled(visit("?view=archive"))
    expect(page.locator(".publication h2")).to_have_text("13 Jun 2024")
    page.get_by_role("button", name="12 Jun 2024").click()
    publication = site.json("publications/2024-06-12")
    expect(page.locator(".hash")).to_contain_text(publication["content_hash"])
    offered = page.locator(".downloads a").evaluate_all("links => links.map(link => link.pathname)")
    assert sorted(offered) == sorted(link for each in publication["maps"] for link in each["links"].values())
    with page.expect_download() as download:
        page.get_by_label("smoothed map as CSV").click()
    assert download.value.path().read_text().startswith("longitude,latitude")
    page.get_by_label("Up to").fill("2024-06-12")
    page.get_by_label("Up to").press("Enter")
    expect(page.locator(".days button")).to_have_text(["12 Jun 2024Late"])
    for model in site.json("models")["models"]:
        expect(page.locator(".model", has_text=model["description"]).locator("h4")).to_have_text(
            model["name"]
        )


def test_every_view_is_accessible_and_fits_a_phone_and_the_map_answers_to_touch(visit):
    page = visit(color_scheme="dark", **PHONE)
    for view in ("Today", "History", "Track record", "Archive", "Map"):
        page.get_by_role("link", name=view, exact=True).tap()
        expect(page).to_have_title(f"{view} · Valley · Quakecast")
        assert settled(page).evaluate("document.documentElement.scrollWidth") <= 360, view
        assert serious_faults(page) == [], view

    box, touch = page.locator(".map-pane").bounding_box(), page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60), ("touchEnd", 0)):
        fingers = [{"x": 180 + side * reach, "y": box["y"] + 150} for side in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(page).to_have_url(re.compile("zoom=(2|1.9)"))
    page.locator(".map-pane").tap()
    expect(page.locator(".map-near .chance").first).to_be_in_viewport()

    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    dark = picture(page)
    page.get_by_label("Dark theme").tap()
    assert picture(page) != dark
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "light")


def test_a_mangled_address_falls_back_to_the_defaults(visit):
    nonsense = "region=atlantis&model=x&days=-1&magnitude=99&date=2024-02-31&place=a,b&zoom=x&centre=1"
    page = settled(visit(f"?view=map&{nonsense}"))
    expect(page.locator(".notice")).to_contain_text("There is no region “atlantis” here, so Valley is shown")
    expect(page.get_by_label("24 hours", exact=True)).to_be_checked()
    page.goto(page.url.replace("view=map", "view=history&span=30"))
    expect(settled(page).locator(".day h2")).to_have_text("The forecast of 15 Jun 2024")


def test_the_page_refreshes_itself_conditionally_and_turns_stale(visit, site):
    page = settled(visit(clock=True))
    with page.expect_response("**/valley/forecast") as again:
        page.clock.fast_forward(POLL_MS)
    assert again.value.request.headers["if-none-match"]
    assert again.value.status == 304

    try:
        site.service.clock.advance(hours=3)
        page.clock.fast_forward(POLL_MS)
        expect(page.locator(".notice.stale")).to_contain_text("No earthquakes are known after 15 Jun 2024")
        expect(page.locator("h1")).to_have_text("This forecast is out of date")
        expect(page.locator(".chance .tag")).to_have_text(["Out of date"] * 2)
        expect(page.locator(".stage")).to_have_attribute("data-stamp", "Out of date")
    finally:
        site.service.clock.now = NOW


def test_loading_failure_and_lost_contact_are_unmistakable(visit):
    page, held = settled(visit(failing=True, clock=True)), []
    page.context.set_offline(True)
    expect(page.locator(".notice.lost")).to_contain_text("may be out of date")
    expect(page.locator("#freshness")).to_have_text("Not connected")
    expect(page.locator(".lead-answer .panel-body")).to_have_css("filter", "grayscale(1)")
    expect(page.locator(".chance .tag").first).to_be_hidden()
    page.context.set_offline(False)
    expect(page.locator(".notice")).to_have_count(0)

    page.route("**/valley/forecast", lambda route: route.fulfill(status=500, json={"detail": "It broke."}))
    page.clock.fast_forward(POLL_MS)
    expect(page.locator(".lead-answer .failure")).to_have_text(
        "Could not update the forecast, so this may be out of date. It broke."
    )
    page.route("**/scores", lambda route: held.append(route))
    page.get_by_role("link", name="Track record").click()
    eventually(lambda: page.locator(".loading").inner_text() == "Loading the track record…" and held)
    held[0].fulfill(status=502, body="Bad gateway")
    expect(page.locator(".failure")).to_contain_text("Could not load the track record")


def test_a_forecast_without_aftershocks_shows_its_warning(visit, site):
    page = visit("healthz", failing=True)
    forecast = site.json("forecast") | {
        "all_earthquakes": None,
        "warnings": ["Aftershocks are <b>not</b> given."],
    }
    page.route("**/valley/forecast", lambda route: route.fulfill(json=forecast))
    page.goto(site.url)
    expect(settled(page).locator(".chance-title")).to_have_text(["A new mainshock"])
    expect(page.locator("h1")).to_contain_text("A new mainshock is")
    expect(page.locator(".caution")).to_have_text("Warning. Aftershocks are <b>not</b> given.")


def test_two_models_that_contradict_each_other_are_explained(visit, site):
    page, forecast = visit("healthz", failing=True), site.json("forecast")
    forecast["all_earthquakes"]["horizons"][0]["probability"] = 0.01
    page.route("**/valley/forecast", lambda route: route.fulfill(json=forecast))
    page.goto(site.url)
    expect(settled(page).locator(".explain").first).to_contain_text("The two models disagree")


def test_a_region_that_is_not_ready_shows_its_progress(visit, site):
    page, empty = visit("?region=empty", clock=True), site.service.region("empty")
    expect(page.locator("main")).to_contain_text("empty has no catalogue yet")
    with site.service.write(empty) as connection:
        documents.change(connection, "empty", "sync", {"backfill": {"done": 3, "total": 12}})
    page.clock.fast_forward(POLL_MS)
    expect(page.locator("progress")).to_have_js_property("position", 0.25)
    expect(page.locator(".chance")).to_have_count(0)


def test_offline_the_demo_opens_and_says_why(visit, serving, tmp_path):
    service = make_service(tmp_path)
    service.clock.now = NOW.replace(year=1997)
    demo = service.region("demo")
    sync_once(service, demo)
    assert not fit_models(service, demo, ["hmm-2"])
    with serving(service) as offline:
        page = settled(visit(on=offline))
        expect(page.locator(".notice.simulated")).to_contain_text("Nothing here is real")
        expect(page.locator(".notice.info")).to_contain_text("valley has no catalogue yet")
        expect(page.locator("h1")).to_contain_text("Simulation")
        page.goto(f"{offline.url}/healthz")  # so that it stops asking


def test_the_api_reference_loads_nothing_from_other_hosts(visit):
    expect(visit("docs").get_by_text("/v1/regions/{region}/forecast")).to_be_visible()
