"""The RELM testing region of California."""

from functools import cache

import numpy as np

from app.seismicity.grid import Grid, Ring
from app.seismicity.region import Region

OUTLINE: Ring = (
    (-125.2, 43.0), (-119.0, 43.0), (-119.0, 39.4), (-114.0, 35.7), (-113.1, 34.3), (-113.5, 32.9),
    (-113.6, 32.2), (-114.5, 31.7), (-117.1, 31.5), (-117.9, 31.9), (-118.4, 32.8), (-121.0, 33.7),
    (-121.6, 34.2), (-123.8, 37.7), (-125.4, 40.2), (-125.4, 40.5),
)  # fmt: skip

# These centres lie exactly on the outline, so rounding would decide them. CSEP's choice is kept.
_ON_THE_LINE = {
    (-116.45, 31.55): True,
    (-118.15, 32.35): True,
    (-115.15, 31.65): False,
    (-114.05, 31.95): False,
    (-113.55, 32.55): False,
}


@cache
def california() -> Region:
    """The 7,682 RELM cells, to 30 km depth, forecast from M3.95 and stored from M2.5."""
    cut = Grid.of_polygon(OUTLINE, 0.1)
    mask = np.array(cut.mask)
    for (longitude, latitude), inside in _ON_THE_LINE.items():
        mask[int((longitude - cut.west) / 0.1), int((latitude - cut.south) / 0.1)] = inside
    return Region(
        name="california",
        outline=OUTLINE,
        grid=Grid(cut.west, cut.south, 0.1, mask),
        min_magnitude=3.95,
        catalog_min_magnitude=2.5,
        max_depth_km=30.0,
        corner_magnitude=8.0,
        generic_aftershocks=True,
    )
