"""`import`: load catalogue files, all or nothing, and record what they cover."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.operations.file_spans import Completeness, covered_by
from app.operations.forward import advance_forward_variables
from app.operations.ingest import Summary, record
from app.operations.matching import clashing_id
from app.operations.service import Service
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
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
            spans, warnings = covered_by(catalogs[n], config.region, own, known)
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
