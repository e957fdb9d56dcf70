"""Shaking at a place, and its map."""

from pathlib import Path

from app.cli.output import note, percent, say, table
from app.cli.views.flags import flags
from app.operations.shaking.answers import Shaking
from app.operations.shaking.maps import ShakingMapAnswer


def place(answer: Shaking) -> None:
    say(answer.summary, "")
    table(
        ("Intensity", "Probability", "Usual", "Expected"),
        (
            (
                each.intensity,
                percent(each.probability),
                percent(each.baseline_probability),
                each.expected_count,
            )
            for each in answer.levels
        ),
    )
    sequences = "".join(f", for the sequence of {name}" for name in answer.sequences)
    say(f"{answer.model} {answer.model_version} at {answer.at}{sequences}. Intensity by {answer.equation}.")
    say(*(limit for limit in answer.limits if limit not in answer.summary), *flags(vars(answer)))


def written_map(answer: ShakingMapAnswer, path: Path) -> None:
    header = answer.header
    note(
        f"Wrote {path}: by {header['model']}, the chance of intensity {header['intensity']} or more in the "
        f"{header['days']:g} d after {header['at']} is at most {percent(float(answer.probabilities.max()))}.",
        *header["limits"],
        *flags(header),
    )
