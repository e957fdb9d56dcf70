"""`shaking-map`: the chance of one intensity in each cell of a region, or round one sequence."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.errors import InvalidInput, UnknownName
from app.exports.shaking import write_shaking
from app.models.branching.model import MAX_DAYS
from app.models.registry import BEST
from app.models.shaking.intensity import DAMAGING, LEVELS, made_for
from app.operations.advisories.regional import evidence_of, stored_event
from app.operations.forecasting.context import ForecastContext
from app.operations.forecasting.maps import place_spec
from app.operations.shaking import wording
from app.operations.shaking.hazards import follows_sequences, lively_sequences, region_hazard, sequence_hazard
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid
from app.store import advisories

_SEQUENCES = 10


@dataclass(frozen=True, eq=False)
class ShakingMapAnswer:
    grid: Grid
    probabilities: Floats
    header: dict[str, Any]
    title: str
    """The region's, for a figure."""

    def write(self, format: str) -> bytes:
        header = self.header | {"title": self.title} if format == "png" else self.header
        return write_shaking(self.grid, self.probabilities, header, format)


def shaking_map(
    context: ForecastContext,
    intensity: int = DAMAGING,
    days: float = 1.0,
    model: str | None = None,
    event_id: str | None = None,
) -> ShakingMapAnswer:
    """With `event_id`, the map round that earthquake by its advisory's model.

    Otherwise each cell has the chance at its middle or, if higher, the highest that an advisory gives in it.
    """
    if intensity not in LEVELS:
        raise InvalidInput(f"`intensity` must be a whole number from {LEVELS[0]} to {LEVELS[-1]}.")
    name, grid = place_spec(context, model, days).name, context.config.region.grid
    if event_id is not None:
        if model not in (None, BEST):
            raise InvalidInput("The map round an `event` comes from its advisory's model; leave out `model`.")
        sequence = sequence_hazard(context, _shock(context, event_id), days)
        grid, chances = sequence.hazard.grid, sequence.hazard.map(intensity)
        header = wording.header_of(context, name, days, [sequence], alone=True)
    else:
        hazard = region_hazard(context, name, days)
        chances = hazard.map(intensity)[hazard.grid.locate(grid.centre_latitude, grid.centre_longitude)]
        shocks = [] if follows_sequences(context, name) else lively_sequences(context)
        asked = _SEQUENCES if model in (None, BEST) and days <= MAX_DAYS else 0
        used = [sequence_hazard(context, shock, days) for shock in shocks[:asked]]
        for each in used:
            _raise_to(grid, chances, each.hazard.grid, each.hazard.map(intensity))
        header = wording.header_of(context, name, days, used)
        header["warnings"] += wording.unfollowed(name, shocks[asked:])
    if not (made_for(grid.south, grid.west) and made_for(grid.north, grid.east)):
        header["warnings"] += (wording.OTHER_CRUST,)
    return ShakingMapAnswer(grid, chances, header | {"intensity": intensity}, context.config.title)


def _raise_to(grid: Grid, chances: Floats, local: Grid, theirs: Floats) -> None:
    """Either grid may be the finer."""
    cell = grid.locate(local.centre_latitude, local.centre_longitude)
    np.maximum.at(chances, cell[cell >= 0], theirs[cell >= 0])
    cell = local.locate(grid.centre_latitude, grid.centre_longitude)
    np.maximum(chances, np.where(cell >= 0, theirs[cell], 0.0), out=chances)


def _shock(context: ForecastContext, event_id: str) -> Catalog:
    """By any id that it has had."""
    service, config, history = context.service, context.config, context.history
    if event := stored_event(service, config, event_id):
        with service.read() as connection:
            ids = advisories.ids_of(connection, config.name, event.event_key)
        if len(shock := evidence_of(context.snapshot, history, context.at_days).find(*ids)):
            return shock
    raise UnknownName("event", event_id, history.catalog.above(config.advisory_min_magnitude).ids[:-4:-1])
