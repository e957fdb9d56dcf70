"""A region as the database held it at one instant, and how to move on to the next cheaply."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from app.config.regions import RegionConfig
from app.models.registry import (
    AFTERSHOCK_MODELS,
    DEFAULT_MAP_MODEL,
    DEFAULT_TIMING_MODEL,
    MAP_BASELINE,
    MODELS,
    TIMING_BASELINE,
)
from app.seismicity.advisory_times import provisional_days
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.coverage import Coverage
from app.seismicity.findings import Finding
from app.seismicity.history import History
from app.seismicity.review import Review, review, review_silence
from app.seismicity.timeline import Timeline
from app.store import coverage, documents, events, fits, regions, repairs
from app.store.documents import Name
from app.store.fits import StoredFit

_FEW_CHANGES = 2000
REPAIRED_DAYS = 30.0
"""This much more or less coverage of a fit's own window calls for another fit."""
_REPAIRED_SHARE, _REPAIRED_EVENTS = 0.02, 5


@dataclass(frozen=True, eq=False)
class Snapshot:
    config: RegionConfig
    stamp: int
    catalog_revision: int
    history: History
    """The latest version of every event."""
    fits: dict[str, tuple[StoredFit, ...]]
    documents: dict[Name, dict[str, Any]]
    outage: str | None = None
    """Why this snapshot could not be checked against the database."""
    outdated: frozenset[str] = frozenset()
    """The models whose active fit is of an older kind."""
    unread_events: int = 0
    """How many events were left out of `history`, in a snapshot that was read without them."""
    review: Review = field(default_factory=Review)
    """Where the coverage came from, and what is in doubt."""
    revised: frozenset[int] = frozenset()
    """The ids of the active fits whose training events have changed much since."""
    daily_times: dict[float, Floats] = field(default_factory=dict)
    """What silences are judged by, per magnitude, in a snapshot that was read without events."""

    def covered_days(self, start_days: float, end_days: float) -> float:
        """Covered time at the forecast threshold, plus that at the smallest stored magnitude."""
        levels = {self.config.region.min_magnitude, self.config.region.catalog_min_magnitude}
        return sum(self.history.coverage.observed_days(level, start_days, end_days) for level in levels)

    def repaired(self, fit: StoredFit) -> bool:
        """Whether the events or the coverage of a fit's own window have changed much since it was made."""
        if MODELS[fit.model].borrowed:
            return False
        covered = self.covered_days(fit.train_start_days, fit.train_end_days)
        return fit.id in self.revised or abs(covered - fit.covered_days) > REPAIRED_DAYS

    @property
    def event_count(self) -> int:
        return len(self.history.catalog) + self.unread_events

    def document(self, name: Name) -> dict[str, Any]:
        return self.documents.get(name, {})

    def provisional_days(self, at_days: float) -> float:
        """The stretch before a time whose earthquakes may not have been reported by then.

        From the day a region first polls, its last hours are always provisional.
        """
        since_days = self.document("sync").get("since_days")
        return 0.0 if since_days is None else provisional_days(at_days, since_days)

    def failure(self, model: str) -> dict[str, Any]:
        """The model's last attempt at a fit, if that failed."""
        failure: dict[str, Any] = self.document("fit-failures").get(model, {})
        return failure if failure.get("signature") == self.config.signature else {}

    @property
    def default_timing_model(self) -> str | None:
        """`hmm-2`; without it, the next model that was fitted to this region's data."""
        own = (name for name in self.config.models if MODELS[name].when and not MODELS[name].borrowed)
        ranked = sorted(
            own,
            key=lambda name: (name != DEFAULT_TIMING_MODEL, name == MAP_BASELINE, name == TIMING_BASELINE),
        )
        return next((name for name in ranked if name in self.fits), None)

    @property
    def default_map_model(self) -> str | None:
        ranked = DEFAULT_MAP_MODEL, *AFTERSHOCK_MODELS, *self.config.models
        return next((name for name in ranked if name in self.fits and MODELS[name].where), None)

    @property
    def ranking(self) -> list[str]:
        """The fitted map models that have a track record, best first."""
        return self.ranking_at(math.inf)

    def ranking_at(self, at_days: float) -> list[str]:
        """The ranking as it stood at a time; empty before the region had one."""
        history = ranking_history(self.document("ranking"), self.config.signature)
        names: list[str] = next(
            (each["models"] for each in history[::-1] if each["since_days"] <= at_days), []
        )
        return [name for name in names if name in self.fits]

    @property
    def aftershock_models(self) -> tuple[str, ...]:
        """The fitted map models that respond to recent earthquakes, best first."""
        return self.aftershock_models_at(math.inf)

    def aftershock_models_at(self, at_days: float) -> tuple[str, ...]:
        """The same by the ranking of that time."""
        ranked = dict.fromkeys((*self.ranking_at(at_days), *AFTERSHOCK_MODELS))
        return tuple(name for name in ranked if name in AFTERSHOCK_MODELS and name in self.fits)

    @property
    def ready(self) -> bool:
        return self.default_timing_model is not None and self.history.through_days is not None


def ranking_history(document: dict[str, Any], signature: str) -> list[dict[str, Any]]:
    """Each ranking made with these settings, oldest first: its `models`, and `since_days`.

    An older release stores only the latest, with no date. It counts from the end of the days that it scored.
    """
    if document.get("signature") != signature:
        return []
    history = [each for each in document.get("history", ()) if each["signature"] == signature]
    if (models := document.get("models", [])) != (history[-1]["models"] if history else []):
        ends = [end + 1 for _, end in document.get("scores", {}).get("days", ())]
        ends += [document.get("retrospective", {}).get("end_days", 0), *(e["since_days"] for e in history)]
        history.append({"since_days": max(ends), "signature": signature, "models": models})
    return history


def read_snapshot(
    connection: Connection, config: RegionConfig, last: Snapshot | None, with_events: bool = True
) -> Snapshot:
    """`last` must have been read in the same way."""
    stamp, revision = regions.counters(connection, config.name)
    if last is not None and (stamp, revision) == (last.stamp, last.catalog_revision):
        return last
    claims, covered = coverage.load(connection, config.name, config.footprint), Coverage()
    history, unread, region = None, 0, config.region
    if not with_events:
        history = History.of(region, Catalog.empty(), covered)
        if last and last.catalog_revision == revision:
            unread = last.unread_events
        else:
            unread = events.count(connection, config.name, region.catalog_min_magnitude, region.max_depth_km)
    elif last and last.stamp < stamp:
        history = caught_up(connection, last, revision, covered)
    if history is None:
        history = read_timeline(connection, config, revision, covered).latest()
    stored = fits.all_of(connection, config.name, config.signature)
    wanted = {name: stored[name] for name in config.models if name in stored}
    outdated = frozenset(name for name, each in wanted.items() if _is_outdated(connection, each[-1], last))
    small = documents.small(connection, config.name)
    snapshot = Snapshot(
        config, stamp, revision, history, wanted, small, outdated=outdated, unread_events=unread
    )
    if with_events:
        judged = review(history, claims, last.review if last else None)
        snapshot = replace(snapshot, revised=_revised(connection, snapshot, last))
    else:
        times = dict(last.daily_times) if last and last.catalog_revision == revision else {}

        def times_from(level: float) -> Floats:
            if level not in times:
                times[level] = events.daily_times(connection, config.name, level)
            return times[level]

        noted = tuple(map(Finding.of, snapshot.document("doubts").get(config.footprint, ())))
        judged = replace(review_silence(claims, times_from, region.min_magnitude), about_files=noted)
        snapshot = replace(snapshot, daily_times=times)
    return replace(snapshot, history=history.covered(judged.coverage), review=judged)


def _revised(connection: Connection, snapshot: Snapshot, last: Snapshot | None) -> frozenset[int]:
    """Much is 2% of the window's events, counted at the stored threshold or at the forecast one."""
    region, revised = snapshot.config.region, set(last.revised if last else ())
    if last and last.catalog_revision == snapshot.catalog_revision and last.fits == snapshot.fits:
        return last.revised
    by_basis: dict[tuple[int, float, float], set[int]] = {}
    for *_, fit in snapshot.fits.values():
        if fit.id not in revised and fit.catalog_revision < snapshot.catalog_revision:
            by_basis.setdefault((fit.catalog_revision, fit.train_start_days, fit.train_end_days), set()).add(
                fit.id
            )
    judged = {fit.id for *_, fit in last.fits.values()} if last else set()
    for (revision, start, end), ids in by_basis.items():
        since = last.catalog_revision if last and ids <= judged else None
        if since is not None and not repairs.touched_keys(connection, region.name, (start, end), since):
            continue  # a new earthquake must not cost a comparison of all that was revised before it
        changed = np.array(repairs.changed_magnitudes(connection, region.name, (start, end), revision))
        known = snapshot.history.catalog.between(start, end).magnitude
        for level in (region.catalog_min_magnitude, region.min_magnitude):
            much = max(_REPAIRED_EVENTS, _REPAIRED_SHARE * reaches(known, level).sum())
            revised |= ids if reaches(changed, level).sum() >= much else set()
    return frozenset(revised)


def _is_outdated(connection: Connection, active: StoredFit, last: Snapshot | None) -> bool:
    """Parameters are large, so a fit's are read once, and only if its model has had several formats."""
    spec = MODELS[active.model]
    if last and last.fits.get(spec.name, ())[-1:] == (active,):
        return spec.name in last.outdated
    return spec.fit_format > 1 and spec.outdated(fits.contents(connection, active.id)[0])


def read_timeline(connection: Connection, config: RegionConfig, revision: int, covered: Coverage) -> Timeline:
    versions, known_from, known_until = events.versions(connection, config.name, revision)
    kept = config.region.keeps(versions)
    return Timeline(config.region, versions[kept], known_from[kept], known_until[kept], covered)


def caught_up(connection: Connection, last: Snapshot, revision: int, covered: Coverage) -> History | None:
    """The last history with the changes since then applied, unless they are many."""
    name, region = last.config.name, last.config.region
    if revision == last.catalog_revision:
        return last.history.covered(covered)
    keys = events.changed_keys(connection, name, last.catalog_revision, revision, _FEW_CHANGES)
    if not 0 < len(keys) < _FEW_CHANGES:
        return None

    def as_of(number: int) -> Catalog:
        catalog = events.as_catalog(events.with_keys(connection, name, sorted(set(keys)), number))
        return catalog[region.keeps(catalog)]

    return last.history.changed(as_of(last.catalog_revision), as_of(revision), covered)
