"""The 9,693-day causal backtest of `hmm-2` beside one declustering of its catalogue by SeismoStats."""

import numpy as np
import pandas as pd
from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow

from app.models.registry import MODELS, baseline_spec
from app.scoring.backtest import Baselines, backtest
from app.scoring.plan import Plan
from app.seismicity.california import california
from app.seismicity.decluster import decluster
from app.seismicity.history import History
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from benchmarks.harness import Result, speedup, timed
from tests.support.data import read_catalog, shared_folder


def run() -> list[Result]:
    catalog = read_catalog(shared_folder() / "data" / "california_m3_1932_2019.csv")
    timeline = Timeline.of(History.of(california(), catalog))
    plan = Plan(*map(to_days, ("1982-06-16", "2008-12-29", "1932-02-01", "1964-08-01")))

    def ours():
        return backtest(timeline, MODELS["hmm-2"], Baselines(baseline_spec), plan)

    large = catalog.above(4.0)
    frame = pd.DataFrame(
        {
            "time": pd.to_datetime(large.time_days, unit="D"),
            "latitude": large.latitude,
            "longitude": large.longitude,
            "magnitude": large.magnitude,
        }
    )
    cold_s, _ = timed(ours)
    ours_s, result = timed(ours, repeats=3)
    theirs_s, flags = timed(lambda: GardnerKnopoffType1(GardnerKnopoffWindow())(frame), repeats=3)

    # The jobs differ, so what must agree is the labels, and the replay with forecasts made from scratch.
    np.testing.assert_array_equal(flags, decluster(large))
    np.testing.assert_equal(result.scores.timing.horizons[0].scored, 9693)
    for day in range(0, 9693, 500):
        at = result.timing.times_days[day]
        fresh = MODELS["hmm-2"].load(timeline.region, result.model.parameters()).outlook(timeline.at(at), at)
        np.testing.assert_allclose(result.timing.probabilities[day, 0], fresh.probability(1), rtol=1e-9)

    job = "Fit, replay and score 9,693 days of hmm-2"
    beside = f"SeismoStats declustering {len(large):,} events once"
    return [speedup(job, beside, ours_s, theirs_s, 1, f"first call {cold_s:.2f} s")]
