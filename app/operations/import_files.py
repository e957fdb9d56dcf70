"""`import`: load catalogue files, all or nothing, and record what they cover."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.operations.forward import advance_forward_variables
from app.operations.ingest import Summary, record
from app.operations.matching import clashing_id
from app.operations.service import Service
from app.seismicity import file_coverage
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.region import Region
from app.seismicity.times import iso, to_days
from app.sources.files import CatalogFile, ReadOptions, read_file
from app.store import coverage


@dataclass(frozen=True)
class Completeness:
    """What the user vouches for, in place of what the files suggest."""

    start: datetime | None = None
    through: datetime | None = None
    min_magnitude: float | None = None


def import_files(
    service: Service,
    config: RegionConfig,
    paths: Sequence[Path],
    stated: Completeness = Completeness(),
    options: ReadOptions = ReadOptions(),  # noqa: B008
    ignore_ids: bool = False,
) -> Summary:
    if config.simulated:
        raise InvalidInput("The demo region is simulated, and real events are never mixed into it.")
    now = service.clock()
    if stated.through and stated.through > now:
        raise InvalidInput(f"--through {iso(stated.through)} lies in the future.")
    if stated.start and stated.start >= (stated.through or now):
        raise InvalidInput("--since must lie before --through, and in the past.")
    files = [read_file(path, options) for path in paths]
    summary = Summary(region=config.name)
    catalogs = [Catalog.from_events(file.events).between(end_days=to_days(now)) for file in files]
    starts, ends = ([c.time_days[end] if len(c) else np.nan for c in catalogs] for end in (0, -1))
    with service.write(config) as connection:
        for n, (path, file) in enumerate(zip(paths, files, strict=True)):
            _check_is_real(path, file)
            reports = [replace(e, id=None, aliases=()) for e in file.events] if ignore_ids else file.events
            if clash := clashing_id(connection, config.name, reports):
                raise InvalidInput(
                    f"{path.name}: the id {clash[:60]!r} also names an event of another day, so its ids "
                    "are not the events' own. Pass --ignore-ids to match by time and place instead."
                )
            record(connection, config, reports, now, summary, from_service=False)
            # --since belongs to the file that starts first, and --through to the one that ends last.
            first, last = not any(t < starts[n] for t in starts), not any(t > ends[n] for t in ends)
            own = Completeness(
                stated.start if first else None, stated.through if last else None, stated.min_magnitude
            )
            known = coverage.load(connection, config.name, config.footprint)
            spans, warnings = _covered_by(catalogs[n], config.region, own, known)
            for span in Coverage(tuple(spans)).until(to_days(stated.through or now)).spans:
                coverage.extend(connection, config.name, config.footprint, span, to_days(now))
            summary.warnings += [f"{path.name}: {text}" for text in (*file.notes, *warnings)]
            summary.skipped_rows += [f"{path.name} line {row.line}: {row.reason}" for row in file.skipped]
    advance_forward_variables(service, config)
    through = service.snapshot(config).history.through_days
    summary.catalog_through = None if through is None else iso(through)
    return summary


def _check_is_real(path: Path, file: CatalogFile) -> None:
    if file.events and all(event.id and event.id.startswith("demo") for event in file.events):
        raise InvalidInput(
            f"{path.name} holds the demo region's simulated events, which are never mixed with real ones."
        )


def _covered_by(
    catalog: Catalog, region: Region, stated: Completeness, known: Coverage
) -> tuple[list[Span], list[str]]:
    """The spans that a file covers, and warnings about what it leaves out."""
    local = catalog[region.surrounds(catalog.latitude, catalog.longitude)]
    if not len(local):
        if stated.start and stated.through and stated.min_magnitude is not None:
            level = max(stated.min_magnitude, region.catalog_min_magnitude)
            return [Span(to_days(stated.start), to_days(stated.through), level)], []
        return [], ["no earthquake lies in the region, so the file covers nothing."]

    least = stated.min_magnitude
    if least is None:
        least = file_coverage.smallest_magnitude(
            local.magnitude, [region.catalog_min_magnitude, region.min_magnitude]
        )
    least = max(least, region.catalog_min_magnitude)
    start, end = _joined(float(catalog.time_days[0]), float(catalog.time_days[-1]), local, known, region)
    holes = file_coverage.silences(local.time_days, start, end)
    warnings = [
        f"no events from {_period(hole, start, end)}; that counts as unobserved, not quiet." for hole in holes
    ]
    if stated.start:
        start = to_days(stated.start)
    if stated.through:
        end = to_days(stated.through)
    if stated.start and stated.through:
        holes, warnings = [], []

    spans = []
    for level in sorted({least, max(least, region.min_magnitude)}):
        short = (
            []
            if stated.min_magnitude is not None
            else file_coverage.lacking(local.time_days, local.magnitude, level)
        )
        warnings += [
            f"no events near M{level:g} from {_period(run, start, end)}; that is not covered."
            for run in short
        ]
        spans += file_coverage.spans_between(start, end, holes + short, level)
    if least > region.min_magnitude:
        warnings.append(
            f"its smallest magnitude is {least:g} and the region is forecast from "
            f"{region.min_magnitude:g}, so its "
            "events are stored but its period is not covered. If nothing is missing, pass --min-magnitude."
        )
    return spans, warnings + _extent_warning(local, region)


def _joined(start: float, end: float, local: Catalog, known: Coverage, region: Region) -> Interval:
    """Reach back and forward to earlier coverage across an ordinary gap, as between two yearly files."""
    times = file_coverage.active_days(local.time_days)
    if len(times) >= 10:
        before, after = (file_coverage.longest_silence_days(times, n) / 4 for n in (0, len(times)))
        intervals = known.intervals(region.min_magnitude)
        start = max((last for _, last in intervals if start - before <= last <= start), default=start)
        end = min((first for first, _ in intervals if end <= first <= end + after), default=end)
    return start, end


def _extent_warning(local: Catalog, region: Region) -> list[str]:
    grid, longitude = region.grid, region.grid.unwrap(local.longitude)
    spanned = (grid.centre_latitude >= local.latitude.min()) & (grid.centre_latitude <= local.latitude.max())
    spanned &= (grid.centre_longitude >= longitude.min()) & (grid.centre_longitude <= longitude.max())
    if len(local) < 100 or spanned.mean() > 0.7:
        return []
    return [
        f"its events span only {spanned.mean():.0%} of the region, and the rest counts as quiet for "
        "its period."
    ]


def _period(hole: Interval, start: float, end: float) -> str:
    return f"{iso(max(hole[0], start))[:10]} to {iso(min(hole[1], end))[:10]}"
