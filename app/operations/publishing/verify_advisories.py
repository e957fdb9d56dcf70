"""`verify` for advisories: compute issued versions again from the stored revisions, and compare."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import orjson

from app.config.regions import RegionConfig
from app.exports.encoding import to_json
from app.operations.advisories.compose import compose
from app.operations.advisories.evidence import Adviser, Evidence, generic_adviser
from app.operations.advisories.issuing import content_hash, tallies
from app.operations.advisories.regional import fitted_adviser
from app.operations.publishing.verify import Verifications, differences, verify_publications
from app.operations.service import Service
from app.operations.snapshot import Snapshot, caught_up, read_timeline
from app.seismicity.coverage import Coverage, Span
from app.seismicity.times import to_days
from app.store import advisories, publications
from app.store.advisories import StoredAdvisory

_NOT_COMPUTED = "title", "summary", "warnings", "version"


@dataclass(frozen=True)
class AdvisoryVerification:
    event_id: str
    version: int
    verified: bool
    problems: tuple[str, ...]


@dataclass(frozen=True)
class RegionVerifications(Verifications):
    advisories: tuple[AdvisoryVerification, ...]


def verify_region(
    service: Service, config: RegionConfig, day: date | None, every: bool = False
) -> RegionVerifications:
    """The publication and the advisories of `day`, of the latest day that has any, or `every` one."""
    with service.read() as connection:
        newest = advisories.issued(connection, config.name, limit=1)
        first = to_days(day.isoformat()) if day else math.floor(newest[0].at_days) if newest else 0
        issued = advisories.issued(connection, config.name, *(() if every else (first, first + 1)))
        dates = (day, day + timedelta(1)) if day and not every else (date.min, date.max)
        published = publications.listed(connection, config.name, *dates, limit=1)
    daily = verify_publications(service, config, day, every).publications if published or not issued else ()
    checked = tuple(_verify_each(service, config, issued[::-1]))
    verified = all(each.verified for each in daily) and all(each.verified for each in checked)
    return RegionVerifications(config.name, verified, daily, checked)


def _verify_each(
    service: Service, config: RegionConfig, issued: list[StoredAdvisory]
) -> Iterator[AdvisoryVerification]:
    """Oldest first, so that each catalogue follows cheaply from the one before."""
    then: Snapshot | None = None
    for stored in issued:
        with service.read() as connection:
            content = advisories.content(connection, config.name, stored)
        inputs, advisory = content["inputs"], content["advisory"]
        row = stored.digest, stored.at_days, stored.version
        if content_hash(content) != stored.content_hash:
            problems = ["The stored content does not match its hash."]
        elif row != (content["digest"], inputs["at_days"], advisory["version"]):
            problems = ["The stored time, number or headline is not that of the content."]
        elif inputs["signature"] != config.signature:
            problems = [
                "The region's configuration has changed since; verify with the configuration of that day."
            ]
        else:
            then = _as_it_stood(service, config, inputs, then)
            problems = list(_recompute(service, then, content))
        yield AdvisoryVerification(advisory["event_id"], stored.version, not problems, tuple(problems[:20]))


def _as_it_stood(
    service: Service, config: RegionConfig, inputs: dict[str, Any], last: Snapshot | None
) -> Snapshot:
    """The present snapshot, with the catalogue of an earlier revision."""
    present, revision = service.snapshot(config), inputs["catalog_revision"]
    covered = Coverage(tuple(Span(*span) for span in inputs["coverage"]))
    with service.read() as connection:
        history = caught_up(connection, last, revision, covered) if last else None
        history = history or read_timeline(connection, config, revision, covered).latest()
    return replace(present, catalog_revision=revision, history=history)


def _recompute(service: Service, then: Snapshot, content: dict[str, Any]) -> Iterator[str]:
    inputs, issued, history = content["inputs"], content["advisory"], then.history
    evidence = Evidence(
        history.catalog, history.coverage, inputs["at_days"], inputs["provisional_days"], then.config
    )
    shock = evidence.find(issued["event_id"])
    if bool(len(shock)) != bool(issued["periods"]):
        yield f"The catalogue of that time {'has' if len(shock) else 'lacks'} the earthquake."
    elif issued["periods"]:
        if (adviser := _adviser(service, then, issued, inputs)) is None:
            yield f"The fit {issued['model_version']} of {issued['model']} is not among the region's."
            return
        sequence = evidence.sequence(shock)
        again = compose(evidence, sequence, adviser, "as issued" if issued["status"] == "withdrawn" else "")
        numbers = {key: value for key, value in issued.items() if key not in _NOT_COMPUTED}
        yield from differences("advisory", numbers, orjson.loads(to_json(again)))
        scored = orjson.loads(to_json(tallies(evidence, sequence, again, inputs["regime"])))
        yield from differences("record", {key: content["digest"][key] for key in scored}, scored)


def _adviser(
    service: Service, then: Snapshot, issued: dict[str, Any], inputs: dict[str, Any]
) -> Adviser | None:
    if inputs["parameters"] is not None:
        return generic_adviser(issued["model"], parameters=inputs["parameters"])
    fit = next(
        (fit for fit in then.fits.get(issued["model"], ()) if fit.version == issued["model_version"]), None
    )
    return fitted_adviser(service, then, fit, then.history, inputs["at_days"]) if fit else None
