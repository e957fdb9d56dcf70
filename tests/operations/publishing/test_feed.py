from defusedxml.ElementTree import fromstring
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.publishing.publish import publish
from tests.support.world import quakes


def feed_id(site):
    feed = TestClient(create_app(site.service)).get("/v1/regions/valley/feed.atom")
    return fromstring(feed.content).findtext("{http://www.w3.org/2005/Atom}id")


def test_the_id_lasts_and_differs_between_installations(local, tmp_path):
    local.fitted(["poisson"])
    first = feed_id(local)
    publish(local.service, local.config)
    local.clock.advance(hours=1)
    local.load(quakes(local.clock(), years=1, prefix="later"), through=local.clock())
    local.configure()
    assert feed_id(local) == first

    local.configure(public_url="https://copy.example.org")
    copy = feed_id(local)
    local.configure(database_url=f"sqlite:///{tmp_path}/other.db")
    local.load(quakes(local.clock(), years=1), through=local.clock())
    assert len({first, copy, feed_id(local)}) == 3
