"""The sizes of future earthquakes, from the completeness magnitude up."""

from dataclasses import dataclass

import numpy as np

from app.models.etas.sources import Network
from app.seismicity.arrays import Floats
from app.seismicity.magnitudes import BIN_WIDTH, MagnitudeLaw


@dataclass(frozen=True, eq=False)
class Sizes:
    """Bins of magnitude: first those too small to be forecast, then the region's own."""

    edges: Floats
    """The lower edge of each."""
    shares: Floats
    first_target: int

    @classmethod
    def of(cls, network: Network, law: MagnitudeLaw, target_share: float, target_edges: Floats) -> "Sizes":
        count = max(round((target_edges[0] - network.completeness) / BIN_WIDTH), int(target_share < 1))
        small = target_edges[0] - BIN_WIDTH * np.arange(count, 0, -1)
        weights = 10 ** (-network.b_value * small)
        shares = (1 - target_share) * weights / weights.sum(), target_share * law.shares(target_edges)
        return cls(np.concatenate((small, target_edges)), np.concatenate(shares), count)

    @property
    def magnitudes(self) -> Floats:
        return self.edges + BIN_WIDTH / 2

    def marks(self, min_magnitude: float = -np.inf) -> Floats:
        """One for each bin that is forecast and starts at `min_magnitude` or more, else zero."""
        return np.asarray(
            self.edges >= max(min_magnitude - 1e-9, self.edges[self.first_target]), dtype=np.float64
        )
