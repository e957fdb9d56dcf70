"""Regions, imports and events."""

from collections.abc import Sequence

from app.cli.output import say, table
from app.cli.views.flags import flags
from app.operations.catalog.coverage import CoverageList
from app.operations.catalog.events import EventPage
from app.operations.catalog.ingest import Summary
from app.operations.status import RegionInfo


def regions(infos: Sequence[RegionInfo]) -> None:
    table(
        ("Region", "Ready", "Stale", "Simulated", "Events", "Catalogue through", "Models", "Best map"),
        (
            (
                r.name,
                r.ready,
                r.stale,
                r.simulated,
                r.event_count,
                r.catalog_through,
                len(r.models),
                r.best_model,
            )
            for r in infos
        ),
    )
    say(*(text for info in infos for text in (info.reason, *info.warnings) if text))


def ingested(summary: Summary) -> None:
    counts = (
        f"{getattr(summary, name)} {name}"
        for name in ("added", "revised", "unchanged", "removed", "excluded")
    )
    say(f"{summary.region}: {', '.join(counts)}.")
    say(*(f"  excluded {count}: {reason}" for reason, count in summary.exclusions.items()))
    say(
        f"The catalogue is whole through {summary.catalog_through}."
        if summary.catalog_through
        else "No period is covered yet."
    )


def coverage(listing: CoverageList) -> None:
    say(*flags(vars(listing)))
    for title, periods in (("Covered from", listing.periods), ("Not covered from", listing.uncovered)):
        if periods:
            table(
                (title, "To", "From M", "Events", "Origin", "Source"),
                ((p.start[:16], p.end[:16], p.min_magnitude, p.events, p.origin, p.source) for p in periods),
            )
    say(*([] if listing.periods else ["No period is covered."]))
    say(*(f"Warning: {doubt.message}" for doubt in listing.doubts))


def events(page: EventPage) -> None:
    say(*flags(vars(page)))
    table(
        ("Time", "Magnitude", "Latitude", "Longitude", "Depth km", "Mainshock", "Id"),
        (
            (e.time, e.magnitude, f"{e.latitude:.3f}", f"{e.longitude:.3f}", e.depth_km, e.mainshock, e.id)
            for e in page.events
        ),
    )
    say(f"{len(page.events)} events." + (f" For more, pass --cursor {page.next}" if page.next else ""))
