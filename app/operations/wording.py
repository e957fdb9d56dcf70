"""Chances in plain words."""

from typing import Any

from app.operations.answers import AllEarthquakes, Horizon
from app.seismicity.magnitudes import lower_edge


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


def beside_usual(probability: float, usual: float | None) -> str:
    return chance_in_words(probability) + ("" if usual is None else f" (usually {chance_in_words(usual)})")


def forecast_in_words(
    title: str, header: dict[str, Any], first: Horizon, beside: AllEarthquakes | None
) -> str:
    what = "a new mainshock" if header["target"] == "mainshocks" else "any earthquake or aftershock"
    size = size_in_words(header["min_magnitude"])
    text = _cautions(header) + (
        f"{title}: the chance of {what} of {size} in "
        f"{period_in_words(first.days)} is {beside_usual(first.probability, first.usual_probability)}."
    )
    if beside:
        chance = beside_usual(beside.horizons[0].probability, beside.horizons[0].usual_probability)
        text += f" With aftershocks counted, it is {chance}."
    return text


def place_in_words(
    header: dict[str, Any],
    radius_km: float,
    days: float,
    probability: float,
    usual: float | None,
    inside: float,
) -> str:
    text = _cautions(header) + (
        f"The chance of an earthquake of {size_in_words(header['min_magnitude'])} within {radius_km:g} km "
        f"of this place in {period_in_words(days)} is {beside_usual(probability, usual)}."
    )
    return text + (
        f" Only the {inside:.0%} of that circle inside the region is counted." if inside < 0.98 else ""
    )


def _cautions(header: dict[str, Any]) -> str:
    """What must be read before the numbers."""
    text = "SIMULATED earthquakes, not real ones. " if header["simulated"] else ""
    if header["stale"]:
        text += f"STALE: the catalogue ends at {header['catalog_through'][:16].replace('T', ' ')} UTC. "
    return text
