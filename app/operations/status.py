"""The state of each region, and the reason when one cannot answer."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from app.config.regions import RegionConfig
from app.errors import InvalidInput, NotReady
from app.exports.outlines import outlines
from app.models.hmm.marks import Marks
from app.models.registry import MODELS
from app.operations.answers import Answer
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.seismicity.findings import describe
from app.seismicity.region import Box
from app.seismicity.times import iso, to_days
from app.seismicity.zones import Axes, Division

STALE_DAYS = 1 / 24
_CLOCK_SKEW_DAYS = 5 / 1440
_AXIS_DIVISIONS: tuple[Division, ...] = ("east-west", "north-south", "quadrants")


@dataclass(frozen=True)
class Backfill(Answer):
    """Windows of up to a year."""

    done: int
    total: int


@dataclass(frozen=True)
class CoveredPeriod(Answer):
    start: str
    end: str


@dataclass(frozen=True)
class Zone(Answer):
    name: str
    division: Division
    geometry: dict[str, Any]
    """GeoJSON."""


@dataclass(frozen=True)
class RegionInfo(Answer):
    name: str
    title: str
    ready: bool
    reason: str | None
    """Why the region is not ready."""
    simulated: bool
    stale: bool
    catalog_through: str | None
    catalog_revision: int
    event_count: int
    coverage: tuple[CoveredPeriod, ...]
    """When the catalogue is whole at `min_magnitude`."""
    backfill: Backfill | None
    warnings: tuple[str, ...]
    min_magnitude: float
    catalog_min_magnitude: float
    max_depth_km: float | None
    foreshock_fraction: float
    cell_degrees: float
    cell_count: int
    bounds: Box
    outline: tuple[tuple[float, float], ...]
    """Corners as longitude and latitude."""
    zones: tuple[Zone, ...]
    publish_at: str
    models: tuple[str, ...]
    """Those that are fitted."""
    default_model: str | None
    default_map_model: str | None
    best_model: str | None
    """The map model with the best track record; null until there is one."""


@dataclass(frozen=True)
class Regions(Answer):
    regions: tuple[RegionInfo, ...]


def list_regions(service: Service) -> Regions:
    return Regions(tuple(describe_region(service, config) for config in service.served()))


def describe_region(service: Service, config: RegionConfig) -> RegionInfo:
    snapshot, region = service.overview(config), config.region
    history, backfill = snapshot.history, snapshot.document("sync").get("backfill")
    return RegionInfo(
        name=config.name,
        title=config.title,
        ready=snapshot.ready,
        reason=None if snapshot.ready else why_not_ready(service, snapshot),
        simulated=config.simulated,
        stale=is_stale(service.minute_days(), history.through_days),
        catalog_through=None if history.through_days is None else iso(history.through_days),
        catalog_revision=snapshot.catalog_revision,
        event_count=snapshot.event_count,
        coverage=tuple(
            CoveredPeriod(*map(iso, span)) for span in history.coverage.intervals(region.min_magnitude)
        ),
        backfill=Backfill(**backfill) if backfill else None,
        warnings=(*troubles(service, snapshot), *doubts(snapshot)),
        min_magnitude=region.min_magnitude,
        catalog_min_magnitude=region.catalog_min_magnitude,
        max_depth_km=region.max_depth_km,
        foreshock_fraction=region.foreshock_fraction,
        cell_degrees=region.grid.cell_degrees,
        cell_count=len(region.grid),
        bounds=Box(region.grid.south, region.grid.north, region.grid.west, region.grid.east),
        outline=region.outline,
        zones=_zones(snapshot),
        publish_at=config.publish_at.strftime("%H:%M"),
        models=tuple(snapshot.fits),
        default_model=snapshot.default_timing_model,
        default_map_model=snapshot.default_map_model,
        best_model=next(iter(snapshot.ranking), None),
    )


def is_stale(at_days: float, through_days: float | None) -> bool:
    return through_days is None or at_days - through_days > STALE_DAYS + 1e-9


def check_not_future(service: Service, at: datetime) -> None:
    if to_days(at) > service.now_days() + _CLOCK_SKEW_DAYS:
        raise InvalidInput(f"{iso(at)} lies in the future. To look further ahead, raise `days`.")


def sync_error(service: Service, snapshot: Snapshot) -> str | None:
    return service.unsaved_errors.get(snapshot.config.name) or snapshot.document("sync").get("error")


def overdue_since(service: Service, snapshot: Snapshot) -> float | None:
    """The time of the last poll, if a scheduler has led the region and the next poll is long overdue."""
    sync = snapshot.document("sync")
    polled: float | None = sync.get("cursor_days")
    late = polled is not None and (service.now_days() - polled) * 86_400 > sync.get(
        "overdue_seconds", math.inf
    )
    return polled if late else None


def troubles(service: Service, snapshot: Snapshot) -> tuple[str, ...]:
    """What is wrong with the service right now."""
    if snapshot.outage:
        return (f"{snapshot.outage} This answer rests on what was last read from it.",)
    error = sync_error(service, snapshot)
    if not error and (polled := overdue_since(service, snapshot)) is not None:
        return (
            f"No scheduler has updated the catalogue since {iso(polled)}. Later earthquakes are missing.",
        )
    if not error and (error := snapshot.document("sync").get("changes_error")):
        return (f"New earthquakes arrive, but deletions and revisions of older ones may be missing. {error}",)
    return (f"The last update failed, and is being retried. {error}",) if error else ()


def doubts(
    snapshot: Snapshot, end_days: float = math.inf, start_days: float | None = None
) -> tuple[str, ...]:
    """What is wrong with the coverage of a period, which by default starts where training does."""
    start = snapshot.config.train_start_days if start_days is None else start_days
    return describe(f for f in snapshot.review.findings if f.start_days < end_days and f.end_days > start)


def covered_through(service: Service, snapshot: Snapshot) -> float:
    """The end of the catalogue, or `NotReady` with the reason why it has none."""
    if (through := snapshot.history.through_days) is None:
        raise NotReady(why_not_ready(service, snapshot))
    return through


def why_not_ready(service: Service, snapshot: Snapshot, model: str | None = None) -> str:
    """Why the region, or one of its models, has no answer."""
    config, backfill = snapshot.config, snapshot.document("sync").get("backfill")
    error = sync_error(service, snapshot)
    if snapshot.history.through_days is not None:
        wanted = [model] if model else [name for name in config.models if MODELS[name].when]
        if failed := next((name for name in wanted if snapshot.failure(name)), None):
            return f"{failed} could not be fitted for {config.name}. {snapshot.failure(failed)['reason']}"
    if backfill and not error:
        return (
            f"{config.name} is being backfilled: {backfill['done']} of {backfill['total']} windows are done."
        )
    if snapshot.history.through_days is not None:
        return (
            f"{model or config.name} has no fit yet. A running scheduler will make one; so does "
            "`quakecast fit`."
        )
    if error:
        return f"{config.name} has no catalogue yet, and keeps trying. {error}"
    if not snapshot.catalog_revision and snapshot.review.about_silence:
        return (
            f"The event service lists no earthquake at all for {config.name}, and is being asked again. "
            "Check that it serves this area, or import a catalogue."
        )
    if snapshot.catalog_revision:
        return (
            f"The events stored for {config.name} cover no period of its present area from "
            f"M{config.region.min_magnitude:g} up. Run `quakecast sync`, or import a whole catalogue."
        )
    return (
        f"{config.name} has no catalogue yet. A running scheduler will fetch one; so do `quakecast "
        "sync` and `import`."
    )


def _zones(snapshot: Snapshot) -> tuple[Zone, ...]:
    config, fixed = snapshot.config, snapshot.document("axes")
    divided = [Marks(config.region, "named", None)] if config.region.zones else []
    if fixed.get("footprint") == config.footprint:
        divided += [Marks(config.region, division, Axes(**fixed["axes"])) for division in _AXIS_DIVISIONS]
    return tuple(
        Zone(name, marks.division, geometry)
        for marks in divided
        for name, geometry in marks.zones.geometries().items()
    )


def region_outlines(config: RegionConfig) -> dict[str, Any]:
    """The base map, reaching as far beyond the region as a wide screen shows."""
    box = config.region.bounds
    rise, run = (box.north - box.south) / 3, min(0.7 * (box.east - box.west), (360 - box.east + box.west) / 2)
    return outlines(
        Box(max(box.south - rise, -90), min(box.north + rise, 90), box.west - run, box.east + run)
    )
