"""A year of next-day ETAS maps, beside a direct NumPy sum over events and cells."""

import numpy as np
from scipy.special import ndtr

from app.models.etas import ETAS
from app.models.etas.kernel import RATES_PER_DAY
from app.models.etas.response import bend
from app.models.etas.surroundings import surroundings
from app.models.protocols import Training
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from benchmarks.harness import Result, speedup, timed
from benchmarks.skill import trials

TOLERANCE = 1e-3
DIRECT_DAYS = 0, 90, 180, 289, 300, 364
"""Days of 1999. The M7.1 Hector Mine earthquake came the day before the 289th."""


def direct_map(model, history, at_days):
    """Every source in every cell, with no cut-off and nothing kept from the day before."""
    grid, kernel, sources = model.region.grid, model.kernel, model.network.sources(history.catalog)
    first = np.append(-np.expm1(-RATES_PER_DAY), 1.0)
    factors = np.column_stack((first, model.cascade.counts(0.0, 1.0) - first))
    excess = sources.magnitude - model.network.completeness
    terms = model.response.terms(
        surroundings(history.catalog, model.network.completeness, sources.row), excess
    )
    plain = kernel.mixtures(sources.magnitude, sources.patch), kernel.decay_shares
    mixtures, shares = bend(terms @ model.response.slopes, *plain)
    left = shares * np.exp(np.outer(sources.time_days - at_days, RATES_PER_DAY))
    amounts = (sources.weight * kernel.offspring(sources.magnitude))[:, None] * (left @ factors[:-1])
    columns, rows = (grid.cell_degrees * np.arange(count + 1) for count in grid.mask.shape)
    north_km = (grid.south + rows - sources.latitude[:, None]) * KM_PER_DEGREE
    east_km = (grid.west + columns - grid.unwrap(sources.longitude)[:, None]) * KM_PER_DEGREE
    east_km *= np.cos(np.radians(sources.latitude))[:, None]
    layers = np.outer(factors[-1], model.cell_background)
    for share, km in zip(mixtures.T, SCALES_KM, strict=True):
        across, along = np.diff(ndtr(east_km / km)), np.diff(ndtr(north_km / km))
        for layer, amount in zip(layers, amounts.T, strict=True):
            layer += ((across.T * (share * amount)) @ along)[grid.mask]
    return model.target_share * (layers[0] + model.scatter.children(layers[1]))


def run() -> list[Result]:
    trial = trials(validation=True)[0]
    history, days = trial.history(), to_days("1999-01-01") + np.arange(365.0)
    histories = list(Timeline.of(history).replay(days))
    fitted = ETAS.fit(Training(histories[0], to_days(trial.train_start), days[0])).model
    fitted.rate_map(histories[0], days[0], 1.0)  # compiles the loops

    def year():
        model = ETAS.load(history.region, fitted.parameters())
        return [
            model.rate_map(known, day, 1.0).cell_counts() for known, day in zip(histories, days, strict=True)
        ]

    ours_s, maps = timed(year, repeats=2)
    direct_s, direct = timed(lambda: [direct_map(fitted, histories[n], days[n]) for n in DIRECT_DAYS])
    error = np.abs(np.array(maps)[list(DIRECT_DAYS)] / direct - 1).max()
    if not error <= TOLERANCE:
        raise AssertionError(f"A cell's rate differs from the direct sum by {error:.2%}.")
    note = f"empty cache; direct time scaled up from {len(DIRECT_DAYS)} days; largest difference {error:.0e}"
    theirs_s = direct_s * len(days) / len(DIRECT_DAYS)
    return [speedup("A year of next-day ETAS maps", "a direct NumPy sum", ours_s, theirs_s, 50, note)]
