"""ETAS in the plain form of Mizrahi, Nandan and Wiemer (2021), fitted by exact maximum likelihood."""

from app.models.etas_classic.fitting import fit_classic
from app.models.etas_classic.parameters import ClassicParameters

__all__ = ["ClassicParameters", "fit_classic"]
