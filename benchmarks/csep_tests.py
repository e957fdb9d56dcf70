"""The conditional-likelihood test beside pyCSEP's, on twelve years of California."""

import numpy as np
from csep.core.poisson_evaluations import conditional_likelihood_test as peer_test
from scipy.ndimage import gaussian_filter

from app.scoring.csep import SIMULATIONS, conditional_likelihood_test
from app.seismicity.california import california
from app.seismicity.history import History
from app.seismicity.magnitudes import MagnitudeLaw, magnitude_bin
from app.seismicity.times import to_days
from benchmarks.harness import Result, speedup, timed
from tests.support.data import read_catalog, shared_folder
from tests.support.pycsep import peer_catalog, peer_forecast


def run() -> list[Result]:
    region = california()
    grid, edges = region.grid, region.magnitude_edges
    catalog = read_catalog(shared_folder() / "data" / "california_m3_1932_2019.csv")
    targets = History.of(region, catalog).targets("all")
    past = targets.between(to_days("1972-01-01"), to_days("2008-01-01"))
    events = targets.between(to_days("2008-01-01"))

    lattice = np.zeros(grid.mask.shape)
    lattice[grid.mask] = grid.count(past.latitude, past.longitude)
    cell_counts = (gaussian_filter(lattice, 1.5)[grid.mask] + 0.005) * 12 / 36
    rates = np.outer(cell_counts, MagnitudeLaw(1.0, 3.95, 8.0).shares(edges))
    forecast, observed = peer_forecast(region, rates), peer_catalog(region, events)

    def ours():
        cells = grid.locate(events.latitude, events.longitude)
        return conditional_likelihood_test(rates, cells * len(edges) + magnitude_bin(events.magnitude, edges))

    cold_s, _ = timed(ours)
    ours_s, mine = timed(ours, repeats=7)
    theirs_s, peer = timed(
        lambda: peer_test(forecast, observed, num_simulations=SIMULATIONS, seed=1), repeats=2
    )

    np.testing.assert_allclose(mine.log_likelihood, peer.observed_statistic, rtol=1e-9)
    np.testing.assert_allclose(mine.quantile, peer.quantile, atol=0.06)
    np.testing.assert_allclose(
        [mine.simulated_interval.low, mine.simulated_interval.high],
        np.quantile(peer.test_distribution, [0.025, 0.975]),
        atol=0.5 * np.std(peer.test_distribution),
    )
    note = f"{len(events)} events in {rates.size:,} bins; first call {cold_s:.2f} s"
    job = "CSEP conditional-likelihood test, 1,000 simulations"
    return [speedup(job, "pyCSEP", ours_s, theirs_s, 10, note)]
