"""`publish`: the day's forecasts of every model, stored once and never changed."""

import hashlib
import logging
from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any, cast

import orjson

from app.config.regions import RegionConfig
from app.errors import PASSING_FAULTS, InvalidInput, NotReady, QuakecastError
from app.exports.encoding import to_json
from app.models.protocols import DEFAULT_DAYS, MapModel
from app.models.ratemap import RateMap
from app.models.registry import MODELS
from app.operations.forecasting.context import ForecastContext, past_context
from app.operations.forecasting.forecast import forecast
from app.operations.forecasting.maps import rate_map
from app.operations.publishing.webhooks import announce_publication
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.operations.status import is_stale, why_not_ready
from app.scoring.count_forecasts import count_horizons, forecast_counts
from app.seismicity.times import from_days, iso
from app.store import publications
from app.store.maps import MapPacker
from app.store.publications import Status, StoredPublication

log = logging.getLogger(__name__)

ON_TIME_DAYS = 1 / 24
CATCH_UP_DAYS = 30


@dataclass(frozen=True)
class Issue:
    """Every model's forecast for one forecast time."""

    forecasts: list[dict[str, Any]]
    maps: dict[str, tuple[dict[str, Any], RateMap]]
    """Each map model's header and next-day map."""
    counts: dict[str, dict[str, Any]]
    """Each map model's fractiles of the number of earthquakes, and its chances of large ones."""
    missing: dict[str, str]


def publish(service: Service, config: RegionConfig, day: date | None = None) -> date:
    """Publish a day, by default the latest whose hour has come, unless it is published already."""
    day = day or current_day(config, service.now_days())
    at_days = config.publication_days(day)
    if at_days > service.now_days():
        raise InvalidInput(f"The publication of {day} is not due until {iso(at_days)}.")
    with service.read() as connection:
        if publications.content(connection, config.name, day):
            return day
    snapshot = service.snapshot(config)
    if not snapshot.ready:
        raise NotReady(why_not_ready(service, snapshot))
    context = past_context(service, snapshot, at_days, service.timeline(snapshot).at(at_days))
    if context.stale:
        raise NotReady(
            f"The catalogue is whole only through {iso(context.through_days)}, so {day} waits for more."
        )

    packer = MapPacker()
    content = _content(context, compute_issue(context), packer)
    with service.write(config) as connection:
        if not publications.content(connection, config.name, day):  # another process may have been quicker
            issued = service.now_days()
            status, revision = _status(issued - at_days), snapshot.catalog_revision
            stored = StoredPublication(day, at_days, issued, status, revision, content_hash(content))
            packer.save(connection)
            publications.add(connection, config.name, stored, content)
            announce_publication(connection, service, config, stored, content)
            log.info("%s: published %s (%s)", config.name, day, status)
    return day


def days_due(service: Service, snapshot: Snapshot) -> list[date]:
    """The unpublished days that the catalogue has reached, newest first, since publication began."""
    config, now = snapshot.config, service.now_days()
    if not snapshot.ready:
        return []
    today = current_day(config, now)
    with service.read() as connection:
        began = publications.first_live_date(connection, config.name) or today
        first = max(began, today - timedelta(CATCH_UP_DAYS - 1))
        done = {stored.date for stored in publications.listed(connection, config.name, first)}
    covered, magnitude = snapshot.history.coverage, config.region.min_magnitude

    def reached(at_days: float) -> bool:
        before = covered.until(at_days).through_days(magnitude)
        return (snapshot.history.through_days or 0) >= at_days and not is_stale(at_days, before)

    days = (today - timedelta(back) for back in range((today - first).days + 1))
    return [day for day in days if day not in done and reached(config.publication_days(day))]


def current_day(config: RegionConfig, now_days: float) -> date:
    """The latest day whose hour of publication has come."""
    today = from_days(now_days).date()
    return today if config.publication_days(today) <= now_days else today - timedelta(1)


def compute_issue(context: ForecastContext, counted: Collection[str] | None = None) -> Issue:
    """`counted` names the models that give fractiles. By default all do, but for older kinds of fit."""
    issue = Issue([], {}, {}, {})
    for name in context.config.models:
        spec = MODELS[name]
        try:
            days = [n for n in DEFAULT_DAYS if n <= spec.max_days]
            answers = [asdict(forecast(context, name, days))] if spec.when else []
            if spec.where:
                answer = rate_map(context, name)
                if not context.fit(name).outdated if counted is None else name in counted:
                    issue.counts[name] = _counts(context, name, answer.rate_map)
                issue.maps[name] = answer.header, answer.rate_map
            issue.forecasts.extend(answers)
        except PASSING_FAULTS:
            raise
        except Exception as error:  # one model's fault must not stop the others' publication
            if name in context.fits and isinstance(error, QuakecastError):
                raise
            if name in context.fits:
                log.exception("%s: %s broke, and is left out of the publication", context.config.name, name)
            issue.missing[name] = str(error) or type(error).__name__
    return issue


def content_hash(content: dict[str, Any]) -> str:
    """SHA-256 of the content as JSON with sorted keys. The content names each map array by its own hash."""
    return hashlib.sha256(orjson.dumps(content, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _counts(context: ForecastContext, name: str, next_day: RateMap) -> dict[str, Any]:
    model = cast(MapModel, context.fit(name).model)
    horizons = [
        forecast_counts(model, context.history, context.at_days, days, None, next_day if days == 1 else None)
        for days in count_horizons(MODELS[name])
    ]
    return {
        "model": name,
        "in_sample": context.in_sample(name),
        "horizons": [each.plain() for each in horizons],
    }


def _content(context: ForecastContext, issue: Issue, packer: MapPacker) -> dict[str, Any]:
    """The forecasts, and all that is needed to compute them again."""
    config = context.config
    content = {
        "forecasts": issue.forecasts,
        "maps": [
            {"header": header, "total": counts.total(), "map": packer.pack(counts)}
            for header, counts in issue.maps.values()
        ],
        "counts": list(issue.counts.values()),
        "missing": issue.missing,
        "default_model": context.snapshot.default_timing_model,
        "inputs": {
            "at_days": context.at_days,
            "catalog_revision": context.snapshot.catalog_revision,
            "coverage": [list(vars(span).values()) for span in context.history.coverage.spans],
            "provisional_days": context.history.provisional_days,
            "fits": {name: fit.version for name, fit in context.fits.items()},
            "aftershock_models": context.aftershock_models,
            "signature": config.signature,
            "footprint": config.footprint,
            "max_depth_km": config.region.max_depth_km,
        },
    }
    return orjson.loads(to_json(content))  # type: ignore[no-any-return]


def _status(delay_days: float) -> Status:
    return (
        "on_time"
        if delay_days <= ON_TIME_DAYS
        else "late"
        if delay_days <= CATCH_UP_DAYS
        else "retrospective"
    )
