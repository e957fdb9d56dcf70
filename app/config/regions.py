"""A region as the service runs it: the science's `Region`, and where, when and what to forecast."""

import hashlib
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from functools import cached_property

import numpy as np
import shapely

from app.config.presets import PRESETS, Preset
from app.config.schema import RegionTable
from app.errors import InvalidInput
from app.models.reasenberg_jones.regimes import DEFAULT_REGIME
from app.models.registry import MODELS
from app.seismicity.event_types import EventTypes
from app.seismicity.grid import Grid, Ring
from app.seismicity.region import Box, Region
from app.seismicity.times import DAYS_PER_YEAR, to_days

DEMO = "demo"
RUN_IN_DAYS = 3 * DAYS_PER_YEAR
"""History starts this long before training by default: the reach of the longest declustering window."""

_CELL_DEGREES = 0.1
_ALWAYS_ADVISED_MAGNITUDE = 5.5
_AROUND_CALIFORNIA = shapely.box(-127, 30, -112, 44)


@dataclass(frozen=True, eq=False)
class RegionConfig:
    region: Region
    title: str
    history_start_days: float
    train_start_days: float
    models: tuple[str, ...]
    """In the order in which they are fitted."""
    advisory_min_magnitude: float = _ALWAYS_ADVISED_MAGNITUDE
    """Earthquakes from this magnitude up get an aftershock advisory."""
    aftershock_regime: str = DEFAULT_REGIME
    """The tectonic regime of `reasenberg-jones` outside California."""
    fdsn_url: str | None = None
    fdsn_dialect: str = "auto"
    publish_at: time = time(0)
    refit_days: float = 30
    simulated: bool = False

    @property
    def name(self) -> str:
        return self.region.name

    def publication_days(self, day: date) -> float:
        """The forecast time of a day's publication."""
        return to_days(datetime.combine(day, self.publish_at, UTC))

    @cached_property
    def footprint(self) -> str:
        """Names the volume that is collected. Coverage of another volume says nothing about this one."""
        region = self.region
        return _digest(*np.ravel(region.outline), region.margin_degrees, region.max_depth_km or 0)

    @cached_property
    def signature(self) -> str:
        """Names all that a fit depends on. A fit made under another signature is not used."""
        region = self.region
        return self.footprint + _digest(
            region.grid.cell_degrees,
            region.min_magnitude,
            region.catalog_min_magnitude,
            region.foreshock_fraction,
            region.triggered_days,
            region.corner_magnitude,
            region.least_squares_magnitudes,
            self.train_start_days,
            *(value for name, ring in region.zones.items() for value in (*name.encode(), *np.ravel(ring))),
        )


def region_config(name: str, table: RegionTable, chosen_fdsn_url: str | None = None) -> RegionConfig:
    """Raises `InvalidInput` with a message that starts with the key at fault.

    `chosen_fdsn_url` takes the place of a preset's event service, but not of one that the table names.
    """
    preset = PRESETS[table.preset] if table.preset else None
    region = _region(name, table, preset)
    train_start = to_days(table.train_start or (preset.train_start if preset else "1973-01-01"))
    usual_start = min(to_days(preset.history_start), train_start) if preset else train_start - RUN_IN_DAYS
    history_start = to_days(table.history_start) if table.history_start else round(usual_start)
    if history_start > train_start:
        if table.train_start:
            raise InvalidInput("history_start: must not be after train_start")
        train_start = history_start
    return RegionConfig(
        region=region,
        title=table.title or name.replace("-", " ").replace("_", " ").title(),
        history_start_days=history_start,
        train_start_days=train_start,
        models=_models(table, preset),
        aftershock_regime=table.aftershock_regime,
        advisory_min_magnitude=_advisory_min_magnitude(table, region),
        fdsn_url=table.fdsn_url or (preset.fdsn_url if preset and not chosen_fdsn_url else None),
        fdsn_dialect=table.fdsn_dialect,
        publish_at=table.publish_at,
        refit_days=table.refit_days,
    )


def demo_config() -> RegionConfig:
    """California's cells, fed by a simulated catalogue."""
    start = datetime(1990, 1, 1, tzinfo=UTC)
    table = RegionTable(
        preset="california", catalog_min_magnitude=3.0, history_start=start, train_start=start
    )
    return replace(region_config(DEMO, table), title="Demo (simulated earthquakes)", simulated=True)


def _region(name: str, table: RegionTable, preset: Preset | None) -> Region:
    base = _shape(name, table, preset)
    min_magnitude = base.min_magnitude if table.min_magnitude is None else table.min_magnitude
    stored = table.catalog_min_magnitude
    if stored is not None and stored > min_magnitude:
        raise InvalidInput("catalog_min_magnitude: must not be above min_magnitude")
    in_california = bool(_AROUND_CALIFORNIA.contains(shapely.Polygon(base.outline)))
    corner = table.corner_magnitude or (8.0 if in_california else base.corner_magnitude)
    if corner < min_magnitude + 1:
        raise InvalidInput("corner_magnitude: must be at least one unit above min_magnitude")
    return replace(
        base,
        name=name,
        min_magnitude=min_magnitude,
        catalog_min_magnitude=min(base.catalog_min_magnitude, min_magnitude) if stored is None else stored,
        max_depth_km=table.max_depth_km or base.max_depth_km,
        event_types=_event_types(table),
        margin_degrees=table.margin_degrees,
        foreshock_fraction=table.foreshock_fraction,
        triggered_days=table.triggered_days,
        corner_magnitude=corner,
        generic_aftershocks=in_california,
        least_squares_magnitudes=table.magnitude_fit == "least-squares",
        zones={zone: _zone(zone, ring, base.grid) for zone, ring in table.zones.items()},
    )


def _shape(name: str, table: RegionTable, preset: Preset | None) -> Region:
    if sum(value is not None for value in (table.preset, table.box, table.polygon)) != 1:
        raise InvalidInput("box: give exactly one of box, polygon and preset")
    if not preset and table.min_magnitude is None:
        raise InvalidInput("min_magnitude: this key is required")
    try:
        if preset:
            return preset.region(name, table.cell_degrees)
        assert table.min_magnitude is not None
        cell_degrees = table.cell_degrees or _CELL_DEGREES
        if table.polygon:
            grid = Grid.of_polygon(table.polygon, cell_degrees)
            return Region(name, table.polygon, grid, table.min_magnitude, table.min_magnitude)
        assert table.box is not None
        turn = 360 if table.box.west < -180 else -360 if table.box.west >= 180 else 0
        box = Box(table.box.south, table.box.north, table.box.west + turn, table.box.east + turn)
        return Region.of_box(name, box, table.min_magnitude, cell_degrees)
    except InvalidInput as error:
        raise InvalidInput(f"cell_degrees: {error}") from None


def _event_types(table: RegionTable) -> EventTypes:
    included, excluded = frozenset(table.include_types), frozenset(table.exclude_types)
    if both := included & excluded:
        raise InvalidInput(f"exclude_types: {min(both)!r} is also in include_types")
    if "earthquake" in excluded:
        raise InvalidInput("exclude_types: names plain earthquakes, which are always kept")
    return EventTypes(included, excluded)


def _zone(name: str, ring: Ring, grid: Grid) -> Ring:
    """The zone in the grid's own range of longitudes."""
    middle = np.array([shapely.Polygon(ring).centroid.x])
    turn = 360 * round(float((grid.unwrap(middle) - middle)[0]) / 360)
    moved = tuple((longitude + turn, latitude) for longitude, latitude in ring)
    if not shapely.intersects_xy(shapely.Polygon(moved), grid.centre_longitude, grid.centre_latitude).any():
        raise InvalidInput(
            f"zones.{name}: holds none of the region's cells; corners are [longitude, latitude]"
        )
    return moved


def _advisory_min_magnitude(table: RegionTable, region: Region) -> float:
    """By default a unit above the forecast threshold, and M5.5 at most where such events are stored."""
    if table.advisory_min_magnitude is None:
        usual = min(round(region.min_magnitude + 1, 6), _ALWAYS_ADVISED_MAGNITUDE)
        return max(usual, region.catalog_min_magnitude)
    if table.advisory_min_magnitude < region.catalog_min_magnitude:
        raise InvalidInput("advisory_min_magnitude: must not be below catalog_min_magnitude")
    return table.advisory_min_magnitude


def _models(table: RegionTable, preset: Preset | None) -> tuple[str, ...]:
    """The baselines come along with whatever is asked for, since answers and scores are set beside them."""
    if (asked := table.models or (preset.models if preset else None)) is None:
        optional = {"hmm-2-published": table.preset == "california", "hmm-zones": bool(table.zones)}
        return tuple(name for name in MODELS if optional.get(name, True))
    if "hmm-zones" in asked and not table.zones:
        raise InvalidInput("zones: hmm-zones needs at least one named zone")
    baselines = ["poisson", "smoothed"] if any(MODELS[name].where for name in asked) else ["poisson"]
    return tuple(name for name in MODELS if name in (*asked, *baselines))


def _digest(*values: float) -> str:
    return hashlib.sha256(" ".join(f"{value + 0.0:.6f}" for value in values).encode()).hexdigest()[:12]
