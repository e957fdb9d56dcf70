"""The fitted parameters, with their priors. docs/methods.md has the equations in the same order."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from app.models.branching.areas import power_laws
from app.models.etas.ages import MIDDLES_DAYS, omori_shares
from app.seismicity.arrays import Floats

LARGE = 1.5
"""From this many units above the completeness magnitude, a shock blinds the network for a while."""

_GREAT, _GREATEST = 3.0, 4.0
_DEPTH_KM, _USUAL_DEPTH_KM = 40.0, 10.0
_BACKGROUND_Q = 2.0


def _prior(median: float, spread: float, highest: float = np.inf) -> Any:
    """Log-normal, with this standard deviation of the logarithm. The search stays within four of them."""
    return field(default=median, metadata={"spread": spread, "highest": highest})


@dataclass(frozen=True)
class Kernel:
    """Each default is the median of the parameter's prior, which is the same in every region."""

    productivity: float = _prior(1.5, 1.5)
    """The direct aftershocks within a year of a shock at the surface, `LARGE` above completeness."""
    productivity_large: float = _prior(80.0, 0.12)
    """The same at three units above it. A region has few such shocks, so the prior counts for much."""
    alpha_small: float = _prior(0.6, 0.4)
    alpha: float = _prior(0.92, 0.03)
    """The slopes of log productivity, below the first of those sizes and above the second."""
    depth_exponent: float = _prior(1.0, 0.5)
    c_days: float = _prior(0.003, 1.2)
    p: float = _prior(1.03, 0.15)
    taper_days: float = _prior(1000.0, 1.5)
    width_km: float = _prior(3.0, 1.0)
    depth_widening: float = _prior(0.15, 0.8)
    rupture_km: float = _prior(2.7, 0.7)
    q: float = _prior(1.9, 0.2)
    patch_share: float = _prior(0.27, 0.7, highest=1.0)
    patch_prior: float = _prior(2.5, 0.7)
    """The kernel round a shock's epicentre counts for as much as this many of its aftershocks."""
    shape_small: float = _prior(0.06, 0.7)
    """Of the gamma distribution of a source's own productivity, at the completeness magnitude."""
    shape_large: float = _prior(1.2, 0.15)
    """The same at three units above it. It goes on rising for one unit more."""
    level_days: float = _prior(365.0, 0.7)
    level_share: float = _prior(0.55, 0.3, highest=1.0)
    memory_days: float = _prior(6000.0, 0.5)
    uniform_share: float = _prior(0.015, 1.0)
    background_exponent: float = _prior(0.55, 0.4)
    background_alpha: float = _prior(0.1, 0.7)
    smoothing_km: float = _prior(6.0, 0.7)
    adaptivity: float = _prior(0.35, 0.3)
    forgetting: float = 0.4
    """Not fitted by the likelihood, which judges only the next instant, and so favours a shorter memory of a
    sequence's productivity than serves for the next week."""

    def offspring(self, excess: Floats, depth_km: Floats | float) -> Floats:
        """The mean number of direct aftershocks in a year, by magnitude above completeness."""
        between = np.interp(excess, (LARGE, _GREAT), np.log10((self.productivity, self.productivity_large)))
        below, above = np.minimum(excess - LARGE, 0), np.maximum(excess - _GREAT, 0)
        size = 10 ** (between + self.alpha_small * below + self.alpha * above)
        return np.asarray(size * _deep(depth_km) ** -self.depth_exponent)

    def widths_km(self, magnitude: Floats, depth_km: Floats | float, patch: bool = False) -> Floats:
        """D of the kernel round an epicentre, or round one of the shock's aftershocks."""
        rupture_km = self.rupture_km * 10 ** ((magnitude - 6) / 2) * (self.patch_share if patch else 1.0)
        return np.asarray(self.width_km * _deep(depth_km) ** self.depth_widening + rupture_km)

    def shapes(self, excess: Floats) -> Floats:
        """The gamma shape k of each source's own productivity, whose variance is 1/k."""
        greatness = np.clip(excess, 0, _GREATEST) / _GREAT
        return np.asarray(self.shape_small * (self.shape_large / self.shape_small) ** greatness)

    @cached_property
    def decay(self) -> Floats:
        """The share of `offspring` in each octave of age."""
        return omori_shares(self.c_days, self.p, self.taper_days)

    @cached_property
    def recency(self) -> Floats:
        """The weight of the evidence from each octave of age. Later ones count for more."""
        return np.asarray((MIDDLES_DAYS + 0.01) ** self.forgetting)

    @cached_property
    def mixtures(self) -> Floats:
        """Shape (2 × rungs, scales): the ladder of the triggering kernels, then that of the background."""
        return np.vstack((power_laws(self.q), power_laws(_BACKGROUND_Q)))


_FITTED = [each for each in fields(Kernel) if each.metadata]
NAMES = tuple(each.name for each in _FITTED)
LOG_MEDIANS = np.log([getattr(Kernel(), name) for name in NAMES])
SPREADS = np.array([each.metadata["spread"] for each in _FITTED])
LOG_LOWEST = LOG_MEDIANS - 4 * SPREADS
LOG_HIGHEST = np.minimum(LOG_MEDIANS + 4 * SPREADS, np.log([f.metadata["highest"] for f in _FITTED]))


def _deep(depth_km: Floats | float) -> Floats:
    return np.asarray(1 + (np.nan_to_num(depth_km, nan=_USUAL_DEPTH_KM) / _DEPTH_KM) ** 2)
