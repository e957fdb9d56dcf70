"""`shaking`: the chance of each intensity at one place."""

from dataclasses import replace

import numpy as np

from app.errors import InvalidInput
from app.models.branching.model import MAX_DAYS
from app.models.registry import BEST, MAP_BASELINE
from app.models.shaking.intensity import DAMAGING, LEVELS
from app.operations.forecasting.context import ForecastContext
from app.operations.forecasting.maps import place_spec
from app.operations.shaking import wording
from app.operations.shaking.answers import Shaking, ShakingLevel
from app.operations.shaking.hazards import follows_sequences, lively_sequences, region_hazard, sequence_hazard

_SEQUENCES = 3
_EDGE_KM, _MOSTLY_INSIDE = 50.0, 0.9


def place_shaking(
    context: ForecastContext, latitude: float, longitude: float, days: float = 1.0, model: str | None = None
) -> Shaking:
    """By default from the best model or, if that gives less, from the advisory of a sequence nearby."""
    if not (-90 <= latitude <= 90 and -360 <= longitude <= 360):
        raise InvalidInput("`latitude` must lie within ±90, and `longitude` within ±360.")
    name, place = place_spec(context, model, days).name, (latitude, longitude)
    if not (inside := context.config.region.grid.part_of_circle(*place, _EDGE_KM)):
        raise InvalidInput(
            f"No part of {context.config.name} lies within {_EDGE_KM:g} km of {latitude:g}, {longitude:g}."
        )
    hazard, used = region_hazard(context, name, days), []
    counts, chances = hazard.at(*place)
    shocks = [] if follows_sequences(context, name) else lively_sequences(context, place)
    asked = _SEQUENCES if model in (None, BEST) and days <= MAX_DAYS else 0
    for sequence in (sequence_hazard(context, shock, days) for shock in shocks[:asked]):
        theirs, damaging = sequence.hazard.at(*place), LEVELS.index(DAMAGING)
        if theirs[1][damaging] > chances[damaging]:
            (counts, chances), hazard, used = theirs, sequence.hazard, [sequence]

    usual = [None] * len(LEVELS)
    if MAP_BASELINE in context.fits:
        usual = region_hazard(context, MAP_BASELINE, days).at(*place)[1].tolist()
    header = wording.header_of(context, name, days, used, alone=bool(used))
    notices = wording.unfollowed(name, [] if asked else shocks)
    header["warnings"] += notices + wording.misfit(*place, hazard.deep_share(*place))
    if inside < _MOSTLY_INSIDE:
        header["warnings"] += (
            f"This place is at the edge of {context.config.name}, so earthquakes beyond it may be missing, "
            "above all from the usual value.",
        )
    levels = map(ShakingLevel, LEVELS, counts.tolist(), np.minimum(chances, 1.0).tolist(), usual)
    answer = Shaking(**header, latitude=latitude, longitude=longitude, levels=tuple(levels), summary="")
    return replace(answer, summary=wording.shaking_in_words(context, answer, notices))
