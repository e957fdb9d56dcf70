"""The USGS's generic aftershock parameters by tectonic regime, and the completeness that it assumes.

The world's values are those of Page et al. (2016), and California's those of Hardebeck et al. (2019).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from app.seismicity.arrays import Floats


@dataclass(frozen=True)
class Network:
    """Completeness t days after a mainshock Mm: Mc(t) = max(`magnitude`, F Mm − G − H log₁₀ t)."""

    magnitude: float
    f: float
    g: float
    h: float
    centroid_magnitude: float
    """Aftershocks from this magnitude up place the circle."""

    def completeness(self, mainshock_magnitude: float, elapsed_days: Floats) -> Floats:
        """Mc(t) at each time after the mainshock."""
        early = self.f * mainshock_magnitude - self.g - self.h * np.log10(elapsed_days)
        return np.asarray(np.maximum(self.magnitude, early))


@dataclass(frozen=True)
class Regime:
    """Omori's p and c, and a normal prior on the productivity a."""

    a: float
    p: float
    sigma1: float
    sigma0: float = 0.49
    c_days: float = 0.018

    def a_sigma(self, mainshock_magnitude: float) -> float:
        """σ² = σ₀² + σ₁² / 10^max(Mm, 6)."""
        return float((self.sigma0**2 + self.sigma1**2 / 10 ** max(mainshock_magnitude, 6)) ** 0.5)


WORLD_MAGNITUDE = 4.5
"""The smallest magnitude that is reported from everywhere."""
WORLD_NETWORK = Network(4.6, 0.5, 0.25, 1.0, centroid_magnitude=3.95)
CALIFORNIA_NETWORK = Network(3.0, 1.0, 4.5, 0.75, centroid_magnitude=2.95)

DEFAULT_REGIME = "SZ-GENERIC"
"""Most large earthquakes are in subduction zones."""

REGIMES = {
    "ANSR-ABSLDEC": Regime(-2.29, 1.01, 560),
    "ANSR-ABSLOCB": Regime(-2.82, 0.64, 890),
    "ANSR-ABSLSHC": Regime(-2.85, 1.06, 800),
    "ANSR-DEEPCON": Regime(-2.13, 0.98, 250),
    "ANSR-HOTSPOT": Regime(-3.00, 1.12, 680),
    "ANSR-OCEANBD": Regime(-3.19, 1.08, 500),
    "ANSR-SHALCON": Regime(-2.42, 0.98, 570),
    "SCR-ABVSLAB": Regime(-2.85, 0.73, 870),
    "SCR-GENERIC": Regime(-2.85, 0.73, 870),
    "SOR-ABVSLAB": Regime(-3.04, 0.97, 650),
    "SOR-GENERIC": Regime(-3.04, 0.97, 650),
    "SZ-GENERIC": Regime(-2.47, 0.88, 570),
    "SZ-INLBACK": Regime(-2.43, 0.86, 640),
    "SZ-ONSHORE": Regime(-2.34, 0.81, 500),
    "SZ-OUTERTR": Regime(-2.42, 0.92, 540),
    "CAL-HYDROTHERMAL": Regime(-1.79, 0.94, 0, 0.29, 0.026),
    "CAL-MENDOCINO": Regime(-3.18, 1.15, 0, 0.47, 0.05),
    "CAL-NCSS": Regime(-2.64, 0.96, 0, 0.48, 0.012),
    "CAL-SCSN": Regime(-2.30, 0.83, 0, 0.50, 0.0033),
}


@cache
def _california() -> dict[str, shapely.Geometry]:
    """In longitude and latitude. The first that holds a place decides."""
    long_valley = shapely.box(-119.25, 37.25, -118.25, 37.825)
    salton_sea = shapely.box(-116.0, 32.9, -115.3, 33.3)
    coso = shapely.box(-118.2, 35.55, -117.5, 36.3)
    divide = (-121.25, 34.5), (-118.0167, 37.2167)
    mendocino = (-125.3, 39.75), (-123.0, 39.75), (-123.0, 42.1)
    north = (-118.25, 37.75), (-119.5, 37.75), (-120.75, 39.5), (-121.4167, 42.0), (-122.7, 42.0)
    south = (-117.793, 36.6847), (-116.4, 35.8), (-114.4717, 34.0815), (-114.3333, 32.0), (-120.5, 32.0)
    return {
        "CAL-HYDROTHERMAL": shapely.MultiPolygon([long_valley, salton_sea, coso]),
        "CAL-MENDOCINO": shapely.Polygon([*mendocino, (-125.0, 43.0), (-125.5, 40.0)]),
        "CAL-NCSS": shapely.Polygon([*divide, *north, *reversed(mendocino)]),
        "CAL-SCSN": shapely.Polygon([*divide, *south]),
    }


def california_regime(latitude: float, longitude: float) -> str | None:
    """The regime of a place, if it lies in one of California's polygons."""
    wrapped = (longitude + 180) % 360 - 180
    inside = (
        name for name, shape in _california().items() if shapely.intersects_xy(shape, wrapped, latitude)
    )
    return next(inside, None)


def network_at(latitude: float, longitude: float) -> Network:
    """California's network within its polygons, and the world's elsewhere."""
    return CALIFORNIA_NETWORK if california_regime(latitude, longitude) else WORLD_NETWORK
