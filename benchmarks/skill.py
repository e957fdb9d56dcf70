"""Rank every map model by the skill of its next-day maps: `python -m benchmarks.skill`.

Each model is fitted once, before the test period, and forecasts each day from what was known at midnight.
The gain is in Poisson log-likelihood over cells and days, per earthquake. Choose settings with
`--validation`, which never reads the test periods.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy.stats import binomtest

from app.errors import FitFailed
from app.models.protocols import Training
from app.models.registry import MODELS
from app.seismicity.california import california
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from benchmarks.harness import timed
from tests.support.data import read_catalog, shared_folder

GROUP_QUANTILES = 0.25, 0.5, 0.75, 0.9, 0.97


@dataclass(frozen=True)
class Trial:
    region: Region
    file: str
    covered_from: str
    covered_magnitude: float
    train_start: str
    test_start: str
    test_end: str
    deeper_file: str | None = None
    """Adds its events below `covered_magnitude`, for whatever years and places it has them."""

    @property
    def name(self):
        return self.region.name + ("-small" if self.deeper_file else "")

    def history(self):
        start, end = to_days(self.covered_from), to_days(self.test_end)
        catalog = read_catalog(shared_folder() / "data" / self.file)
        if self.deeper_file:
            deeper = read_catalog(shared_folder() / "data" / self.deeper_file)
            new = ~reaches(deeper.magnitude, self.covered_magnitude) & ~np.isin(
                deeper.ids.astype(str), catalog.ids.astype(str)
            )
            both = Catalog(*map(np.concatenate, zip(catalog.columns, deeper[new].columns, strict=True)))
            catalog = both[both.order()]
        coverage = Coverage.whole(start, end, self.covered_magnitude)
        return History.of(self.region, catalog.between(end_days=end), coverage)


def trials(validation):
    japan = Region.of_box("japan", Box(30, 46, 130, 150), 4.5)
    west = california(), "california_m3_1932_2019.csv", "1932-01-01", 3.0, "1972-01-01"
    east = japan, "comcat_japan_m4.5_2000_2026.csv", "2000-01-01", 4.5, "2000-01-01"
    if validation:
        years, deeper_file = ("1996-01-01", "2008-01-01"), "socal_m2_1990_2008.csv"
        japan_years = "2009-01-01", "2015-01-01"
    else:
        years, deeper_file = ("2008-01-01", "2020-01-01"), "comcat_california_m2.5_2005_2015.csv"
        japan_years = "2015-01-01", "2026-02-25"
    return [Trial(*west, *years), Trial(*west, *years, deeper_file), Trial(*east, *japan_years)]


def helmstetter(grid):
    """Each cell's share of Helmstetter's RELM forecast with aftershocks."""
    import csep
    from csep.utils import datasets

    forecast = csep.load_gridded_forecast(datasets.helmstetter_aftershock_fname)
    counts = forecast.spatial_counts()[forecast.get_index_of(grid.centre_longitude, grid.centre_latitude)]
    return counts / counts.sum()


@dataclass(frozen=True)
class Record:
    """Each array has a value per day."""

    log_likelihood: np.ndarray
    expected: np.ndarray
    probability: np.ndarray
    in_range: np.ndarray


def forecast_daily(spec, model, history, days, cells_by_day):
    rows = []
    for day, known, cells in zip(days.tolist(), Timeline.of(history).replay(days), cells_by_day, strict=True):
        counts = model.rate_map(known, day, 1.0).cell_counts()
        probability, bounds = -np.expm1(-counts.sum()), None
        if spec.when and spec.target == "all":
            outlook = model.outlook(known, day)
            probability, bounds = outlook.probability(1.0), outlook.count_range(1.0)
        in_range = bounds[0] <= len(cells) <= bounds[1] if bounds else np.nan
        rows.append((np.log(counts[cells]).sum() - counts.sum(), counts.sum(), probability, in_range))
    return Record(*np.array(rows).T)


def gain(difference, observed):
    """The gain per earthquake, and its 95% interval from resampling blocks of 90 days."""
    block = np.arange(len(observed)) // 90
    gains, counts = np.bincount(block, difference), np.bincount(block, observed)
    draws = np.random.default_rng(0).integers(len(gains), size=(4000, len(gains)))
    low, high = np.quantile(gains[draws].sum(axis=1) / counts[draws].sum(axis=1), [0.025, 0.975])
    return f"{gains.sum() / counts.sum():.3f} ({low:.2f} to {high:.2f})"


def calibration(record, observed):
    """For days grouped by forecast: their number, mean forecast, share with an event and its interval."""
    group = np.quantile(record.probability, GROUP_QUANTILES).searchsorted(record.probability)
    rows = []
    for days in (group == number for number in np.unique(group)):
        test = binomtest(int((observed[days] > 0).sum()), int(days.sum()))
        rows.append((test.n, record.probability[days].mean(), test.statistic, *test.proportion_ci()))
    return rows


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def report(trial, names):
    history, grid = trial.history(), trial.region.grid
    start, end = to_days(trial.test_start), to_days(trial.test_end)
    days, targets = np.arange(start, end), history.targets("all").between(start, end)
    cells = grid.locate(targets.latitude, targets.longitude)
    cells_by_day = np.split(cells, targets.time_days.searchsorted(days[1:], "right"))
    observed = np.array([len(day) for day in cells_by_day])

    known, fitted, records, seconds = history.until(start), {}, {}, {}
    for name in names:
        training = Training(known, to_days(trial.train_start), start, fitted=fitted)
        try:
            seconds[name], fit = timed(lambda name=name, training=training: MODELS[name].fit(training))
        except FitFailed as failure:
            print(f"{name}: {failure}")
            continue
        fitted[name] = fit.model
        records[name] = forecast_daily(MODELS[name], fit.model, history, days, cells_by_day)

    def steady(shares):
        return (
            np.array([np.log(observed.mean() * shares[day]).sum() for day in cells_by_day]) - observed.mean()
        )

    uniform = steady(grid.area_km2 / grid.area_km2.sum())
    if trial.region.name == "california":
        against, reference = "Helmstetter", steady(helmstetter(grid))
    else:
        against, reference = "`smoothed`", records["smoothed"].log_likelihood
    print(f"\n### {trial.name}: {trial.test_start} to {trial.test_end}, {len(targets)} earthquakes")
    header("Model", f"Gain over {against} (95%)", "Expected", "Of observed", "Calibrated groups", "Fit, s")
    ranked = sorted(records, key=lambda name: -records[name].log_likelihood.sum())
    for name in ranked:
        record, groups = records[name], calibration(records[name], observed)
        total, met = record.expected.sum(), sum(low <= mean <= high for _, mean, _, low, high in groups)
        skill, share = gain(record.log_likelihood - reference, observed), total / len(targets)
        row(
            f"`{name}`",
            skill,
            f"{total:.0f}",
            f"{share:.0%}",
            f"{met} of {len(groups)}",
            f"{seconds[name]:.0f}",
        )
    row("Uniform", gain(uniform - reference, observed), "", "", "", "")

    for name in ranked[:2]:
        print(f"\n`{name}`: the 95% count range held on {records[name].in_range.mean():.1%} of days.")
        header("Days", "Mean one-day probability", "Observed (95%)")
        for count, mean, share, low, high in calibration(records[name], observed):
            row(count, f"{mean:.3f}", f"{share:.3f} ({low:.3f} to {high:.3f})")


def main():
    maps = [name for name, spec in MODELS.items() if spec.where]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--validation", action="store_true", help="score the years before the test periods")
    parser.add_argument("--region", choices=[trial.name for trial in trials(validation=False)])
    parser.add_argument("--model", action="append", choices=maps, help="only these, and smoothed")
    options = parser.parse_args()
    names = [name for name in maps if not options.model or name in (*options.model, "smoothed")]
    for trial in trials(options.validation):
        if options.region in (None, trial.name):
            report(trial, names)


if __name__ == "__main__":
    main()
