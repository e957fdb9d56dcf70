"""How many earthquakes one earthquake triggers, when and where."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from app.models.spatial_kernels import power_law
from app.seismicity.arrays import Bools, Floats

RATES_PER_DAY = np.exp(np.arange(-10.0, 10.0))
"""Omori's law is a gamma mixture of exponential decays. On this ladder it is followed to about 0.1%."""

REFERENCE_MAGNITUDE = 6.0


def reach_km(magnitude: Floats) -> Floats:
    """The widest Gaussian in a source's kernel. Whatever it triggers further off counts as background."""
    return np.asarray(32.0 * 2.0 ** (np.maximum(magnitude - 2.5, 0.0) / 1.5))


@dataclass(frozen=True)
class Kernel:
    """A source of magnitude M has productivity × 10^(alpha (M − 6)) direct aftershocks.

    They decay as (t + c)^−p, dying away after `taper_days`, and spread as (1 + r²/D²)^−q with
    D = `width_km` + `rupture_km` × 10^((M − 6) / 2).
    """

    productivity: float
    alpha: float
    c_days: float
    p: float
    taper_days: float
    width_km: float
    rupture_km: float
    q: float
    patch_share: float
    """The part of `rupture_km` that is left in D around one patch of a rupture."""

    @cached_property
    def decay_shares(self) -> Floats:
        """The share of the aftershocks that decays at each of `RATES_PER_DAY`."""
        rates = RATES_PER_DAY
        return np.asarray(
            softmax((self.p - 1) * np.log(rates) - rates * self.c_days - 1 / (rates * self.taper_days))
        )

    def offspring(self, magnitude: Floats) -> Floats:
        return np.asarray(self.productivity * 10 ** (self.alpha * (magnitude - REFERENCE_MAGNITUDE)))

    def mixtures(self, magnitude: Floats, patch: Bools | bool = False) -> Floats:
        """Shape (sources, scales): the share of the aftershocks in each Gaussian."""
        rupture_km = self.rupture_km * 10 ** ((magnitude - REFERENCE_MAGNITUDE) / 2)
        width_km = self.width_km + np.where(patch, self.patch_share, 1.0) * rupture_km
        return power_law(width_km, self.q, reach_km(magnitude))
