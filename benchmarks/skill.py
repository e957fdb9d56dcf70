"""Score the map models daily and after large shocks, beside the last release: `python -m benchmarks.skill`.

Each model is fitted once, before the test period, and forecasts from what was known at the time. The gain is
in Poisson log-likelihood over cells and days, per earthquake. Choose settings with `--validation`, which
never reads the test periods.
"""

import argparse
from dataclasses import replace

import numpy as np
from scipy.stats import binomtest

from app.errors import FitFailed
from app.models.registry import MODELS
from app.scoring.counts import central_range, paired_interval, ranked_probability_score
from app.seismicity.times import iso
from benchmarks.release import RELEASE
from benchmarks.trials import cpu_timed, record_of, release_record, trials

GROUP_QUANTILES = 0.25, 0.5, 0.75, 0.9, 0.97
BLOCK_DAYS = 90


def helmstetter(trial):
    """The daily log-likelihoods of Helmstetter's RELM forecast, scaled to the observed count."""
    import csep
    from csep.utils import datasets

    grid, mean = trial.history.region.grid, trial.observed.mean()
    forecast = csep.load_gridded_forecast(datasets.helmstetter_aftershock_fname)
    counts = forecast.spatial_counts()[forecast.get_index_of(grid.centre_longitude, grid.centre_latitude)]
    return np.array([np.log(mean * counts[day] / counts.sum()).sum() for day in trial.cells_by_day]) - mean


def gain(difference, observed):
    """The gain per earthquake, and its paired 95% interval from resampling blocks of days."""
    each = difference / observed.mean()
    interval = paired_interval(each, np.arange(len(each)) // BLOCK_DAYS)
    return f"{each.mean():+.3f} ({interval.low:+.2f} to {interval.high:+.2f})"


def calibration(record, observed):
    """For days grouped by forecast: their number, mean forecast, share with an event and its interval."""
    group = np.quantile(record.probability, GROUP_QUANTILES).searchsorted(record.probability)
    rows = []
    for days in (group == number for number in np.unique(group)):
        test = binomtest(int((observed[days] > 0).sum()), int(days.sum()))
        rows.append((test.n, record.probability[days].mean(), test.statistic, *test.proportion_ci()))
    return rows


def held(record, outcomes, level):
    low, high = central_range(record.fractiles, level)
    return f"{((low <= outcomes) & (outcomes <= high)).mean():.0%}"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def records_of(trial, names):
    fitted, records = {}, {}
    for name in names:
        spec, training = MODELS[name], replace(trial.training, fitted=fitted)
        try:
            seconds, fit = cpu_timed(lambda spec=spec, training=training: spec.fit(training))
        except FitFailed as failure:
            print(f"{name}: {failure}")
            continue
        seconds += records["etas"].fit_seconds if name == "ensemble" and "etas" in records else 0
        fitted[name] = fit.model
        records[name] = record_of(trial, fit.model, seconds, spec.when and spec.target == "all")
    return records


def report(trial, names, list_cases):
    records, observed, outcomes = records_of(trial, names), trial.observed, trial.outcomes
    records[RELEASE] = release = release_record(trial)
    in_california = trial.name == "california"
    reference = helmstetter(trial) if in_california else records["smoothed"].log_likelihood
    ranked = sorted(records, key=lambda name: -records[name].log_likelihood.sum())

    print(f"\n### {trial.name}: {trial.start} to {trial.end}, {observed.sum()} earthquakes")
    print(f"\n{len(outcomes)} forecasts follow shocks of M{trial.large_magnitude} or more.")
    against = "Helmstetter" if in_california else "smoothed"
    daily = f"Gain over {against}", f"Over {RELEASE}", "Count, of observed", "Calibrated groups"
    header("Model", *daily, "After shocks: 50% held", "95% held", "Score", "Fit, CPU s")
    for name in ranked:
        record, groups = records[name], calibration(records[name], observed)
        row(
            name,
            gain(record.log_likelihood - reference, observed),
            gain(record.log_likelihood - release.log_likelihood, observed),
            f"{record.expected.sum() / observed.sum():.0%}",
            f"{sum(low <= mean <= high for _, mean, _, low, high in groups)} of {len(groups)}",
            held(record, outcomes, 0.5),
            held(record, outcomes, 0.95),
            f"{ranked_probability_score(record.fractiles, outcomes).mean():.3f}",
            f"{record.fit_seconds:.0f}",
        )

    best = next(name for name in ranked if name != RELEASE)
    header(f"Days, by the forecast of {best}", "Mean one-day probability", "Observed (95%)")
    for count, mean, share, low, high in calibration(records[best], observed):
        row(count, f"{mean:.3f}", f"{share:.3f} ({low:.3f} to {high:.3f})")
    if list_cases:
        header("Shock", "M", "Hours later", "Days", "Came", f"{best}: median (95%)", RELEASE)
        for n, (shock, days) in enumerate(trial.cases):
            fractiles = records[best].fractiles[n], release.fractiles[n]
            ranges = (
                f"{central_range(f, 0)[0]} ({' to '.join(map(str, central_range(f, 0.95)))})"
                for f in fractiles
            )
            row(
                iso(shock.time_days)[:16],
                shock.magnitude,
                f"{24 * shock.lag_days:g}",
                f"{days:g}",
                outcomes[n],
                *ranges,
            )


def main():
    maps = [name for name, spec in MODELS.items() if spec.where]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--validation", action="store_true", help="score the years before the test periods")
    parser.add_argument("--region", action="append", choices=[trial.name for trial in trials(False)])
    parser.add_argument("--model", action="append", choices=maps, help="only these, and smoothed")
    parser.add_argument("--cases", action="store_true", help="list each forecast after a large shock")
    options = parser.parse_args()
    names = [name for name in maps if not options.model or name in (*options.model, "smoothed")]
    for trial in trials(options.validation):
        if not options.region or trial.name in options.region:
            report(trial, names, options.cases)


if __name__ == "__main__":
    main()
