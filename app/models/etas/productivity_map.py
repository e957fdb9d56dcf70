"""Where past sequences were richer or poorer than forecast: a kernel smoothing of their residuals.

Productivity differs from one plate boundary to the next (Dascher-Cousineau et al., 2020). Until a sequence's
own aftershocks are reported, those of earlier sequences nearby are the best guide.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from app.models.counts import CountDistribution
from app.models.protocols import Parameters
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import KM_PER_DEGREE, distances_km, points_km
from app.seismicity.times import DAYS_PER_YEAR

_NEIGHBOURS, _SHORTEST_REACH_KM = 10, 10.0
_PRIOR_WEIGHT = 0.3
"""Every place counts as having had this much of a sequence that went as forecast."""


class Residual(NamedTuple):
    """`excess` over `weight` is a first estimate of the logarithm of the factor that a forecast lacked."""

    excess: float
    """ln(1 + count), less its expectation."""
    weight: float
    """The chance of any event, which is about the slope of that expectation in the log of productivity."""

    @classmethod
    def of(cls, forecast: CountDistribution, count: int) -> "Residual":
        """From a forecast that had seen nothing of its sequence."""
        steps = np.diff(np.log1p(np.arange(len(forecast.cumulative) + 1)))
        return cls(math.log1p(count) - float(steps @ (1 - forecast.cumulative)), forecast.probability)


@dataclass(frozen=True)
class ProductivityMap:
    """By default it is empty, and all places are alike."""

    reach_km: float = _SHORTEST_REACH_KM
    cells: tuple[tuple[float, ...], ...] = ()
    """The latitude and longitude of each one's centre, and the sums of its sequences' `Residual`."""

    @classmethod
    def of(cls, mainshocks: Catalog, residuals: list[Residual]) -> "ProductivityMap":
        """Its cells are about `reach_km` wide, which is the usual distance to the tenth nearest mainshock."""
        reach_km, rows = _rows(mainshocks, residuals)
        centres, cell = np.unique(rows[:, :2], axis=0, return_inverse=True)
        sums = [np.bincount(cell, rows[:, column]) for column in (2, 3)]
        return cls(reach_km, tuple(map(tuple, np.column_stack((centres, *sums)).round(2).tolist())))

    @classmethod
    def load(cls, parameters: Parameters) -> "ProductivityMap":
        """The inverse of `plain`."""
        return cls(parameters["reach_km"], tuple(map(tuple, parameters["cells"])))

    def plain(self) -> Parameters:
        """As JSON data."""
        return {"reach_km": self.reach_km, "cells": [list(each) for each in self.cells]}

    def anomaly(self, latitude: float, longitude: float) -> float:
        """The logarithm of the factor that forecasts round a place lacked. It fades to zero far from any."""
        return _smoothed(np.reshape(self.cells, (-1, 4)), self.reach_km, latitude, longitude)


def held_out_anomalies(mainshocks: Catalog, residuals: list[Residual]) -> list[float]:
    """Each one's `anomaly` in a map without the sequences within a year, whose counts may overlap its own."""
    reach_km, rows = _rows(mainshocks, residuals)
    return [
        _smoothed(rows[np.abs(mainshocks.time_days - time_days) > DAYS_PER_YEAR], reach_km, *place)
        for time_days, *place in zip(
            mainshocks.time_days, mainshocks.latitude, mainshocks.longitude, strict=True
        )
    ]


def _rows(mainshocks: Catalog, residuals: list[Residual]) -> tuple[float, Floats]:
    """The reach, and each sequence as a cell of its own. What all places share is taken out."""
    points = points_km(mainshocks.latitude, mainshocks.longitude)
    nearest_km, _ = KDTree(points).query(points, [min(_NEIGHBOURS + 1, len(points))])
    reach_km = max(float(np.median(nearest_km).round()), _SHORTEST_REACH_KM)
    step = reach_km / KM_PER_DEGREE
    excess, weight = np.transpose(residuals)
    centres = (np.round(each / step) * step for each in (mainshocks.latitude, mainshocks.longitude))
    return reach_km, np.column_stack((*centres, excess - weight * excess.sum() / weight.sum(), weight))


def _smoothed(cells: Floats, reach_km: float, latitude: float, longitude: float) -> float:
    latitudes, longitudes, excess, weight = cells.T.copy()
    nearness = (1 + (distances_km(latitude, longitude, latitudes, longitudes) / reach_km) ** 2) ** -1.5
    return float(nearness @ excess / (nearness @ weight + _PRIOR_WEIGHT))
