"""The study of Holliday et al. (2005) on any region: make a hotspot map, then verify it."""

from collections.abc import Callable

import numpy as np

from app.errors import InvalidInput, NotEnoughData
from app.models.hotspots.activity import Activity, Scores
from app.models.hotspots.intensity import relative_intensity
from app.models.hotspots.modified import modified_pattern_informatics
from app.models.hotspots.moore import highest_nearby
from app.models.hotspots.pattern import pattern_informatics
from app.models.observed import SLACK_DAYS, Observed, describe_coverage, require_magnitude
from app.scoring.alarms import Outcome, gain_curve
from app.scoring.hotspot_results import (
    Hotspot,
    HotspotComparison,
    HotspotMethod,
    HotspotStudy,
    HotspotVerification,
    TargetEvent,
)
from app.seismicity.arrays import Bools, Ints
from app.seismicity.geodesy import unwrap
from app.seismicity.grid import Grid
from app.seismicity.history import History
from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR, iso, to_days

__all__ = ["HotspotMethod", "HotspotStudy", "hotspot_study"]

METHODS: dict[HotspotMethod, Callable[[Activity], Scores]] = {
    "pi": pattern_informatics,
    "pi-modified": modified_pattern_informatics,
    "ri": relative_intensity,
}

MIN_EVENTS = 20
"""Before t1, and again from t1 to t2."""

_EARLIEST_DAYS, _LATEST_DAYS = to_days(f"{EARLIEST_YEAR}-01-01"), to_days(f"{LATEST_YEAR - 1}-12-31") + 1


def hotspot_study(
    history: History,
    method: HotspotMethod,
    t0_days: float,
    t1_days: float,
    t2_days: float,
    min_magnitude: float,
    verify_until_days: float | None = None,
    target_magnitude: float | None = None,
    hotspot_count: int | None = None,
) -> HotspotStudy:
    """Map the earthquakes from t0 to t2, and verify the map on the larger ones that followed.

    The method is that of Holliday et al. (2005). Times are in days since 1970.
    Targets are two magnitudes above `min_magnitude` by default. Without `hotspot_count` the hotspots are the
    cells above the mean score; as in the paper, relative intensity takes as many as pattern informatics.
    """
    grid = history.region.grid
    target_magnitude = round(min_magnitude + 2, 9) if target_magnitude is None else target_magnitude
    if method not in METHODS:
        raise InvalidInput(f"Unknown hotspot method {method!r}. Known: {', '.join(METHODS)}.")
    if hotspot_count is not None and not 1 <= hotspot_count <= len(grid):
        raise InvalidInput(f"The number of hotspots must be from 1 to the region's {len(grid):,} cells.")
    _require_times(t0_days, t1_days, t2_days, verify_until_days)
    require_magnitude(history, min_magnitude)

    activity, warnings = _activity(history, t0_days, t1_days, t2_days, min_magnitude)
    scores = METHODS[method](activity)
    if hotspot_count is None:
        hotspot_count = (pattern_informatics(activity) if method == "ri" else scores).above_background
    cells = scores.best(hotspot_count)
    warnings += _cut_warnings(scores, cells, hotspot_count)

    verification = None
    if verify_until_days is not None:
        require_magnitude(history, target_magnitude)
        warnings += _coverage_warnings(history, target_magnitude, t2_days, verify_until_days, least_share=0)
        targets = Observed.of(history, target_magnitude, t2_days, verify_until_days)
        verification = _verify(activity, scores, cells, targets, verify_until_days)
        if not verification.target_count:
            warnings.append(f"No earthquake of M ≥ {target_magnitude:g} followed, so the map has no score.")

    columns = (
        np.round(unwrap(grid.longitude[cells], 0), 9),
        grid.latitude[cells],
        scores.values[cells] / scores.values.max(),
        activity.counts()[cells].astype(np.int64),
    )
    return HotspotStudy(
        method=method,
        t0=iso(t0_days),
        t1=iso(t1_days),
        t2=iso(t2_days),
        min_magnitude=float(min_magnitude),
        target_magnitude=float(target_magnitude),
        cell_degrees=float(grid.cell_degrees),
        cell_count=len(grid),
        event_count=len(activity.cell),
        hotspot_count=len(cells),
        hotspots=tuple(map(Hotspot, *(column.tolist() for column in columns))),
        verification=verification,
        warnings=tuple(warnings),
    )


def _require_times(t0: float, t1: float, t2: float, until: float | None) -> None:
    if not all(_EARLIEST_DAYS <= time <= _LATEST_DAYS for time in (t0, t1, t2, until or t2)):
        raise InvalidInput(f"Every time must lie in the years {EARLIEST_YEAR} to {LATEST_YEAR}.")
    if not (t0 + 1 <= t1 and t1 + 1 <= t2):
        raise InvalidInput("t0, t1 and t2 must come in that order, at least a day apart.")
    if until is not None and until <= t2:
        raise InvalidInput("Verification must end after t2.")


def _activity(
    history: History, t0: float, t1: float, t2: float, min_magnitude: float
) -> tuple[Activity, list[str]]:
    observed = Observed.of(history, min_magnitude, t0, t2)
    warnings = observed.magnitude_warnings(min_magnitude)
    for name, start, end in (("t0 to t1", t0, t1), ("t1 to t2", t1, t2)):
        warnings += _coverage_warnings(history, min_magnitude, start, end, least_share=0.5)
        count = len(observed.events.between(start, end))
        if count < MIN_EVENTS:
            raise NotEnoughData(f"earthquakes of M ≥ {min_magnitude:g} from {name}", count, MIN_EVENTS)
    grid, time_days = history.region.grid, observed.events.time_days
    return Activity(grid, time_days, observed.cell, t0, t1, t2, history.coverage, min_magnitude), warnings


def _coverage_warnings(
    history: History, magnitude: float, start_days: float, end_days: float, least_share: float
) -> list[str]:
    """Raises unless more than `least_share` of the period is covered."""
    days, observed = end_days - start_days, history.coverage.observed_days(magnitude, start_days, end_days)
    message = (
        f"The catalogue lacks {days - observed:,.0f} of the {days:,.0f} days from {iso(start_days)[:10]} to "
        f"{iso(end_days)[:10]}. {describe_coverage(history, magnitude)}"
    )
    if observed <= least_share * days:
        raise InvalidInput(message)
    if days - observed > min(SLACK_DAYS, days / 20):
        return [f"{message} The missing days are left out, not taken as quiet."]
    return []


def _cut_warnings(scores: Scores, cells: Ints, wanted: int) -> list[str]:
    if not len(cells):
        return ["No cell stands out from the others, so there is no hotspot."]
    if len(cells) < wanted:
        return [f"Only {len(cells):,} cells have a score, so there are fewer than {wanted:,} hotspots."]
    left_out = int((scores.values >= scores.values[cells[-1]]).sum()) - len(cells)
    if left_out:
        return [f"The last hotspot ties with {left_out:,} more; the neighbours' scores decided."]
    return []


def _verify(
    activity: Activity, scores: Scores, cells: Ints, targets: Observed, until_days: float
) -> HotspotVerification:
    grid, events, reference = activity.grid, targets.events, relative_intensity(activity)
    alarms, reference_alarms = _alarms(grid, cells), _alarms(grid, reference.best(len(cells)))

    def compare(moore: bool) -> HotspotComparison | None:
        if not len(events):
            return None
        outcome = Outcome(grid, targets.cell, moore)
        ours, theirs = outcome.skill(scores.values, alarms), outcome.skill(reference.values, reference_alarms)
        return HotspotComparison(ours, theirs, gain_curve(ours.roc, theirs.roc, len(grid)))

    near = highest_nearby(grid, alarms.astype(np.float64)) > 0
    columns = events.latitude, events.longitude, events.magnitude, alarms[targets.cell], near[targets.cell]
    listed = map(
        TargetEvent, events.ids, map(iso, events.time_days), *(column.tolist() for column in columns)
    )
    return HotspotVerification(iso(until_days), len(events), tuple(listed), compare(False), compare(True))


def _alarms(grid: Grid, cells: Ints) -> Bools:
    return np.bincount(cells, minlength=len(grid)) > 0
