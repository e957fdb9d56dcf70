"""Chances in plain words."""

from app.models.registry import MODELS
from app.operations.forecasting.answers import AllEarthquakes, Horizon, PlaceProbability
from app.operations.forecasting.context import ForecastContext
from app.seismicity.history import Target
from app.seismicity.magnitudes import lower_edge
from app.seismicity.times import iso

_RECENT_DAYS = 30


def chance_in_words(probability: float) -> str:
    """A percentage, or odds such as "1 in 400" below 1%. Never certain, never impossible."""
    if probability > 0.99:
        return "more than 99%"
    if probability >= 0.01:
        return f"{probability:.0%}"
    if probability < 1e-6:
        return "less than 1 in a million"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}"


def period_in_words(days: float) -> str:
    return "the next 24 hours" if days == 1 else f"the next {days:g} days"


def size_in_words(min_magnitude: float) -> str:
    """The bins from 3.95 are magnitude 4 and up."""
    return f"magnitude {round(lower_edge(min_magnitude) + 0.05, 1):g} or more"


def forecast_in_words(
    context: ForecastContext, model: str, target: Target, first: Horizon, beside: AllEarthquakes | None
) -> str:
    what = "a new mainshock" if target == "mainshocks" else "any earthquake or aftershock"
    text = (
        f"{cautions(context)}{context.config.title}: the chance of {what} of "
        f"{size_in_words(context.config.region.min_magnitude)} in {period_in_words(first.days)} is "
        f"{_chance(model, first.probability, first.usual_probability)}."
    )
    if beside is None:
        return text
    wider = beside.horizons[0]
    chance = _chance(beside.model, wider.probability, wider.usual_probability)
    if wider.probability < first.probability - 0.005:
        return f"{text} With aftershocks counted, another model gives only {chance}; go by the higher figure."
    return f"{text} With aftershocks counted, it is {chance}."


def place_in_words(context: ForecastContext, place: PlaceProbability) -> str:
    text = (
        f"{cautions(context)}The chance of an earthquake of {size_in_words(place.min_magnitude)} within "
        f"{place.radius_km:g} km of this place in {period_in_words(place.days)} is "
        f"{_chance(place.model, place.probability, place.baseline_probability)}."
    )
    inside = place.share_in_region
    return text + (
        f" Only the {inside:.0%} of that circle inside the region is counted." if inside < 0.98 else ""
    )


def _chance(model: str, probability: float, usual: float | None) -> str:
    if MODELS[model].steady:
        return f"{chance_in_words(probability)}, as a long-run average that ignores recent earthquakes"
    return chance_in_words(probability) + ("" if usual is None else f" (usually {chance_in_words(usual)})")


def cautions(context: ForecastContext) -> str:
    """What must be read before the numbers."""
    if "cautions" not in context.memo:
        context.memo["cautions"] = _cautions(context)
    return str(context.memo["cautions"])


def _cautions(context: ForecastContext) -> str:
    text = "SIMULATED earthquakes, not real ones. " if context.config.simulated else ""
    if context.stale:
        text += f"STALE: the catalogue ends at {iso(context.through_days)[:16].replace('T', ' ')} UTC. "
    if holes := context.holes(_RECENT_DAYS):
        text += f"INCOMPLETE: earthquakes may be missing up to {iso(holes[-1][1])[:10]}. "
    return text
