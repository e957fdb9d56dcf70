"""The periods and magnitudes that a catalogue file covers, and warnings about what it leaves out."""

from dataclasses import dataclass
from datetime import datetime

from app.seismicity import file_coverage
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.region import Region
from app.seismicity.times import iso, to_days


@dataclass(frozen=True)
class Completeness:
    """What the user vouches for, in place of what the files suggest."""

    start: datetime | None = None
    through: datetime | None = None
    min_magnitude: float | None = None


def covered_by(
    catalog: Catalog, region: Region, stated: Completeness, known: Coverage
) -> tuple[list[Span], list[str]]:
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
