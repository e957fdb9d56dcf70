"""Score aftershock advisories beside the USGS's method: `python -m benchmarks.advisories [TRIAL...]`.

The generic parameters are fitted on each trial's catalogue before the test period, and each sequence is
forecast after 1 hour, 6 hours, 1 day and 7 days. The baseline takes its regime from the USGS's world map.
Choose settings with `--validation`, which never reads the test periods. With `--days 30 365`, advisories
whose month or year runs past the end of the period are left out.
"""

import argparse
import json
import time
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from app.cli.views.advisories import advisory_scores
from app.models.protocols import Training
from app.models.registry import MODELS
from app.models.sequence_models import DEFAULT_SEQUENCE_MODEL, SEQUENCE_MODELS
from app.scoring.advisories.backtest import AdvisoryPlan, cases, replay_advisories, usgs_method
from app.scoring.advisories.scores import score_advisories
from app.seismicity.advisory_times import WEEK_DAYS
from app.seismicity.california import california
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from tests.support.data import read_catalog, shared_folder

WORLD_FILE, CALIFORNIA_FILE = "world_m4.5_1990_2019.csv", "california_m3_1932_2019.csv"
CALIFORNIA_START = "1980-01-01"
OUTCOME_DAYS = 15  # a last sequence's week is followed this far past the end of a period, or of the file


@dataclass(frozen=True)
class Benchmark:
    file: str
    min_magnitude: float
    count_magnitude: float
    test: tuple[str, str]
    validation: tuple[str, str]
    withhold: bool = False
    regional: bool = False
    """Forecast from the region's own fit, as a live region does, and not from generic parameters."""


WORLD_YEARS = ("2015-01-01", "2020-01-01"), ("2008-01-01", "2014-12-17")
CALIFORNIA_YEARS = ("2008-01-01", "2020-01-01"), ("1998-01-01", "2007-12-17")
BENCHMARKS = {
    "world": Benchmark(WORLD_FILE, 6, 5, *WORLD_YEARS),
    "world-withheld": Benchmark(WORLD_FILE, 6, 5, *WORLD_YEARS, withhold=True),
    "california": Benchmark(CALIFORNIA_FILE, 5, 5, *CALIFORNIA_YEARS),
    "california-m3": Benchmark(CALIFORNIA_FILE, 5, 3, *CALIFORNIA_YEARS),
    "california-regional": Benchmark(CALIFORNIA_FILE, 5, 5, *CALIFORNIA_YEARS, regional=True),
    "california-regional-m3": Benchmark(CALIFORNIA_FILE, 5, 3, *CALIFORNIA_YEARS, regional=True),
}


@cache
def history_of(file, end_days):
    catalog = read_catalog(shared_folder() / "data" / file).between(end_days=end_days)
    world = Region.of_box("world", Box(-90, 90, -180, 180), 4.5, cell_degrees=2)
    coverage = Coverage.whole(catalog.time_days[0], end_days, catalog.magnitude.min())
    return History.of(world if file == WORLD_FILE else california(), catalog, coverage)


@cache
def fitted(model, file, end):
    start = "1990-01-01" if file == WORLD_FILE else CALIFORNIA_START
    return SEQUENCE_MODELS[model].fit(history_of(file, to_days(end)), to_days(start), to_days(end))


@cache
def regional_fit(file, end):
    history = history_of(file, to_days(end))
    return MODELS["etas"].fit(Training(history, to_days(CALIFORNIA_START), to_days(end))).model


@cache
def regime_map():
    with np.load(shared_folder() / "usgs_aftershocks" / "regime_grid.npz") as file:
        return file["names"], file["grid"]


def baseline(sequence):
    (names, grid), shock = regime_map(), sequence.mainshock
    regime = names[grid[round((shock.latitude[0] + 90) * 20), round((shock.longitude[0] + 180) * 20)]]
    return usgs_method(str(regime))(sequence)


def run(name, model, validation, days, parameters=None):
    benchmark, spec, began = BENCHMARKS[name], SEQUENCE_MODELS[model], time.perf_counter()
    start, end = benchmark.validation if validation else benchmark.test
    magnitudes = benchmark.min_magnitude, benchmark.count_magnitude
    plan = AdvisoryPlan(to_days(start), to_days(end), *magnitudes, withhold=benchmark.withhold, days=days)
    history = history_of(benchmark.file, plan.end_days + OUTCOME_DAYS * (days <= WEEK_DAYS))
    if not spec.fit:
        forecaster = baseline
    elif benchmark.regional:
        forecaster = partial(regional_fit(benchmark.file, start).sequence_forecast, history)
    else:
        forecaster = partial(spec.forecast, parameters=parameters or fitted(model, benchmark.file, start))
    trials = [each.trial for each in replay_advisories(Timeline.of(history), plan, forecaster, baseline)]
    print(
        f"{name}: {model}, {len(cases(history, plan))} sequences from M{plan.min_magnitude:g}, {start} to "
        f"{end}, counting M{plan.count_magnitude:g} and up over {days:g} days, "
        f"in {time.perf_counter() - began:.0f} s"
    )
    advisory_scores(score_advisories([trial for trial in trials if trial]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="TRIAL", help=f"Of {', '.join(BENCHMARKS)}.")
    parser.add_argument("--model", choices=SEQUENCE_MODELS, default=DEFAULT_SEQUENCE_MODEL)
    parser.add_argument("--validation", action="store_true", help="Score earlier years only.")
    parser.add_argument("--parameters", type=Path, help="A JSON file to use instead of fitting.")
    parser.add_argument("--days", type=float, nargs="+", default=[WEEK_DAYS], help="The periods to score.")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"Unknown trial {min(unknown)!r}.")
    parameters = json.loads(options.parameters.read_text()) if options.parameters else None
    for name in options.names or BENCHMARKS:
        for days in options.days:
            run(name, options.model, options.validation, days, parameters)


if __name__ == "__main__":
    main()
