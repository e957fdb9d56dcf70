"""How the dashboard's files are served."""

import os
import re
from urllib.parse import urljoin

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from app.web import add_dashboard
from app.web.assets import find_assets, reply_with

pytestmark = pytest.mark.xdist_group("web")


@pytest.fixture(scope="module")
def client():
    app = FastAPI()
    add_dashboard(app)
    return TestClient(app)


def test_the_page_allows_no_other_host(client):
    reply = client.get("/")
    assert reply.headers["content-type"].startswith("text/html")
    rules = dict(rule.split(maxsplit=1) for rule in reply.headers["content-security-policy"].split(";"))
    assert rules.pop("default-src") == "'none'"
    assert rules.pop("require-trusted-types-for") == "'script'"
    assert set(rules.values()) == {"'self'", "'none'"}


def test_every_file_is_reached_from_the_page_and_served(client):
    waiting, seen = ["/"], set()
    while waiting:
        seen.add(path := waiting.pop())
        reply = client.get(path)
        assert reply.status_code == 200, path
        if not path.endswith(".otf"):
            names = re.findall(r'"((?:static|\.\.?)/[\w./-]+\.(?:js|css|svg|otf))"', reply.text)
            waiting += {urljoin(path, name) for name in names} - seen
    assert seen - {"/"} == {f"/static/{name}" for name in find_assets()}


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [("gzip, br", "gzip"), ("gzip;q=0.5", "gzip"), ("gzip;q=0", None), ("identity", None)],
)
def test_files_are_compressed_for_clients_that_accept_it(client, accepted, encoding):
    reply = client.get("/static/js/main.js", headers={"Accept-Encoding": accepted})
    assert reply.headers.get("content-encoding") == encoding
    assert reply.headers["content-type"].startswith("text/javascript")
    assert reply.content == find_assets()["js/main.js"].read_bytes()


def test_a_file_is_revalidated_and_an_upgrade_shows_at_once(tmp_path):
    path = tmp_path / "main.js"
    path.write_text("old")
    first = reply_with(path, {})
    asked = {"if-none-match": first.headers["etag"]}
    assert first.headers["cache-control"] == "no-cache"
    assert reply_with(path, asked).status_code == 304

    path.write_text("new")
    os.utime(path, (1, 1))
    assert reply_with(path, asked).body == b"new"


@pytest.mark.parametrize("name", ["missing.js", "js", "%2E%2E/assets.py", "fonts/LICENSE.txt"])
def test_nothing_else_is_served(client, name):
    assert client.get(f"/static/{name}").status_code == 404
