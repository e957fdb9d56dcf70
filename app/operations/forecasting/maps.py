"""`map`: expected counts per cell, and the chance of an earthquake near a place."""

import math
from dataclasses import dataclass, replace
from typing import Any, Protocol, cast, runtime_checkable

from app.errors import InvalidInput
from app.exports.csep_catalogs import write_catalogs
from app.exports.maps import MapFormat, write_map
from app.models.outlook import Chance
from app.models.protocols import WHOLLY_INSIDE, CircleModel, MapModel, ModelSpec
from app.models.ratemap import RateMap
from app.models.registry import BEST, MAP_BASELINE, MODELS
from app.operations.forecasting.answers import PlaceProbability
from app.operations.forecasting.choice import best_model, horizon_warning, long_term_warning, map_spec
from app.operations.forecasting.context import ForecastContext
from app.operations.forecasting.wording import place_in_words
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import Circle
from app.seismicity.history import History, Target
from app.seismicity.magnitudes import LAST_EDGE, effective_threshold, lower_edge
from app.seismicity.region import Region

MAX_CSEP_BINS = 5_000_000
MAX_CATALOGS = 10_000
_RECENT_DAYS = 7


@dataclass(frozen=True, eq=False)
class MapAnswer:
    rate_map: RateMap
    header: dict[str, Any]
    max_depth_km: float | None
    recent: Catalog | None = None
    title: str | None = None
    """The region's, for a figure."""

    def write(self, format: MapFormat) -> bytes:
        bins = len(self.rate_map.grid) * len(self.rate_map.magnitude_edges)
        if format == "csep" and bins > MAX_CSEP_BINS:
            raise InvalidInput(f"A CSEP file holds {MAX_CSEP_BINS:,} bins at most; this map has {bins:,}.")
        header = self.header | {"title": self.title} if format == "png" else self.header
        return write_map(self.rate_map, header, format, max_depth_km=self.max_depth_km, recent=self.recent)


@runtime_checkable
class Simulating(Protocol):
    def simulate(
        self, history: History, at_days: float, days: float, count: int, seed: int
    ) -> list[Catalog]: ...


def rate_map(
    context: ForecastContext,
    model: str | None = None,
    days: float = 1.0,
    min_magnitude: float | None = None,
    aftershocks: bool = True,
) -> MapAnswer:
    spec, region = map_spec(context, model, days), context.config.region
    edge, fitted = _edge(region, min_magnitude), cast(MapModel, context.fit(spec.name).model)
    counts = fitted.rate_map(context.history, context.at_days, days, aftershocks).above(edge)
    if not math.isfinite(counts.total()):
        raise ArithmeticError(f"{spec.name} gave a map that is not finite")
    header = _header(context, spec, "all" if aftershocks else "mainshocks", edge, days)
    recent = context.history.targets("all").between(context.at_days - _RECENT_DAYS)
    return MapAnswer(counts, header, region.max_depth_km, recent, context.config.title)


def place_probability(
    context: ForecastContext,
    latitude: float,
    longitude: float,
    radius_km: float = 50.0,
    min_magnitude: float | None = None,
    days: float = 1.0,
    model: str | None = None,
) -> PlaceProbability:
    """The chance of any earthquake in a circle, beside its usual value."""
    region = context.config.region
    if not (-90 <= latitude <= 90 and -360 <= longitude <= 360 and 0.1 <= radius_km <= 2000):
        raise InvalidInput(
            "`latitude` must lie within ±90, `longitude` within ±360, and `radius_km` from 0.1 to 2000."
        )
    if (key := ("place", model, days, min_magnitude)) not in context.memo:
        spec, edge = place_spec(context, model, days), _edge(region, min_magnitude)
        context.memo[key] = context.fit(spec.name).model, edge, _header(context, spec, "all", edge, days)
    fitted, edge, header = context.memo[key]
    shares = region.grid.share_within(latitude, longitude, radius_km)
    if not shares.any():
        raise InvalidInput(
            f"No part of {context.config.name} lies within {radius_km:g} km of {latitude:g}, {longitude:g}."
        )
    circle = Circle(latitude, longitude, radius_km)
    inside = min(round(float(shares @ region.grid.area_km2) / circle.area_km2, 2), 1.0)

    period = context.history, context.at_days, days
    if inside >= WHOLLY_INSIDE and issubclass(type(fitted), CircleModel):
        chance = cast(CircleModel, fitted).chance_in_circle(*period, circle, edge)
    else:
        chance = cast(MapModel, fitted).chance_in(*period, shares, edge)
    usual = None
    if MAP_BASELINE in context.fits:
        usual = Chance.poisson(float(_usual_counts(context, days, edge) @ shares)).probability
    place = PlaceProbability(
        **header,
        latitude=latitude,
        longitude=longitude,
        radius_km=radius_km,
        share_in_region=inside,
        **vars(chance),
        baseline_probability=usual,
        ratio=chance.probability / usual if usual else None,
        summary="",
    )
    return replace(place, summary=place_in_words(context, place))


def place_spec(context: ForecastContext, model: str | None, days: float) -> ModelSpec:
    """By default the best model that follows aftershocks that far ahead, or else the long-term one."""
    reaching = (
        name
        for name in context.aftershock_models
        if days <= context.max_days(name) and not horizon_warning(MODELS[name], days)
    )
    return map_spec(context, model or next(reaching, MAP_BASELINE), days)


def simulated_catalogs(
    context: ForecastContext, model: str = "etas", days: float = 1.0, count: int = 1000, seed: int = 0
) -> tuple[bytes, dict[str, Any]]:
    """Possible futures in CSEP's catalogue-forecast format, and their header."""
    if model == BEST:
        model = best_model(context, days, lambda spec: isinstance(context.fit(spec.name).model, Simulating))
    fitted = context.fit(map_spec(context, model, days).name).model
    if not isinstance(fitted, Simulating):
        raise InvalidInput(f"{model} does not simulate catalogues; etas does.")
    if not 1 <= count <= MAX_CATALOGS or seed < 0:
        raise InvalidInput(f"`count` must lie from 1 to {MAX_CATALOGS:,}, and `seed` must not be negative.")
    catalogs = fitted.simulate(context.history, context.at_days, days, count, seed)
    return write_catalogs(catalogs), context.header(model, "all") | {"days": days}


def _usual_counts(context: ForecastContext, days: float, edge: float) -> Floats:
    def make() -> Floats:
        baseline = cast(MapModel, context.fit(MAP_BASELINE).model)
        return baseline.rate_map(context.history, context.at_days, days).above(edge).cell_counts()

    return context.shared.get(("usual counts", days, edge), make)


def _header(
    context: ForecastContext, spec: ModelSpec, target: Target, edge: float, days: float
) -> dict[str, Any]:
    header, threshold = context.header(spec.name, target, edge), context.config.region.min_magnitude
    header["warnings"] += long_term_warning(context, spec.name, days) if target == "all" else ()
    if effective_threshold(context.history.targets("all").magnitude[-1000:], threshold) > edge:
        header["warnings"] += (
            f"The bin from {edge:g} counts only from the region's threshold of {threshold:g}.",
        )
    return header | {"days": days}


def _edge(region: Region, min_magnitude: float | None) -> float:
    lowest = float(region.magnitude_edges[0])
    if min_magnitude is None:
        return lowest
    if not lowest - 1e-9 <= min_magnitude < LAST_EDGE + 0.1:
        raise InvalidInput(
            f"`min_magnitude` must lie from the region's threshold of {region.min_magnitude:g} to 9."
        )
    return lower_edge(min_magnitude)
