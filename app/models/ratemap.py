"""A map model's answer: expected counts per cell and magnitude bin, kept factored."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from app.models.outlook import Chance
from app.seismicity.arrays import Floats, Ints
from app.seismicity.grid import Grid
from app.seismicity.magnitudes import lower_edge


@dataclass(frozen=True, eq=False)
class Layer:
    """A bin's expected count is its cell's count times its magnitude bin's share."""

    cell_counts: Floats
    magnitude_shares: Floats


@dataclass(frozen=True, eq=False)
class RateMap:
    grid: Grid
    magnitude_edges: Floats
    """The lower edge of each magnitude bin."""
    layers: tuple[Layer, ...]
    combine: Literal["sum", "max"] = "sum"
    """Whether each bin adds its layers or takes the largest."""
    details: dict[str, Any] = field(default_factory=dict)
    """Plain JSON data that is served with the map, such as which of Ebel's maps is in force."""

    def above(self, min_magnitude: float) -> "RateMap":
        """Only the bins from the one that holds `min_magnitude`."""
        kept = self.magnitude_edges >= lower_edge(min_magnitude)
        layers = tuple(Layer(layer.cell_counts, layer.magnitude_shares[kept]) for layer in self.layers)
        return replace(self, magnitude_edges=self.magnitude_edges[kept], layers=layers)

    def bin_counts(self, cells: slice | Ints = slice(None)) -> Floats:
        """Shape (cells, magnitude bins): the expected number of earthquakes over the horizon."""
        parts = [np.outer(layer.cell_counts[cells], layer.magnitude_shares) for layer in self.layers]
        return np.asarray((np.add if self.combine == "sum" else np.maximum).reduce(parts))

    def cell_counts(self) -> Floats:
        """Shape (cells,): the expected number of earthquakes, summed over magnitudes."""
        counts = np.sum([layer.cell_counts * layer.magnitude_shares.sum() for layer in self.layers], axis=0)
        if self.combine == "max":
            shared = self.contested_cells()
            counts[shared] = self.bin_counts(shared).sum(axis=1)
        return np.asarray(counts)

    def magnitude_counts(self) -> Floats:
        """Shape (magnitude bins,): the expected number of earthquakes, summed over cells."""
        contested = self.contested_cells()
        apart = [
            np.delete(layer.cell_counts, contested).sum() * layer.magnitude_shares for layer in self.layers
        ]
        return np.asarray(np.sum(apart, axis=0) + self.bin_counts(contested).sum(axis=0))

    def contested_cells(self) -> Ints:
        """The cells in which the layers do not simply add: under "max", those that several layers reach."""
        if self.combine == "sum":
            return np.empty(0, dtype=np.int64)
        return np.flatnonzero(np.sum([layer.cell_counts > 0 for layer in self.layers], axis=0) > 1)

    def total(self) -> float:
        """The expected number of earthquakes in the whole map over the horizon."""
        return float(self.cell_counts().sum())

    def poisson_chance(self, cell_shares: Floats, min_magnitude: float) -> Chance:
        """The chance in a share of each cell, if events come independently of each other."""
        return Chance.poisson(float(self.above(min_magnitude).cell_counts() @ cell_shares))
