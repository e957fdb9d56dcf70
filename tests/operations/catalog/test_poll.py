"""A poll keeps what it has fetched, and spares the service."""

from datetime import timedelta

import pytest

from app.errors import SourceFailed
from app.operations.status import describe_region
from app.seismicity.times import iso, to_days
from tests.support.event_service_answers import as_time


@pytest.fixture
def polled(local):
    for name, days in (("recent", 3), ("old", 400), ("older", 700)):
        local.agency.add(name, local.ago(days=days), 35, -117, 4.5, updated=local.ago(days=days))
    local.sync()
    local.agency.requests.clear()
    return local


@pytest.mark.parametrize("fault", [400, 500, "html"])
def test_a_failed_search_for_deletions_keeps_the_new_events_and_is_made_up_for(polled, fault):
    polled.agency.add("large", polled.clock(), 38, -117, 7.0)
    polled.agency.delete("recent")
    polled.agency.delete("old")
    polled.configure(polled._text + 'fdsn_dialect = "usgs"')
    polled.agency.fail(fault, None, when=lambda query: "includedeleted" in query)
    assert polled.poll().added == 1
    assert polled.snapshot().history.through_days == to_days(polled.clock())
    assert "deletions" in describe_region(polled.service, polled.config).warnings[0]
    polled.poll(hours=3)
    polled.agency.clear_faults()
    assert polled.poll(hours=3).removed == 2
    assert list(polled.magnitudes()) == ["older", "large"]
    assert "deletions" not in "".join(describe_region(polled.service, polled.config).warnings)


def test_comcat_searches_the_history_once_and_still_finds_old_changes(polled):
    polled.agency.revise("old", magnitude=4.9)
    polled.agency.delete("older")
    polled.poll()
    queries = [request.query for request in polled.agency.requests]
    wide = [q for q in queries if as_time(q["endtime"]) - as_time(q["starttime"]) > timedelta(31)]
    assert (len(wide), polled.magnitudes()) == (1, {"old": 4.9, "recent": 4.5})


def test_a_long_retry_after_holds_at_the_next_poll_and_after_a_restart(polled):
    polled.agency.fail(429, retry_after=1800)
    with pytest.raises(SourceFailed, match="HTTP 429"):
        polled.poll()
    until = iso(polled.ago(minutes=-30))[:16]
    polled.configure()
    with pytest.raises(SourceFailed, match=f"not to be called again before {until}"):
        polled.poll(minutes=29)
    assert len(polled.agency.requests) == 1
    polled.poll(minutes=2)
    assert polled.snapshot().history.through_days == to_days(polled.clock())
