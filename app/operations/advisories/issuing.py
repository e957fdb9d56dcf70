"""Issue a region's advisories: for each new earthquake, on the USGS's schedule, and when the facts change."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import orjson
from sqlalchemy import Connection

from app.config.regions import RegionConfig
from app.errors import PASSING_FAULTS, StoreUnavailable
from app.exports.encoding import to_json
from app.models.sequence import Sequence
from app.operations.advisories import numbers
from app.operations.advisories.answers import Advisory, Reason
from app.operations.advisories.compose import compose
from app.operations.advisories.evidence import Evidence
from app.operations.advisories.listing import Standing, standings
from app.operations.advisories.regional import advisers, evidence_of, why_unadvised, withdrawal
from app.operations.answers import earthquakes
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.operations.status import is_stale
from app.scoring.advisories.backtest import predict, usgs_method
from app.seismicity.advisory_times import next_issue_days
from app.seismicity.aftershock_zone import SEQUENCE_DAYS, SHADOW_DAYS, after, within
from app.seismicity.geodesy import Circle
from app.seismicity.times import MICROSECONDS_PER_DAY
from app.store import advisories, events
from app.store.advisories import StoredAdvisory
from app.store.events import Revision

log = logging.getLogger(__name__)

ROUTINE_PER_ROUND = 5
"""How many advisories of sequences over a day old one round issues, so that a backlog holds up no poll."""

_NOTABLE_DROP, _NOTABLE_MAGNITUDE = 1.0, 6.0
_LATE_COUNT, _LATE_SHARE = 2, 0.2

Announce = Callable[[Connection, StoredAdvisory, Advisory], None]


@dataclass(frozen=True, eq=False)
class _Due:
    event: Revision
    last: StoredAdvisory | None
    reason: Reason


def issue_advisories(
    service: Service, config: RegionConfig, announce: Announce, whole_backlog: bool = False
) -> list[Advisory]:
    """Issue what is due, the newest sequence first. It needs no fit and no whole history.

    `announce` is called in the transaction that stores each version.
    """
    snapshot = service.snapshot(config)
    if snapshot.outage:
        return []
    now_days = max([service.now_days(), *snapshot.history.catalog.time_days[-1:].tolist()])
    evidence, issued, routine = evidence_of(snapshot, snapshot.history, now_days), [], 0
    for due in sorted(_due(service, snapshot, evidence), key=lambda due: -due.event.time_us):
        if due.reason in ("first", "schedule") and now_days - due.event.time_us / MICROSECONDS_PER_DAY > 1:
            routine += 1
            if routine > ROUTINE_PER_ROUND and not whole_backlog:
                continue
        try:
            advisory, stored, content = _draft(service, snapshot, evidence, due)
        except (StoreUnavailable, *PASSING_FAULTS):
            raise
        except Exception:  # one sequence must not hold up the others, or the polling
            log.exception("%s: no advisory could be made for %s", config.name, due.event.event_id)
            continue
        with service.write(config) as connection:
            # Another process may have been quicker.
            if len(advisories.versions(connection, config.name, stored.event_key)) < stored.version:
                advisories.add(connection, config.name, stored, content)
                announce(connection, stored, advisory)
                issued.append(advisory)
                log.info("%s: issued advisory %d for %s", config.name, stored.version, advisory.event_id)
    return issued


def content_hash(content: dict[str, Any]) -> str:
    """SHA-256 of the content as JSON with sorted keys."""
    return hashlib.sha256(orjson.dumps(content, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _due(service: Service, snapshot: Snapshot, evidence: Evidence) -> Iterator[_Due]:
    """A sequence is taken up within 30 days of its earthquake, and then followed for the year."""
    config, now = snapshot.config, evidence.at_days
    since = now - SEQUENCE_DAYS
    ranked = {s.order[1]: s for s in standings(snapshot.history, config.advisory_min_magnitude, now, since)}
    fresh = [name for name, s in ranked.items() if s.status == "active" and now - s.order[0] <= SHADOW_DAYS]
    with service.read() as connection:
        latest = advisories.latest(connection, config.name, since)
        keys = {*latest, *events.keys_of(connection, config.name, fresh).values()}
        followed = events.with_keys(connection, config.name, sorted(keys), snapshot.catalog_revision)
    for event in followed:
        last, standing = latest.get(event.event_key), None if event.removed else ranked.get(event.event_id)
        if last is None:
            reason: Reason | None = "first" if standing else None
        else:
            reason = _reason(evidence, standing, last)
        if reason:
            yield _Due(event, last, reason)


def _reason(evidence: Evidence, standing: Standing | None, last: StoredAdvisory) -> Reason | None:
    """Why the version after `last` is due, if it is."""
    said = last.digest["version"]
    if standing is None:
        too_old = evidence.at_days - last.origin_days > SEQUENCE_DAYS - 1
        return None if said["status"] == "withdrawn" or too_old else "withdrawn"
    if standing.status != "active":
        return None if standing.status in (said["status"], "expired") else "superseded"
    if said["status"] != "active" or vars(earthquakes(standing.shock, [True])[0]) != said["mainshock"]:
        return "revision"
    circle, magnitude = Circle(**last.digest["circle"]), said["headline"]["magnitude"]
    seen = within(after(evidence.catalog, last.origin_days), circle)
    if len(seen.above(_notable(said["mainshock"]["magnitude"]))) != last.digest["notable"]:
        return "aftershock"
    if (next_issue_days(last.origin_days, last.at_days) or float("inf")) <= evidence.at_days + 1e-8:
        return "schedule"
    late = (
        len(after(seen, last.origin_days, last.at_days).above(numbers.edge(magnitude))) - last.digest["seen"]
    )
    caught_up = said["stale"] and not is_stale(evidence.at_days, evidence.coverage.through_days(magnitude))
    return (
        "late reports" if caught_up or late >= max(_LATE_COUNT, _LATE_SHARE * last.digest["seen"]) else None
    )


def _notable(mainshock_magnitude: float) -> float:
    """An aftershock from this magnitude up changes the forecast enough to be issued at once."""
    return numbers.edge(min(mainshock_magnitude - _NOTABLE_DROP, _NOTABLE_MAGNITUDE))


def _draft(
    service: Service, snapshot: Snapshot, evidence: Evidence, due: _Due
) -> tuple[Advisory, StoredAdvisory, dict[str, Any]]:
    """The next version, its row, and its content with all that is needed to compute it again."""
    config, event = snapshot.config, due.event
    inputs: dict[str, Any] = {
        "at_days": evidence.at_days,
        "provisional_days": evidence.provisional_days,
        "catalog_revision": snapshot.catalog_revision,
        "coverage": [[s.start_days, s.end_days, s.min_magnitude] for s in evidence.coverage.spans],
        "signature": config.signature,
        "regime": config.aftershock_regime,
    }
    digest: dict[str, Any] = {}
    if event.removed or not len(shock := evidence.find(event.event_id)):
        advisory = withdrawal(evidence, event, _survivor(service, config, event))
    else:
        sequence, why = evidence.sequence(shock), why_unadvised(config, shock)
        advisory, inputs["parameters"] = _best_advisory(service, snapshot, evidence, sequence, why)
        digest = tallies(evidence, sequence, advisory, config.aftershock_regime)
    advisory = replace(advisory, version=due.last.version + 1 if due.last else 1)
    assert advisory.version is not None
    line = {
        name: getattr(advisory, name) for name in ("at", "status", "model", "mainshock", "stale", "headline")
    }
    digest |= {"version": line | {"reason": due.reason}, "see_instead": advisory.see_instead}
    content = orjson.loads(to_json({"advisory": advisory, "inputs": inputs, "digest": digest}))
    times = event.time_us / MICROSECONDS_PER_DAY, evidence.at_days
    stored = StoredAdvisory(
        event.event_key, advisory.version, *times, content_hash(content), content["digest"]
    )
    return advisory, stored, content


def _best_advisory(
    service: Service, snapshot: Snapshot, evidence: Evidence, sequence: Sequence, why_withdrawn: str
) -> tuple[Advisory, dict[str, Any] | None]:
    """With the generic parameters, if it used them. Should a model break, the next best steps in."""
    *preferred, plainest = advisers(service, snapshot, snapshot.history, sequence)
    for adviser in preferred:
        try:
            return compose(evidence, sequence, adviser, why_withdrawn), adviser.parameters
        except (StoreUnavailable, *PASSING_FAULTS):
            raise
        except Exception:
            log.exception("%s: %s broke on %s", snapshot.config.name, adviser.name, sequence.mainshock.ids[0])
    return compose(evidence, sequence, plainest, why_withdrawn), plainest.parameters


def tallies(evidence: Evidence, sequence: Sequence, advisory: Advisory, regime: str) -> dict[str, Any]:
    """What tells when the next version is due, and what the track record scores."""
    week, shock = advisory.periods[1], advisory.mainshock
    row = numbers.lead_row(week)
    seen = within(after(evidence.catalog, float(sequence.mainshock.time_days[0])), sequence.circle)
    baseline = usgs_method(regime)(sequence)
    return {
        "circle": advisory.circle,
        "notable": len(seen.above(_notable(shock.magnitude))),
        "seen": len(seen.above(numbers.edge(row.magnitude))),
        "fractiles": row.fractiles,
        "baseline": predict(sequence, baseline, numbers.edge(row.magnitude)),
    }


def _survivor(service: Service, config: RegionConfig, event: Revision) -> str | None:
    """The event that this one was merged into."""
    with service.read() as connection:
        keys = events.keys_of(connection, config.name, [event.event_id]).values()
        others = events.with_keys(connection, config.name, [key for key in keys if key != event.event_key])
    return others[0].event_id if others else None
