"""Whatever happens to the catalogue, what is kept current equals what is computed from scratch."""

import itertools
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy import event as sql_event

from app.models.registry import MODELS
from app.operations.catalog.ingest import Tally, record
from app.operations.forward_variables import advance_forward_variables
from app.seismicity.catalog import Catalog
from app.seismicity.claims import Claim
from app.seismicity.coverage import Span
from app.seismicity.event import Event
from app.seismicity.history import History
from app.store import coverage, forward

changes = st.tuples(
    st.sampled_from(["insert", "late", "revise", "delete"]),
    st.integers(0, 10_000),
    st.sampled_from([35.0, 35.2, 35.4, 35.6, 37.0, 39.2, 45.0]),
    st.sampled_from([3.0, 3.7, 4.0, 4.0, 4.5, 5.0, 6.0, 6.8]),
)


def stored_trace(site, model):
    with site.service.read() as connection:
        return forward.load(connection, site.snapshot().fits[model][-1].id)


def report(site, *events):
    service, config, now = site.service, site.config, site.service.now_days()
    with service.write(config) as connection:
        record(
            connection, config, events, site.clock(), Tally(), from_service=True, is_news=lambda report: True
        )
        coverage.add(connection, config.name, config.footprint, Claim(Span(now - 30, now, 3.5), "file"))
    advance_forward_variables(service, config)


def test_any_sequence_of_changes_gives_the_labels_and_forecast_of_a_fresh_start(site):
    rows = site.fitted(["hmm-east-west"], triggered_days=1)
    truth = {row[5]: Event(*row) for row in rows}
    numbers = itertools.count()

    @settings(max_examples=12)
    @given(st.lists(st.lists(changes, min_size=1, max_size=3), min_size=1, max_size=4), st.booleans())
    def check(batches, restart):
        for batch in batches:
            site.clock.advance(hours=7)
            reports = []
            for action, pick, latitude, magnitude in batch:
                old = list(truth.values())[-1 - pick % 60]
                time = site.clock() - timedelta(minutes=1 + pick * (action == "late") * 100)
                reports.append(
                    {
                        "revise": replace(
                            old,
                            time=old.time - timedelta(minutes=pick),
                            latitude=latitude,
                            magnitude=magnitude,
                        ),
                        "delete": replace(old, deleted=True),
                    }.get(action)
                    or Event(time, latitude, -117, 8, magnitude, f"xx-new{next(numbers)}")
                )
                truth[reports[-1].id] = reports[-1]
            report(site, *reports)
        if restart:
            site.configure()

        now = site.context()
        afresh = History.of(site.config.region, Catalog.from_events(truth.values()), now.history.coverage)
        assert dict(zip(now.history.catalog.ids, now.history.mainshock, strict=True)) == dict(
            zip(afresh.catalog.ids, afresh.mainshock, strict=True)
        )
        model = MODELS["hmm-east-west"].load(site.config.region, now.fit("hmm-east-west").model.parameters())
        expected = model.outlook(afresh, now.at_days).zones(5)
        served = site.forecast("hmm-east-west").horizons[1].zones
        assert [zone.probability for zone in served] == [zone.probability for zone in expected]
        assert np.array_equal(stored_trace(site, "hmm-east-west").weights, model.trace(afresh).weights)

    check()


def test_an_append_writes_one_checkpoint_and_a_revision_rewinds_to_its_event(local):
    local.fitted()
    written = []

    @sql_event.listens_for(local.service.database.engine, "after_cursor_execute")
    def count(connection, cursor, statement, *more):
        if statement.startswith("INSERT INTO forward_variables"):
            written.append(cursor.rowcount)

    length = len(stored_trace(local, "hmm-2"))
    third_last = local.events(mainshocks=True, min_magnitude=4)[-3]
    report(local, Event(local.ago(seconds=1), 38.95, -114.05, 8, 4.0, "xx-new"))
    assert (written, len(stored_trace(local, "hmm-2"))) == ([1], length + 1)
    time = local.clock().fromisoformat(third_last.time) + timedelta(seconds=5)
    report(
        local, Event(time, third_last.latitude, third_last.longitude, 8, third_last.magnitude, third_last.id)
    )
    assert written == [1, 4]


def test_a_restart_resumes_from_the_stored_checkpoints(site, monkeypatch):
    site.fitted()
    before = site.forecast()
    site.configure()
    monkeypatch.setattr("app.models.hmm.trace.predict", lambda *_: pytest.fail("the filter ran again"))
    assert site.forecast() == before
