"""How a source's size and surroundings bend the kernel: how many aftershocks, how far off and how soon."""

from dataclasses import dataclass

import numpy as np

from app.models.etas.kernel import RATES_PER_DAY
from app.models.protocols import Parameters
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, hats

WIDER = np.log(SCALES_KM / 2.8) / np.log(16.0)
SOONER = np.log(np.minimum(RATES_PER_DAY, 20.0) / 0.05) / 6
"""The logarithm of the factor on each scale and on each decay rate, per unit of the bend."""

_EXCESS_KNOTS = np.array([0.0, 1.0, 2.0, 3.5])
_SIZE_WEIGHT = 2.0  # which loosens the prior on the slopes of size
_MOST_SPREADS, _LEAST_SPREAD = 3.0, 0.3


@dataclass(frozen=True, eq=False)
class Response:
    centre: Floats
    spread: Floats
    """With `centre`, of the surroundings of the sources that the fit saw. Outliers are drawn in."""
    slopes: Floats
    """Shape (terms, 3): for the productivity, for `WIDER` and for `SOONER`."""

    @classmethod
    def neutral(cls, surroundings: Floats) -> "Response":
        slopes = np.zeros((surroundings.shape[1] + len(_EXCESS_KNOTS), 3))
        return cls(surroundings.mean(axis=0), np.maximum(surroundings.std(axis=0), _LEAST_SPREAD), slopes)

    @classmethod
    def load(cls, parameters: Parameters | None) -> "Response | None":
        return None if parameters is None else cls(**{key: np.array(v) for key, v in parameters.items()})

    def parameters(self) -> Parameters:
        return {key: values.tolist() for key, values in vars(self).items()}

    def terms(self, surroundings: Floats, excess: Floats) -> Floats:
        """Shape (sources, terms). `excess` is the magnitude above completeness."""
        sizes = _SIZE_WEIGHT * hats(excess, _EXCESS_KNOTS)
        scores = np.clip((surroundings - self.centre) / self.spread, -_MOST_SPREADS, _MOST_SPREADS)
        return np.column_stack((scores, *sizes))


def bend(bends: Floats, mixtures: Floats, decay_shares: Floats) -> tuple[Floats, Floats]:
    """Each source's mixture, which still adds up to one, and its shares by decay rate, which need not."""
    more, wider, sooner = bends.T[:, :, None]
    mixtures = mixtures * np.exp(wider * WIDER)
    return mixtures / mixtures.sum(axis=1, keepdims=True), decay_shares * np.exp(more + sooner * SOONER)
