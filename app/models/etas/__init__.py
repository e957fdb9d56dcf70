"""The space-time epidemic-type aftershock sequence model: every earthquake may trigger more."""

from app.models.etas.fitting import fit_etas
from app.models.etas.model import Etas
from app.models.protocols import ModelSpec

__all__ = ["ETAS", "Etas"]

ETAS = ModelSpec(
    name="etas",
    description=(
        "Lets every earthquake raise the chance of others near it, most of all just after a large one. "
        "It counts aftershocks, and the aftershocks that those will have in turn."
    ),
    fit=fit_etas,
    load=Etas.load,
    target="all",
    max_days=30,
    when=True,
    where=True,
    slow=True,
)
