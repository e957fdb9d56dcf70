from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.publishing.publish import publish
from tests.support.event_service import FakeEventService
from tests.support.site import Site
from tests.support.world import Clock


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A fitted region with one publication, and a client of its routes."""
    clock = Clock()
    with (
        FakeEventService(clock=clock) as agency,
        closing(Site(tmp_path_factory.mktemp("api"), clock, agency)) as site,
    ):
        site.fitted(["hmm-2", "hmm-east-west", "hmm-quadrants", "clustering", "etas"])
        site.configure(costly_per_minute=1_000_000)
        publish(site.service, site.config)
        site.app = create_app(site.service)
        with TestClient(site.app) as site.client:
            yield site
