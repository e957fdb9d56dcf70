"""A year of next-day ETAS maps, beside a direct NumPy sum over events and cells."""

import numpy as np
from scipy.special import ndtr

from app.models.branching.areas import area_km2, mixtures_at
from app.models.branching.forecast import Forecast
from app.models.etas import ETAS
from app.models.protocols import Training
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from benchmarks.harness import Result, speedup, timed
from benchmarks.trials import trials

TOLERANCE = 0.02
"""The share of the count that may lie in another cell than the direct sum has it."""
DIRECT_DAYS = 0, 90, 180, 289, 300, 364
"""Days of 1999. The M7.1 Hector Mine earthquake came the day before the 289th."""


def direct_map(model, history, at_days):
    """Every Gaussian of every source integrated over every cell, with no cut-off and no convolution."""
    grid, (sources,) = model.region.grid, model.sources(model.past(history, at_days))
    parts, counts = sources.parts, Forecast(sources, 0.0, 1.0, model.threshold, model.doubt).counts
    mixtures = mixtures_at(sources.kernels, parts.row) * parts.weight[:, None]
    own, later = counts[:, parts.source, None] * mixtures
    amounts = np.zeros((len(sources.latitude), len(SCALES_KM)))
    np.add.at(amounts, parts.place, own + later @ sources.offspring.widening)
    columns, rows = (grid.cell_degrees * np.arange(count + 1) for count in grid.mask.shape)
    north_km = (grid.south + rows - sources.latitude[:, None]) * KM_PER_DEGREE
    east_km = (grid.west + columns - grid.unwrap(sources.longitude)[:, None]) * KM_PER_DEGREE
    east_km *= np.cos(np.radians(sources.latitude))[:, None]
    cells = counts[:, -1].sum() * sources.uniform_share * grid.area_km2 / area_km2(grid)
    for amount, km in zip(amounts.T, SCALES_KM, strict=True):
        across, along = np.diff(ndtr(east_km / km)), np.diff(ndtr(north_km / km))
        cells += ((across.T * amount) @ along)[grid.mask]
    return cells


def misplaced(ours, direct):
    return np.abs(ours - direct).sum() / direct.sum() / 2


def run() -> list[Result]:
    trial = trials(validation=True)[0]
    history, days = trial.history, to_days("1999-01-01") + np.arange(365.0)
    histories = list(Timeline.of(history).replay(days))
    fitted = ETAS.fit(Training(histories[0], trial.training.start_days, days[0])).model
    fitted.rate_map(histories[0], days[0], 1.0)  # compiles the loops

    def year():
        model = ETAS.load(history.region, fitted.parameters())
        return [
            model.rate_map(known, day, 1.0).cell_counts() for known, day in zip(histories, days, strict=True)
        ]

    ours_s, maps = timed(year, repeats=2)
    direct_s, direct = timed(lambda: [direct_map(fitted, histories[n], days[n]) for n in DIRECT_DAYS])
    error = max(misplaced(maps[n], cells) for n, cells in zip(DIRECT_DAYS, direct, strict=True))
    if not error <= TOLERANCE:
        raise AssertionError(f"{error:.2%} of a map lies elsewhere than in the direct sum.")
    note = f"empty cache; direct time scaled up from {len(DIRECT_DAYS)} days; at most {error:.1%} misplaced"
    theirs_s = direct_s * len(days) / len(DIRECT_DAYS)
    return [speedup("A year of next-day ETAS maps", "a direct NumPy sum", ours_s, theirs_s, 50, note)]
