"""`import`: load catalogue files, all or nothing, and record what they cover."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.operations.catalog.association import clashing_id
from app.operations.catalog.coverage import after_change
from app.operations.catalog.cut_ids import with_settled_ids
from app.operations.catalog.file_spans import Completeness, covered_by, skipped_events
from app.operations.catalog.ingest import Summary, record
from app.operations.service import Service
from app.seismicity.catalog import Catalog
from app.seismicity.claims import Claim
from app.seismicity.times import iso, to_days
from app.sources.files import CatalogFile, ReadOptions, read_file
from app.store import coverage

_NOTHING_STATED, _DETECTED = Completeness(), ReadOptions()


def import_files(
    service: Service,
    config: RegionConfig,
    paths: Sequence[Path],
    stated: Completeness = _NOTHING_STATED,
    options: ReadOptions = _DETECTED,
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
    together = Catalog.from_events(
        (event for file in files for event in file.events), config.region.event_types
    )
    known = service.snapshot(config).history
    skipped = [span for file in files for span in skipped_events(file)]
    spans, summary.warnings = covered_by(together.between(end_days=to_days(now)), stated, known, skipped)
    with service.write(config) as connection:
        for path, file in zip(paths, files, strict=True):
            _check_is_real(path, file)
            reports = [replace(e, id=None, aliases=()) for e in file.events] if ignore_ids else file.events
            if clash := clashing_id(
                connection, config.name, with_settled_ids(connection, config.name, reports)
            ):
                raise InvalidInput(
                    f"{path.name}: the id {clash[:60]!r} also names an event of another day, so its ids "
                    "are not the events' own. Pass --ignore-ids to match by time and place instead."
                )
            record(connection, config, reports, now, summary, from_service=False)
            summary.warnings += [f"{path.name}: {note}" for note in file.notes]
            summary.skipped_rows += [f"{path.name} line {row.line}: {row.reason}" for row in file.skipped]
        for span in spans:
            claim = Claim(span, "file", _names(paths), stated.whole_region, to_days(now))
            coverage.add(connection, config.name, config.footprint, claim)
    after_change(service, config)
    snapshot = service.snapshot(config)
    summary.warnings += [
        str(doubt)
        for doubt in snapshot.review.about_files
        if any(span.start_days < doubt.end_days and doubt.start_days < span.end_days for span in spans)
    ]
    through = snapshot.history.through_days
    summary.catalog_through = None if through is None else iso(through)
    return summary


def _names(paths: Sequence[Path]) -> str:
    listed = ", ".join(path.name for path in paths[:3])[:300].encode(errors="replace").decode()
    return f"{listed} and {len(paths) - 3} more" if len(paths) > 3 else listed


def _check_is_real(path: Path, file: CatalogFile) -> None:
    if file.events and all(event.id and event.id.startswith("demo") for event in file.events):
        raise InvalidInput(
            f"{path.name} holds the demo region's simulated events, which are never mixed with real ones."
        )
