"""Reading and working the dashboard in a browser."""

import re
from urllib.parse import parse_qsl, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from app.operations.forecasting.wording import chance_in_words
from tests.support.running import eventually

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}

_BUSY = """() => !document.querySelector("main .panel") || [
    ...document.querySelectorAll(".panel[data-state=loading], .stage[data-base=loading]")
].some(part => part.checkVisibility())"""
_CELL_COLOUR = """(canvas, [x, y]) => {
    const [own, pane] = [canvas, canvas.closest(".map-pane")].map(each => each.getBoundingClientRect());
    return [...canvas.getContext("2d").getImageData(x + pane.x - own.x, y + pane.y - own.y, 1, 1).data];
}"""


def settled(page):
    """Waits until every part of the view has loaded, and checks that none failed."""
    eventually(lambda: not page.evaluate(_BUSY), what="the page to load")
    assert page.locator(".failure, .stage[data-base=failed]").all_inner_texts() == []
    return page


def query(page):
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query))


def point(page, name):
    expect(page).to_have_url(re.compile(f"[?&]{name}="))
    return tuple(map(float, query(page)[name].split(",")))


def expect_chance(page, target, probability, usual):
    card = page.locator(f".chance[data-target={target}]")
    expect(card.locator(".chance-value")).to_have_text(chance_in_words(probability))
    expect(card.locator(".chance-usual b")).to_have_text(chance_in_words(usual))


def find_town(page, text):
    """Takes the best match, by keyboard."""
    box = page.get_by_role("combobox", name="Find your town")
    box.fill(text)
    box.press("Enter")
    expect(page).to_have_url(re.compile("[?&]town="))


def picture(page):
    """All that the map draws over its base."""
    cells = page.locator("canvas.cells").evaluate("canvas => canvas.toDataURL()")
    return cells + page.locator(".leaflet-overlay-pane").inner_html()


def cell_colour(page, x, y):
    """Red, green and blue at a pixel of the map, or None where it has no cell."""
    *colour, opacity = page.locator("canvas.cells").evaluate(_CELL_COLOUR, [x, y])
    return tuple(colour) if opacity else None


def serious_faults(page):
    """What axe-core finds serious or critical."""
    found = Axe().run(page).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], node["html"]) for fault in serious for node in fault["nodes"]]
