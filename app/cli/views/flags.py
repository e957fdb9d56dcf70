"""What must be known about an answer before its numbers are used."""

from collections.abc import Mapping
from typing import Any


def flags(answer: Mapping[str, Any]) -> list[str]:
    through = answer.get("catalog_through")
    texts = {
        "simulated": "SIMULATED earthquakes, not real ones.",
        "stale": f"STALE: the catalogue is whole only through {through}."
        if through
        else "No period is covered.",
        "in_sample": "In sample: the fit saw data from after the forecast time.",
    }
    return [text for flag, text in texts.items() if answer.get(flag)] + [
        f"Warning: {w}" for w in answer.get("warnings", ())
    ]
