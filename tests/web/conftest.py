"""A running service with three small regions, and a Chromium that reports what a page must never do."""

import os
import shutil
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date, timedelta

import httpx
import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from app.api.main import create_app
from app.operations.catalog.file_spans import Completeness
from app.operations.catalog.import_files import import_files
from app.operations.evaluation.scores import make_retrospective
from app.operations.forecasting.fit import fit_models
from app.operations.publishing.publish import publish
from app.operations.service import Service
from tests.support.running import eventually, free_port
from tests.support.world import NOW, make_service, quakes, region_table, write_csv

PATIENCE_MS = 90_000  # only keeps a broken test from hanging
DESKTOP = {"viewport": {"width": 1280, "height": 900}, "reduced_motion": "reduce", "timezone_id": "UTC"}
QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@dataclass
class Site:
    url: str
    service: Service
    client: httpx.Client

    def json(self, route, region="valley", **query):
        return self.client.get(f"/v1/regions/{region}/{route}", params=query).raise_for_status().json()


@contextmanager
def _serving(service):
    port = free_port()
    server = uvicorn.Server(uvicorn.Config(create_app(service), port=port, log_config=None))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        eventually(lambda: server.started or not thread.is_alive(), what="the server")
        url = f"http://127.0.0.1:{port}"
        with httpx.Client(base_url=url, timeout=PATIENCE_MS / 1000, trust_env=False) as client:
            yield Site(url, service, client)
    finally:
        server.should_exit = True
        thread.join(30)


@pytest.fixture(scope="session")
def serving():
    """`with serving(service) as site`."""
    return _serving


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """`dateline` lies across 180°, and `empty` has no catalogue.

    `valley` had an M6.6 on 14 June 2024, which is below its trigger for advisories.
    """
    folder = tmp_path_factory.mktemp("site")
    config = (
        region_table(
            "valley",
            title="Valley",
            models=("hmm-2", "hmm-quadrants", "smoothed", "hmm-all"),
            advisory_min_magnitude=7,
        )
        + region_table("dateline", west=177, title="<img src=x> Dateline")
        + region_table("empty", title="Empty")
    )
    service = make_service(folder, config, retrospective_years=0.5)
    shock = (NOW - timedelta(hours=20), 36.2, -117.8, 8.0, 6.6, "shock")
    catalogues = {"valley": sorted([*quakes(), shock]), "dateline": quakes(west=177, prefix="dl")}
    for name, rows in catalogues.items():
        region = service.region(name)
        import_files(service, region, [write_csv(folder / f"{name}.csv", rows)], Completeness(through=NOW))
        assert not fit_models(service, region)
    valley = service.region("valley")
    make_retrospective(service, valley)
    for day in (12, 13):
        publish(service, valley, date(2024, 6, day))
    with _serving(service) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright holds this thread's event loop, which other tests need."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no `chromium` on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def tabs(browser):
    """Open pages by their options. A new one costs as much as loading the dashboard, so tests share them."""
    return {}


@pytest.fixture
def visit(browser, tabs, request):
    """Opens an address. A console error or a request to another host fails the test.

    With `failing`, the browser may report requests that failed. With `clock`, the test moves the page's time.
    """
    problems = []

    def visit(address="", on=None, failing=False, clock=False, color_scheme="light", **options):
        on, key = on or request.getfixturevalue("site"), repr((clock, options))
        if key not in tabs:
            tabs[key] = browser.new_page(**DESKTOP | options)
            tabs[key].set_default_timeout(PATIENCE_MS)
            if clock:
                tabs[key].clock.install()
        page = tabs[key]

        def heard(message):
            if message.type == "error" and not (failing and "Failed to load resource" in message.text):
                problems.append(f"{message.text} {message.location['url']}")

        def asked(request):
            if not request.url.startswith((f"{on.url}/", "data:")):
                problems.append(f"outside request: {request.url}")

        listeners = {
            "console": heard,
            "request": asked,
            "pageerror": lambda error: problems.append(error.stack),
        }
        for event, listener in listeners.items():
            page.on(event, listener)
        cleanup.callback(leave, page, listeners)
        page.emulate_media(color_scheme=color_scheme)
        page.goto(f"{on.url}/{address}")
        return page

    def leave(page, listeners):
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
        page.unroute_all(behavior="ignoreErrors")
        page.context.set_offline(False)
        page.evaluate("localStorage.clear()")
        page.goto("about:blank")

    with ExitStack() as cleanup:
        yield visit
    assert problems == []
