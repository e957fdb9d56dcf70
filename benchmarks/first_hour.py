"""The next day's count at each minute after the Ridgecrest M7.1: `python -m benchmarks.first_hour`.

The models are fitted to the end of 2018. A forecast should move only by what each minute brings.
"""

from dataclasses import replace

import numpy as np

from app.models.registry import MODELS
from app.seismicity.times import to_days
from benchmarks.skill import header, row
from benchmarks.trials import trials

MAINSHOCK = to_days("2019-07-06T03:19:54")
NAMES = "etas", "ensemble"


def main():
    trial, fitted = replace(trials(validation=False)[0], start="2019-01-01"), {}
    for name in ("smoothed", *NAMES):
        fitted[name] = MODELS[name].fit(replace(trial.training, fitted=fitted)).model
    history, times, means = trial.history, MAINSHOCK + np.arange(1, 61) / 1440, []
    new = np.diff(history.catalog.time_days.searchsorted(np.append(MAINSHOCK, times)))
    header("Minute", "New events", *(f"{name}: mean (95%)" for name in NAMES), "Came")
    for minute, at in enumerate(times.tolist()):
        counts = [fitted[name].counts_in(history, at, 1.0, None, 3.95) for name in NAMES]
        means.append([each.mean for each in counts])
        shown = ("{:.0f} ({} to {})".format(each.mean, *each.chance().count_range) for each in counts)
        row(minute + 1, new[minute], *shown, len(history.targets("all").between(at, at + 1)))
    logs = np.log(means)
    silent = np.abs(np.diff(logs, axis=0))[new[1:] == 0].max(initial=0)
    print(f"\nThe models differ by a factor of {np.exp(np.abs(np.diff(logs)).max()):.2f} at most.")
    print(f"In a minute with no new event, a forecast moves by {np.expm1(silent):.0%} at most.")


if __name__ == "__main__":
    main()
