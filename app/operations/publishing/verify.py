"""`verify`: compute a publication again from the stored revisions, and compare it with what was published."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from app.config.regions import RegionConfig
from app.errors import Corrupted
from app.operations.forecasting.context import ForecastContext
from app.operations.publishing.archive import stored_publication
from app.operations.publishing.publish import compute_issue, content_hash
from app.operations.service import Service
from app.operations.snapshot import read_timeline
from app.seismicity.coverage import Coverage, Span
from app.store import maps, publications

TOLERANCE = 1e-6
"""Relative. Maps are stored as 32-bit floats."""


@dataclass(frozen=True)
class Verification:
    date: str
    verified: bool
    problems: tuple[str, ...]


@dataclass(frozen=True)
class Verifications:
    region: str
    verified: bool
    publications: tuple[Verification, ...]


def verify_publications(
    service: Service, config: RegionConfig, day: date | None, every: bool = False
) -> Verifications:
    """That of `day`, the latest, or `every` one."""
    with service.read() as connection:
        days = [stored.date for stored in publications.listed(connection, config.name)] if every else []
    results = tuple(_verify(service, config, each) for each in days or [day])  # type: ignore[list-item]
    return Verifications(config.name, all(result.verified for result in results), results)


def _verify(service: Service, config: RegionConfig, day: date | None) -> Verification:
    stored, content = stored_publication(service, config, day)
    inputs = content["inputs"]
    if content_hash(content) != stored.content_hash:
        problems = ["The stored content does not match its hash."]
    elif (inputs["at_days"], inputs["catalog_revision"]) != (stored.at_days, stored.catalog_revision):
        problems = ["The stored time or catalogue revision is not that of the content."]
    elif inputs["signature"] != config.signature or not set(inputs["fits"]) <= set(config.models):
        problems = [
            "The region's configuration has changed since; verify with the configuration of that day."
        ]
    else:
        try:
            problems = list(_recompute(service, config, content))
        except Corrupted as error:
            problems = [str(error)]
    return Verification(str(stored.date), not problems, tuple(problems[:20]))


def _recompute(service: Service, config: RegionConfig, content: dict[str, Any]) -> Iterator[str]:
    inputs, snapshot = content["inputs"], service.snapshot(config)
    fits = {
        fit.model: fit
        for each in snapshot.fits.values()
        for fit in each
        if inputs["fits"].get(fit.model) == fit.version
    }
    covered = Coverage(tuple(Span(*span) for span in inputs["coverage"]))
    with service.read() as connection:
        history = read_timeline(connection, config, inputs["catalog_revision"], covered).at(inputs["at_days"])
        published = {
            each["header"]["model"]: maps.unpack(connection, each["map"]) for each in content["maps"]
        }
    history = replace(history, provisional_days=inputs.get("provisional_days", 0.0))
    assert history.through_days is not None
    best = tuple(name for name in inputs["aftershock_models"] if name in fits)
    issue = compute_issue(
        ForecastContext(service, snapshot, inputs["at_days"], history, history.through_days, fits, best),
        counted=[each["model"] for each in content.get("counts", ())],
    )

    again = {each["model"]: each for each in issue.forecasts}
    for each in content["forecasts"]:
        numbers = {key: value for key, value in each.items() if key not in ("summary", "warnings")}
        yield from differences(each["model"], numbers, again.get(each["model"]))
    for each in content.get("counts", ()):
        yield from differences(f"{each['model']}.counts", each, issue.counts.get(each["model"]))
    for name, old in published.items():
        if name not in issue.maps:
            yield f"{name}: the map could not be computed again."
        elif not np.allclose(issue.maps[name][1].bin_counts(), old.bin_counts(), rtol=TOLERANCE, atol=1e-30):
            total = issue.maps[name][1].total()
            yield f"{name}: the map differs; its total was {old.total():.6g} and is now {total:.6g}."


def differences(path: str, published: Any, computed: Any) -> Iterator[str]:
    """Fields that a later release has added are not differences."""
    if isinstance(published, dict) and isinstance(computed, dict):
        for key, value in published.items():
            yield from differences(f"{path}.{key}", value, computed.get(key))
    elif (
        isinstance(published, list) and isinstance(computed, list | tuple) and len(published) == len(computed)
    ):
        for n, pair in enumerate(zip(published, computed, strict=True)):
            yield from differences(f"{path}[{n}]", *pair)
    elif isinstance(published, float) and isinstance(computed, float | int):
        if not math.isclose(published, computed, rel_tol=TOLERANCE, abs_tol=1e-12):
            yield f"{path}: published {published:.9g}, computed {computed:.9g}."
    elif published != computed:
        yield f"{path}: published {published!r:.80}, computed {computed!r:.80}."
