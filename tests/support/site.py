"""A service in this process, with short names for what tests do to it."""

import itertools
from contextlib import closing
from datetime import timedelta
from unittest import mock

import pytest

from app.operations.catalog.events import EventFilter, list_events
from app.operations.catalog.file_spans import Completeness
from app.operations.catalog.import_files import import_files
from app.operations.catalog.sync import Sync, open_source
from app.operations.forecasting.context import context_at
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.forecast import forecast
from app.operations.runtime.sync_once import sync_once
from tests.support.event_service import FakeEventService
from tests.support.world import COLUMNS, Clock, make_service, quakes, region_table, write_csv

__all__ = ["local", "site"]


class Site:
    def __init__(self, folder, clock, agency, database_url=None):
        self.folder, self.clock, self.agency = folder, clock, agency
        self._settings = {"fdsn_url": agency.url} | ({"database_url": database_url} if database_url else {})
        self._files, self.service = itertools.count(), None
        self.configure(region_table(start="2022-01-01"))

    def configure(self, text=None, **settings):
        """Restart, with a new configuration if one is given."""
        self.close()
        self._text = text or self._text
        self.service = make_service(self.folder, self._text, self.clock, **self._settings | settings)
        self.config = next(iter(self.service.config.regions.values()))

    def close(self):
        if self.service:
            self.service.close()

    def ago(self, **span):
        return self.clock() - timedelta(**span)

    def file(self, rows, columns=COLUMNS):
        return write_csv(self.folder / f"file{next(self._files)}.csv", rows, columns)

    def load(self, *files, ignore_ids=False, **stated):
        paths = [self.file(each) if isinstance(each, list) else each for each in files]
        return import_files(self.service, self.config, paths, Completeness(**stated), ignore_ids=ignore_ids)

    def fitted(self, models=("hmm-2",), extra="", **keys):
        """Twelve years of events up to now, and fits. Returns the rows."""
        rows = quakes(self.clock(), west=keys.get("west", -120))
        self.configure(region_table(start="2012-07-01", models=models, **keys) + extra)
        self.load(rows, through=self.clock())
        with mock.patch("app.models.hmm.fitting.BOOTSTRAP_REPLICATES", 10):  # most of the cost of a fit
            assert not fit_models(self.service, self.config)
        return rows

    def sync(self, whole=False):
        return sync_once(self.service, self.config, whole)

    def poll(self, **later):
        """A minute later, or as much as is said, and without reconciling."""
        self.clock.advance(**later or {"minutes": 1})
        sync = Sync(self.service, self.config, open_source(self.service, self.config))
        try:
            sync.run()
        finally:
            sync.source.close()
        return sync.tally

    def snapshot(self):
        return self.service.snapshot(self.config)

    def events(self, at=None, **wanted):
        return list_events(self.service, self.config, EventFilter(**wanted), at, 20_000).events

    def magnitudes(self, at=None):
        return {event.id: event.magnitude for event in self.events(at)}

    def context(self, at=None):
        return context_at(self.service, self.config, at)

    def forecast(self, model=None, at=None, **more):
        return forecast(self.context(at), model, **more)


@pytest.fixture
def site(tmp_path, database_url):
    """An empty service on each kind of database, with a stopped clock and an event service of its own."""
    clock = Clock()
    with (
        FakeEventService(clock=clock) as agency,
        closing(Site(tmp_path, clock, agency, database_url)) as site,
    ):
        yield site


@pytest.fixture
def local(tmp_path):
    """The same on SQLite alone, for what does not depend on the database."""
    clock = Clock()
    with FakeEventService(clock=clock) as agency, closing(Site(tmp_path, clock, agency)) as site:
        yield site
