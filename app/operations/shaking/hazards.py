"""The hazard by a region's model, and by the advisory of a sequence that this model cannot follow."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from app.errors import InvalidInput
from app.models.branching.circle import CircleForecast
from app.models.branching.model import MAX_DAYS, BranchingModel
from app.models.protocols import MapModel
from app.models.registry import MODELS
from app.models.shaking.depths import depth_shares
from app.models.shaking.expected import Expected
from app.models.shaking.hazard import Hazard
from app.operations.advisories.evidence import Adviser
from app.operations.advisories.listing import standings
from app.operations.advisories.regional import advisers, evidence_of
from app.operations.forecasting.context import ForecastContext
from app.seismicity.aftershock_zone import SEQUENCE_DAYS, box_around, zone_radius_km
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import KM_PER_DEGREE, Circle, distances_km
from app.seismicity.grid import Grid

FINE_DEGREES = 0.25
"""Larger cells smear a sequence over places that it hardly shakes."""

_LIVELY = 4.0  # log₁₀ of 10^M over the age in days: an M5.5 for a month, an M6.5 for ten
_SHAKEN_KM, _LOCAL_CELLS = 150.0, 100


@dataclass(frozen=True, eq=False)
class SequenceHazard:
    event_id: str
    adviser: Adviser
    hazard: Hazard


def region_hazard(context: ForecastContext, name: str, days: float) -> Hazard:
    """A branching model also knows of the margin round the region, and of clustering."""

    def make() -> Hazard:
        model, region = context.fit(name).model, context.config.region
        if isinstance(model, BranchingModel):
            forecasts = model.forecasts(context.history, context.at_days, days)
            expected = Expected.of_branching(forecasts, region.grid.widened(region.margin_degrees + 0.5))
        else:
            expected = Expected.of_map(cast(MapModel, model).rate_map(context.history, context.at_days, days))
        if not np.isfinite(expected.counts).all():
            raise ArithmeticError(f"{name} gave a map that is not finite")
        at_days = None if MODELS[name].steady else context.at_days
        shares = context.shared.get(
            ("depths", expected.grid, at_days),
            lambda: depth_shares(expected.grid, context.history.catalog, at_days),
        )
        return Hazard(expected, shares)

    return context.shared.get(("hazard", name, days), make)


def follows_sequences(context: ForecastContext, name: str) -> bool:
    """Whether a model learns each sequence from its aftershocks, on cells that are fine enough."""
    fine = context.config.region.grid.cell_degrees <= FINE_DEGREES
    return fine and isinstance(context.fit(name).model, BranchingModel)


def lively_sequences(context: ForecastContext, place: tuple[float, float] | None = None) -> list[Catalog]:
    """The mainshocks of the active sequences that still stand out, near a place or anywhere, liveliest first.

    An aftershock that is large enough for an advisory keeps its sequence lively.
    """

    def find() -> tuple[Catalog, list[Catalog]]:
        now, history, least = context.at_days, context.history, context.config.advisory_min_magnitude
        vigour: dict[str, float] = {}
        heads = {}
        for each in standings(history, least, now, now - SEQUENCE_DAYS):
            (time, name), size = each.order, float(each.shock.magnitude[0])
            head = each.see_instead or name
            vigour[head] = max(vigour.get(head, -math.inf), size - math.log10(now - time + 1))
            if each.status == "active":
                heads[name] = each.shock
        names = sorted((name for name in heads if vigour[name] >= _LIVELY), key=lambda name: -vigour[name])
        shocks = [heads[name] for name in names]
        return Catalog.stacked(shocks), shocks

    together, shocks = context.shared.get("lively sequences", find)
    if place is None or not shocks:
        return shocks
    reach_km = 2 * (zone_radius_km(together.magnitude) + _SHAKEN_KM)
    near = distances_km(*place, together.latitude, together.longitude) <= reach_km
    return [shocks[row] for row in np.flatnonzero(near).tolist()]


def sequence_hazard(context: ForecastContext, shock: Catalog, days: float) -> SequenceHazard:
    """By the advisory's own model, on a fine grid round the sequence."""
    if days > MAX_DAYS:
        raise InvalidInput(f"`days` must be at most {MAX_DAYS} for a sequence; it is {days:g}.")

    def make() -> SequenceHazard:
        snapshot, history = context.snapshot, context.history
        sequence = evidence_of(snapshot, history, context.at_days).sequence(shock)
        able = advisers(context.service, snapshot, history, sequence, present=False)
        adviser, forecast = next(
            (each, made) for each in able if isinstance(made := each.forecast(sequence), CircleForecast)
        )
        grid = _grid_round(sequence.circle)
        expected = Expected.of_branching(forecast.forecasts(0.0, days), grid)
        hazard = Hazard(expected, depth_shares(grid, sequence.catalog, context.at_days))
        return SequenceHazard(str(shock.ids[0]), adviser, hazard)

    return context.shared.get(("sequence hazard", shock.ids[0], shock.time_days[0], days), make)


def _grid_round(zone: Circle) -> Grid:
    """The aftershock zone and the places that it shakes, in cells of a tenth of a degree if they are few."""
    radius_km = 1.5 * zone.radius_km + _SHAKEN_KM
    box = box_around(Circle(zone.latitude, zone.longitude, radius_km))
    across = max(2 * radius_km / KM_PER_DEGREE, (box.east - box.west) / 2)
    cell = max(math.ceil(across / _LOCAL_CELLS * 20) / 20, 0.1)
    south, west = (round(math.floor(edge / cell) * cell, 9) for edge in (box.south, box.west))
    south = max(south, -90.0)
    north = min(box.north, south + (90 - south) // cell * cell)
    return Grid.of_box(south, north, west, min(box.east, west + 360 // cell * cell), cell)
