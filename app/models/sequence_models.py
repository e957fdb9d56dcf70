"""The models that forecast a sequence without a region's fit, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from app.models.etas import advisory as etas
from app.models.protocols import Parameters
from app.models.reasenberg_jones import model as reasenberg_jones
from app.models.sequence import Sequence, SequenceForecast
from app.seismicity.history import History

SEQUENCE_BASELINE = "reasenberg-jones"


@runtime_checkable
class RegionalSequenceModel(Protocol):
    """A region's fitted model that also forecasts one sequence."""

    def sequence_forecast(self, history: History, sequence: Sequence) -> SequenceForecast:
        """In agreement with its chances for the same circle."""


@dataclass(frozen=True)
class SequenceSpec:
    """A model's entry in `SEQUENCE_MODELS`. Its parameters are plain JSON data."""

    forecast: Callable[[Sequence, Parameters], SequenceForecast]
    generic: Callable[[str], Parameters]
    """The parameters that ship with the package, given the tectonic regime of the settings."""
    fit: Callable[[History, float, float], Parameters] | None = None
    """Generic parameters from the sequences of a period. None where they are published ones."""


SEQUENCE_MODELS: dict[str, SequenceSpec] = {
    "etas": SequenceSpec(etas.forecast_sequence, lambda regime: etas.generic_parameters(), etas.fit_generic),
    SEQUENCE_BASELINE: SequenceSpec(
        lambda sequence, parameters: reasenberg_jones.forecast_sequence(sequence, **parameters),
        lambda regime: {"regime": regime},
    ),
}

DEFAULT_SEQUENCE_MODEL = next(iter(SEQUENCE_MODELS))
