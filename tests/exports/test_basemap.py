"""The towns on a figure."""

import numpy as np
from matplotlib.figure import Figure

from app.exports.figures.basemap import Frame, draw_map
from app.seismicity.california import california


def test_the_town_at_the_strongest_cell_is_named_beside_the_cities():
    grid = california().grid
    values = np.full(len(grid), 1e-4)
    values[grid.locate(np.array([35.77]), np.array([-117.6]))] = 1
    axes = draw_map(Figure(), Frame.around(grid), grid, values, "Rate", decades=5)
    assert [text.get_text() for text in axes.texts[:2]] == ["Ridgecrest", "Los Angeles"]
