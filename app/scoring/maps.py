"""Scores of next-day rate maps: the CSEP tests, and information gain over a reference."""

import numpy as np

from app.scoring.csep import SIMULATIONS, conditional_likelihood_test, number_test, shape_test
from app.scoring.gain import information_gain
from app.scoring.maprecord import MapRecord
from app.scoring.results import InformationGain, MapScores
from app.seismicity.history import History
from app.seismicity.times import DAYS_PER_YEAR, iso

_LOOKBACK_DAYS = 30 * DAYS_PER_YEAR
_FEWEST_WINDOWS = 5


def score_maps(
    record: MapRecord,
    reference: MapRecord | None = None,
    reference_name: str = "smoothed",
    simulations: int = SIMULATIONS,
    seed: int = 0,
) -> MapScores:
    """The CSEP tests of the summed maps (Zechar et al., 2010), and the gain in nats over `reference`.

    The `reference` must have been made against the same history.
    """
    times, days = sorted(record.days), record.days.values()
    rates, (cells, magnitudes) = record.bin_counts(), record.observed()
    expected, observed = float(sum(day.expected_count for day in days)), len(cells)
    dispersion = count_dispersion(record.latest, times[0], len(times)) if times else None
    bins = cells * rates.shape[1] + magnitudes
    return MapScores(
        first_forecast=iso(times[0]) if times else None,
        last_forecast=iso(times[-1]) if times else None,
        scored=len(times),
        left_out=record.left_out,
        expected_count=expected,
        observed_count=observed,
        log_likelihood=sum(day.log_likelihood for day in days) if times else None,
        zero_rate_events=sum(day.zero_rate_events for day in days),
        number_test=number_test(expected, observed) if times else None,
        negative_binomial_test=number_test(expected, observed, dispersion * expected) if dispersion else None,
        spatial_test=shape_test(rates.sum(axis=1), cells, simulations, seed),
        magnitude_test=shape_test(rates.sum(axis=0), magnitudes, simulations, seed),
        conditional_likelihood_test=conditional_likelihood_test(rates, bins, simulations, seed),
        gain=None if reference is None else _gain(record, reference, reference_name, seed),
    )


def count_dispersion(history: History, before_days: float, days: float) -> float | None:
    """Variance over mean of the number of earthquakes in `days`, from the thirty years before a time.

    It sets the variance of the negative binomial number test (Werner et al., 2011).
    Beyond a year the ratio is taken to stay the same. It is None if too few windows are covered.
    """
    width = min(days, DAYS_PER_YEAR)
    edges = before_days - width * np.arange(_LOOKBACK_DAYS // width, -1, -1)
    covered = history.coverage.covers(history.region.min_magnitude, edges[:-1], edges[1:])
    counts = np.diff(history.targets("all").time_days.searchsorted(edges, side="right"))[covered]
    if len(counts) < _FEWEST_WINDOWS or not counts.any():
        return None
    return max(float(counts.var(ddof=1) / counts.mean()), 1.0)


def _gain(record: MapRecord, reference: MapRecord, name: str, seed: int) -> InformationGain | None:
    times = sorted(record.days.keys() & reference.days.keys())
    nats = np.array([record.days[t].log_likelihood - reference.days[t].log_likelihood for t in times])
    events = np.array([len(record.days[t].events) for t in times], dtype=np.float64)
    return information_gain(name, np.array(times), nats, events, 1.0, seed)
