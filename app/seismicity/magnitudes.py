"""Magnitude bins and the tapered Gutenberg–Richter law."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.errors import FitFailed
from app.seismicity.arrays import Floats, Ints, bin_index

BIN_WIDTH = 0.1
LAST_EDGE, TOP_MAGNITUDE = 8.95, 10.0
"""The last bin runs from 8.95 to 10."""


def lower_edge(magnitude: float) -> float:
    """The lower edge of the bin that holds `magnitude`: 4.95 for both 5.0 and 4.95."""
    return round(0.05 + BIN_WIDTH * int(bin_index(np.array([magnitude]), 0.05, BIN_WIDTH)[0]), 2)


def bin_edges(min_magnitude: float) -> Floats:
    """The lower edge of every bin, from the one that holds `min_magnitude` to 8.95."""
    first = lower_edge(min_magnitude)
    return np.round(
        first + BIN_WIDTH * np.arange(round((LAST_EDGE - first) / BIN_WIDTH) + 1, dtype=np.float64), 2
    )


def magnitude_bin(magnitude: Floats, edges: Floats) -> Ints:
    """The bin of each magnitude: negative below the first edge, and the last bin for all above it."""
    return np.minimum(bin_index(magnitude, float(edges[0]), BIN_WIDTH), len(edges) - 1)


def effective_threshold(magnitude: Floats, min_magnitude: float) -> float:
    """The true magnitude from which events pass the threshold: 3.95 for 4.0 in a catalogue rounded to 0.1."""
    rounded = np.abs(magnitude * 10 - np.round(magnitude * 10)) < 1e-6
    if len(magnitude) and rounded.mean() > 0.9:
        return round(math.ceil(min_magnitude * 10 - 1e-6) / 10 - BIN_WIDTH / 2, 2)
    return min_magnitude


@dataclass(frozen=True)
class MagnitudeLaw:
    """Gutenberg–Richter above `threshold`, tapered exponentially in seismic moment at `corner_magnitude`."""

    b_value: float
    threshold: float
    corner_magnitude: float

    @classmethod
    def maximum_likelihood(
        cls, magnitude: Floats, min_magnitude: float, corner_magnitude: float
    ) -> "MagnitudeLaw":
        """The law with the maximum-likelihood b-value of magnitudes in bins of 0.1.

        Bin numbers are geometrically distributed, so b = log₁₀(1 + 1 / mean bin) / 0.1 (Tinti and Mulargia,
        1987). This corrects the estimate of Aki (1965) for the binning.
        """
        threshold = effective_threshold(magnitude, min_magnitude)
        mean_bin = _whole_bins(magnitude, threshold).mean()
        return cls(math.log10(1 + 1 / mean_bin) / BIN_WIDTH, threshold, corner_magnitude)

    @classmethod
    def least_squares(
        cls, magnitude: Floats, min_magnitude: float, corner_magnitude: float
    ) -> "MagnitudeLaw":
        """The slope of the log cumulative count against magnitude, as Ebel et al. (2007) fit it."""
        threshold = effective_threshold(magnitude, min_magnitude)
        at_least = np.bincount(_whole_bins(magnitude, threshold))[::-1].cumsum()[::-1]
        slope = np.polyfit(BIN_WIDTH * np.arange(len(at_least)), np.log10(at_least), 1)[0]
        return cls(-float(slope), threshold, corner_magnitude)

    def fraction_above(self, magnitude: ArrayLike) -> Floats:
        """The fraction of events that reach each `magnitude`, by the tapered law (Kagan, 2002)."""
        m = np.maximum(np.asarray(magnitude, dtype=np.float64), self.threshold)
        taper = 10 ** (1.5 * (self.threshold - self.corner_magnitude)) - 10 ** (
            1.5 * (m - self.corner_magnitude)
        )
        return np.asarray(10 ** (-self.b_value * (m - self.threshold)) * np.exp(taper))

    def shares(self, edges: Floats) -> Floats:
        """Each bin's share of the events above `edges[0]`. None is zero, so every likelihood is finite."""
        shares = np.maximum(-np.diff(self.fraction_above(np.append(edges, TOP_MAGNITUDE))), 1e-30)
        return np.asarray(shares / shares.sum())


def _whole_bins(magnitude: Floats, threshold: float) -> Ints:
    """Bin numbers, counted from the first bin that lies wholly above `threshold`."""
    first = lower_edge(threshold)
    bins = bin_index(magnitude, first if first >= threshold - 1e-9 else first + BIN_WIDTH, BIN_WIDTH)
    if not (bins > 0).any():
        raise FitFailed("The magnitudes span less than two bins, so they give no b-value.")
    return bins[bins >= 0]
