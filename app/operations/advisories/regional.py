"""The advisory for an earthquake in a region's catalogue: now, at a past time, or as it was issued."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cache, partial

from pydantic import TypeAdapter

from app.config.regions import RegionConfig
from app.errors import InvalidInput, NotReady, UnknownName
from app.models.protocols import WHOLLY_INSIDE
from app.models.registry import BEST
from app.models.sequence import Sequence
from app.models.sequence_models import SEQUENCE_MODELS, RegionalSequenceModel
from app.operations.advisories.answers import Advisory, Version
from app.operations.advisories.compose import compose, withdrawn
from app.operations.advisories.evidence import (
    Adviser,
    Evidence,
    check_after,
    generic_adviser,
)
from app.operations.forecasting.context import active_at, shared_at
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.operations.status import check_not_future, doubts, troubles, why_not_ready
from app.seismicity.aftershock_zone import spread_over, touches
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.history import History
from app.seismicity.times import MICROSECONDS_PER_DAY, iso, to_days
from app.store import advisories, events
from app.store.advisories import StoredAdvisory
from app.store.events import Revision
from app.store.fits import StoredFit


def get_advisory(
    service: Service,
    config: RegionConfig,
    event_id: str,
    at: datetime | None = None,
    model: str | None = None,
    radius_km: float | None = None,
    version: int | None = None,
    regime: str | None = None,
) -> Advisory:
    """By any id that the event has had. Without `version` it is computed from what was known at the time."""
    snapshot, model = service.snapshot(config), None if model == BEST else model
    if (event := stored_event(service, config, event_id)) is None:
        if not snapshot.catalog_revision:
            raise NotReady(why_not_ready(service, snapshot))
        raise UnknownName(
            "event", event_id, snapshot.history.catalog.above(config.advisory_min_magnitude).ids[:-4:-1]
        )
    with service.read() as connection:
        ids = advisories.ids_of(connection, config.name, event.event_key)
        issued = advisories.versions(connection, config.name, event.event_key)
    if version is not None:
        if at or radius_km:
            raise InvalidInput("An issued `version` has its own time and circle.")
        return _issued(service, config, issued, version, model)

    history, at_days = _history_at(service, snapshot, at)
    issued = [each for each in issued if at is None or each.at_days <= at_days]
    warnings = () if at else troubles(service, snapshot)
    evidence = evidence_of(snapshot, history, at_days)
    evidence = replace(evidence, warnings=(*warnings, *evidence.warnings))
    if len(shock := evidence.find(*ids)):
        why = why_unadvised(config, shock) if issued else ""

        def composed() -> Advisory:
            sequence = evidence.sequence(shock, radius_km)
            adviser = next(advisers(service, snapshot, history, sequence, model, at is None, regime))
            return compose(evidence, sequence, adviser, why)

        key = "advisory", event.event_key, model, radius_km, regime, why, evidence.warnings
        advisory = composed() if at else shared_at(service, snapshot, at_days, True).get(key, composed)
    else:
        check_after(event_id, event.time_us / MICROSECONDS_PER_DAY, at_days)
        if at and at_days < event.known_us / MICROSECONDS_PER_DAY and not issued:
            raise InvalidInput(f"The earthquake {event_id} was not in the catalogue at {iso(at_days)}.")
        advisory = withdrawal(evidence, event)
    return replace(advisory, versions=tuple(map(version_of, issued)))


def stored_event(service: Service, config: RegionConfig, event_id: str) -> Revision | None:
    """The present version of an event, even a deleted one."""
    with service.read() as connection:
        keys = events.keys_of(connection, config.name, [event_id] if event_id.isprintable() else [])
        return next(iter(events.with_keys(connection, config.name, list(keys.values()))), None)


def evidence_of(snapshot: Snapshot, history: History, at_days: float) -> Evidence:
    """What a region knew at a time."""
    return Evidence(
        history.catalog,
        history.coverage.until(at_days),
        at_days,
        snapshot.provisional_days(at_days),
        snapshot.config,
        warnings=doubts(snapshot, at_days),
    )


def advisers(
    service: Service,
    snapshot: Snapshot,
    history: History,
    sequence: Sequence,
    model: str | None = None,
    present: bool = True,
    regime: str | None = None,
) -> Iterator[Adviser]:
    """The models that can advise, best first: the region's own, as `probability` uses, then the generic ones.

    A region's fit knows nothing of places outside it, so a circle that leaves it takes a generic model.
    """
    config, at_days = snapshot.config, sequence.at_days
    inside = (config.region.grid.locate(*spread_over(sequence.circle)) >= 0).mean() >= WHOLLY_INSIDE
    own = []
    for name in snapshot.aftershock_models if present else snapshot.aftershock_models_at(at_days):
        fit = snapshot.fits[name][-1] if present else active_at(snapshot.fits[name], at_days)
        if adviser := fitted_adviser(service, snapshot, fit, history, at_days):
            own.append(name)
            if (inside and model in (None, name)) or (model == name and name not in SEQUENCE_MODELS):
                yield adviser
    if model and model not in (*own, *SEQUENCE_MODELS):
        raise UnknownName("aftershock model", model, dict.fromkeys((*own, *SEQUENCE_MODELS)))
    yield from (
        generic_adviser(name, regime or config.aftershock_regime)
        for name in SEQUENCE_MODELS
        if model in (None, name)
    )


def fitted_adviser(
    service: Service, snapshot: Snapshot, fit: StoredFit, history: History, at_days: float
) -> Adviser | None:
    """None for a model that does not forecast sequences."""
    if not isinstance(model := service.load(snapshot, fit).model, RegionalSequenceModel):
        return None
    forecast = partial(model.sequence_forecast, history.covered(history.coverage.until(at_days)))
    return Adviser(fit.model, fit.version, forecast, fitted_until_days=fit.train_end_days)


def why_unadvised(config: RegionConfig, shock: Catalog) -> str:
    """Why an earthquake that had an advisory no longer gets one; empty while it does."""
    if not reaches(shock.magnitude, least := config.advisory_min_magnitude)[0]:
        return f"the magnitude is now {shock.magnitude[0]:g}, and advisories start at {least:g}."
    if not (config.region.keeps(shock)[0] and touches(config.region, shock)):
        return f"this earthquake is now placed outside {config.name}."
    return ""


def withdrawal(evidence: Evidence, event: Revision, see_instead: str | None = None) -> Advisory:
    """The advisory of a stored event that is no longer among the region's earthquakes."""
    assert evidence.config is not None
    last = events.as_catalog([event._replace(removed=None)])
    why = "" if event.removed else why_unadvised(evidence.config, last)
    return withdrawn(
        evidence,
        last,
        why or f"this event has left the catalogue ({event.removed or 'for a time'}).",
        see_instead,
    )


def version_of(stored: StoredAdvisory) -> Version:
    """A stored version's line in a list."""
    fields = {"version": stored.version, "content_hash": stored.content_hash}
    return _adapter(Version).validate_python(stored.digest["version"] | fields)  # type: ignore[no-any-return]


def issued_advisory(service: Service, config: RegionConfig, issued: list[StoredAdvisory]) -> Advisory:
    """The last of one sequence's versions, with the list of them."""
    with service.read() as connection:
        content = advisories.content(connection, config.name, issued[-1])
    advisory: Advisory = _adapter(Advisory).validate_python(content["advisory"])
    return replace(advisory, versions=tuple(map(version_of, issued)))


def _issued(
    service: Service, config: RegionConfig, issued: list[StoredAdvisory], version: int, model: str | None
) -> Advisory:
    if not 1 <= version <= len(issued):
        raise UnknownName("version", str(version), (str(each.version) for each in issued))
    advisory = issued_advisory(service, config, issued[:version])
    if model not in (None, advisory.model):
        raise InvalidInput(
            f"Version {version} was issued with {advisory.model}; for another model, use `at`."
        )
    return advisory


def _history_at(service: Service, snapshot: Snapshot, at: datetime | None) -> tuple[History, float]:
    """Now is rounded down to the minute, but never to before the newest event."""
    if at is None:
        return snapshot.history, max(
            [service.minute_days(), *snapshot.history.catalog.time_days[-1:].tolist()]
        )
    check_not_future(service, at)
    return service.timeline(snapshot).at(to_days(at)), to_days(at)


_adapter = cache(TypeAdapter)
