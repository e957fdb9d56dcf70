"""The epidemic-type aftershock sequence model (Ogata, 1998), learning each sequence as it unfolds."""

from dataclasses import replace

from app.models.branching.model import MAX_DAYS
from app.models.etas.fitting import fit_ensemble, fit_etas
from app.models.etas.model import FORMAT, Etas
from app.models.protocols import ModelSpec

__all__ = ["ENSEMBLE", "ETAS", "Etas"]

ETAS = ModelSpec(
    name="etas",
    description=(
        "Lets every earthquake raise the chance of others near it, most of all just after a large one. "
        "It learns from each sequence's first aftershocks how productive it is, and where it lies."
    ),
    fit=fit_etas,
    load=Etas,
    target="all",
    max_days=MAX_DAYS,
    when=True,
    where=True,
    slow=True,
    fit_format=FORMAT,
)

ENSEMBLE = replace(
    ETAS,
    name="ensemble",
    description=(
        "Averages three versions of the aftershock model, which remember a sequence's first hours for "
        "different times. Where they disagree, its ranges are wider."
    ),
    fit=fit_ensemble,
)
