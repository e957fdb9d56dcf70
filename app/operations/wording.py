"""Chances in plain words."""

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


def cautions(simulated: bool, stale: bool, catalog_through: str) -> str:
    """What must be read before the numbers."""
    text = "SIMULATED earthquakes, not real ones. " if simulated else ""
    if stale:
        text += f"STALE: no earthquakes are known after {catalog_through[:16].replace('T', ' ')} UTC. "
    return text
