"""The sizes of future earthquakes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.seismicity.arrays import Floats
from app.seismicity.magnitudes import TOP_MAGNITUDE

BEND = 1.0
"""The b-value may change this many units above the completeness magnitude."""


@dataclass(frozen=True)
class Magnitudes:
    """Gutenberg–Richter from the completeness magnitude `edge` up, tapered in moment (Kagan, 2002).

    It has two slopes, since a catalogue's small and large magnitudes are seldom on one scale.
    """

    edge: float
    b_small: float
    b_value: float
    corner_magnitude: float

    def fraction_above(self, magnitude: ArrayLike) -> Floats:
        """The events that reach `magnitude`, for each that reaches `edge`. Below it, more than one."""
        size = np.asarray(magnitude, dtype=np.float64)
        excess, corner = size - self.edge, self.corner_magnitude
        slope = self.b_small * np.clip(excess, 0, BEND) + self.b_value * (excess - np.clip(excess, 0, BEND))
        taper = 10 ** (1.5 * (self.edge - corner)) - 10 ** (1.5 * (size - corner))
        return np.asarray(10**-slope * np.exp(taper))

    def fine_bins(self) -> tuple[Floats, Floats]:
        """The middles of bins of 0.025 from `edge` up, and the share of the events in each."""
        edges = np.arange(self.edge, TOP_MAGNITUDE + 0.025, 0.025)
        shares = -np.diff(self.fraction_above(edges))
        kept = shares > 1e-14
        return (edges[:-1] + 0.0125)[kept], shares[kept]
