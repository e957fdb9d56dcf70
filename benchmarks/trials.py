"""The regions and years on which forecasts are scored, and the record of one model's forecasts there."""

import pickle
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.config.presets import PRESETS
from app.models import legacy
from app.models.counts import CountDistribution
from app.models.protocols import CountModel, Training
from app.scoring.counts import FRACTILE_LEVELS
from app.scoring.shocks import large_shocks
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from benchmarks.release import release_folder, run_in_release
from tests.support.data import read_catalog, shared_folder

SHOCK_HORIZONS_DAYS = 1.0, 7.0

_REGION_KEYS = [
    "name",
    "outline",
    "grid",
    "min_magnitude",
    "catalog_min_magnitude",
    "max_depth_km",
    "corner_magnitude",
]
_FIT_IN_RELEASE = """
import pickle, sys, time
from app.models.protocols import Training
from app.models.registry import MODELS
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Region
region, catalog, covered, start, end = pickle.load(sys.stdin.buffer)
window = History.of(Region(**region), catalog, Coverage.whole(*covered)), start, end
fitted, began = {}, time.process_time()
for name in ("smoothed", "etas", "ensemble"):
    fitted[name] = MODELS[name].fit(Training(*window, fitted=fitted)).model
pickle.dump((fitted["ensemble"].parameters(), time.process_time() - began), sys.stdout.buffer)
"""


@dataclass(frozen=True)
class Trial:
    """A preset, fitted from its `train_start` to `start`, and scored from there to `end`."""

    name: str
    file: str
    covered_from: str
    covered_magnitude: float
    large_magnitude: float
    start: str
    end: str

    @cached_property
    def history(self):
        catalog = read_catalog(shared_folder() / "data" / self.file).between(end_days=to_days(self.end))
        coverage = Coverage.whole(to_days(self.covered_from), to_days(self.end), self.covered_magnitude)
        return History.of(PRESETS[self.name].region(self.name, None), catalog, coverage)

    @cached_property
    def training(self):
        start = to_days(self.start)
        return Training(self.history.until(start), to_days(PRESETS[self.name].train_start), start)

    @cached_property
    def days(self):
        return np.arange(to_days(self.start), to_days(self.end))

    @cached_property
    def cells_by_day(self):
        targets = self.history.targets("all").between(self.days[0])
        cells = self.history.region.grid.locate(targets.latitude, targets.longitude)
        return np.split(cells, targets.time_days.searchsorted(self.days[1:], "right"))

    @cached_property
    def observed(self):
        return np.array([len(cells) for cells in self.cells_by_day])

    @cached_property
    def cases(self):
        """Each large shock at each lag, with each horizon that ends within the period."""
        found = large_shocks(Timeline.of(self.history), self.large_magnitude, self.days[0], to_days(self.end))
        cases = [(shock, days) for shock in found.shocks for days in SHOCK_HORIZONS_DAYS]
        return [(shock, days) for shock, days in cases if shock.at_days + days <= to_days(self.end)]

    @cached_property
    def outcomes(self):
        times = self.history.targets("all").time_days
        periods = [(shock.at_days, shock.at_days + days) for shock, days in self.cases]
        return np.diff(times.searchsorted(periods, "right"))[:, 0]


def trials(validation):
    """The validation periods end where the test periods begin."""
    rows = [
        ("california", "california_m3_1932_2019.csv", "1932-01-01", 3.0, 6.4, (1996, 2008, "2020-01-01")),
        ("japan", "comcat_japan_m4.5_2000_2026.csv", "2000-01-01", 4.5, 6.8, (2009, 2015, "2026-02-25")),
        ("italy", "italy_horus_m2.5_1960_2019.csv", "1960-01-01", 2.95, 5.8, (1997, 2009, "2020-01-01")),
        (
            "new-zealand",
            "new_zealand_m3.5_1987_2020.csv",
            "1987-01-01",
            3.95,
            6.2,
            (2000, 2010, "2021-01-01"),
        ),
    ]
    return [
        Trial(*row, *((f"{first}-01-01", f"{split}-01-01") if validation else (f"{split}-01-01", end)))
        for *row, (first, split, end) in rows
    ]


@dataclass(frozen=True)
class Record:
    """One model's forecasts in a trial."""

    fit_seconds: float
    log_likelihood: np.ndarray
    """Like the next two, one value a day."""
    expected: np.ndarray
    probability: np.ndarray
    fractiles: np.ndarray
    """Shape (cases, levels), after the large shocks."""


def record_of(trial, model, fit_seconds, all_earthquakes=True):
    """`all_earthquakes` says that the model's `outlook` counts them. If not, its map is taken as Poisson."""
    timeline, rows, fractiles = Timeline.of(trial.history), [], []
    for day, known, cells in zip(
        trial.days.tolist(), timeline.replay(trial.days), trial.cells_by_day, strict=True
    ):
        counts = model.rate_map(known, day, 1.0).cell_counts()
        chance = model.outlook(known, day).probability(1.0) if all_earthquakes else -np.expm1(-counts.sum())
        rows.append((np.log(counts[cells]).sum() - counts.sum(), counts.sum(), chance))
    for shock, days in trial.cases:
        fractiles.append(fractiles_of(model, trial.history.until(shock.at_days), shock.at_days, days))
    return Record(fit_seconds, *np.array(rows).T, np.array(fractiles))


def fractiles_of(model, history, at_days, days):
    if isinstance(model, CountModel):
        counts = model.counts_in(history, at_days, days, None, float(history.region.magnitude_edges[0]))
    elif hasattr(model, "batch_size"):
        return model.outlook(history, at_days).count_quantiles(days, FRACTILE_LEVELS)
    else:
        counts = CountDistribution.poisson(model.rate_map(history, at_days, days).total())
    return counts.quantiles(FRACTILE_LEVELS)


def release_record(trial):
    """That of the release's `ensemble`, fitted by its own code. It is kept, since it never changes."""
    kept = release_folder() / f"skill-{trial.name}-{trial.start}.pickle"
    if not kept.exists():
        training, region = trial.training, {key: getattr(trial.history.region, key) for key in _REGION_KEYS}
        covered = to_days(trial.covered_from), training.end_days, trial.covered_magnitude
        window = region, training.history.catalog, covered, training.start_days, training.end_days
        parameters, seconds = pickle.loads(run_in_release(_FIT_IN_RELEASE, pickle.dumps(window)))
        record = record_of(trial, legacy.load_ensemble(trial.history.region, parameters), seconds)
        kept.write_bytes(pickle.dumps(vars(record)))
    return Record(**pickle.loads(kept.read_bytes()))


def cpu_timed(job):
    """The processor time in seconds, and the job's answer."""
    began = time.process_time()
    answer = job()
    return time.process_time() - began, answer
