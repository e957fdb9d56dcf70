"""`decluster`: label a file's earthquakes, without a database."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from app.errors import InvalidInput
from app.operations.answers import Answer, Earthquake, earthquakes
from app.operations.catalog.selection import distinct, given_id, unusable
from app.seismicity.catalog import Catalog
from app.seismicity.decluster import decluster_once, without_triggered
from app.seismicity.event_types import EARTHQUAKES
from app.sources.files import ReadOptions, read_file

if TYPE_CHECKING:
    from app.seismicity.region import Region


@dataclass(frozen=True)
class Declustered(Answer):
    foreshock_fraction: float
    events: list[Earthquake]


def decluster_file(
    path: Path,
    options: ReadOptions,
    min_magnitude: float | None = None,
    foreshock_fraction: float | None = None,
    region: "Region | None" = None,
    mainshocks_only: bool = True,
) -> tuple[Declustered, list[str]]:
    """The labelled earthquakes, and notes on what was left out."""
    if foreshock_fraction is None:
        foreshock_fraction = region.foreshock_fraction if region else 1.0
    if not 0 <= foreshock_fraction <= 1:
        raise InvalidInput("--foreshock-fraction must lie from 0 to 1.")
    file = read_file(path, options)
    # Undated rows with one id need not be one event, and true repeats fall in each other's window anyway.
    events = [*distinct([e for e in file.events if e.updated]), *(e for e in file.events if not e.updated)]
    types = region.event_types if region else EARTHQUAKES
    catalog = Catalog.from_events((e if e.id else replace(e, id=given_id(e)) for e in events), types)
    catalog = catalog if min_magnitude is None else catalog.above(min_magnitude)
    catalog = catalog[region.keeps(catalog)] if region else catalog
    labels = without_triggered(
        catalog, decluster_once(catalog, foreshock_fraction), region.triggered_days if region else 0
    )
    shown = labels | (not mainshocks_only)

    reasons = Counter(
        unusable(event, types) or (event.magnitude is None and "no magnitude") for event in events
    )
    reasons["an earlier version"] = len(file.events) - len(events)
    notes = [
        *file.notes,
        *(f"Skipped line {row.line}: {row.reason}" for row in file.skipped),
        *(f"Excluded {count}: {reason}" for reason, count in reasons.items() if reason and count),
        f"{labels.sum()} mainshocks among {len(catalog)} earthquakes, with foreshock fraction "
        f"{foreshock_fraction:g}.",
    ]
    return Declustered(foreshock_fraction, earthquakes(catalog[shown], labels[shown].tolist())), notes
