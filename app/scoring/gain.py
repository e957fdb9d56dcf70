"""Information gain of one series of daily forecasts over another."""

import math

import numpy as np

from app.scoring.results import GainPoint, InformationGain, Interval
from app.seismicity.arrays import Floats
from app.seismicity.times import iso

RESAMPLES = 1000
SERIES_POINTS = 300
FEWEST_BLOCKS = 5


def information_gain(
    reference: str, times_days: Floats, nats: Floats, events: Floats, horizon_days: float, seed: int
) -> InformationGain | None:
    """The information gain per day and per event (Rhoades et al., 2011), with 95% intervals.

    `nats` is each forecast's log-likelihood above that of `reference`, and `events` the number of events that
    followed it. All three arrays have shape (forecasts,), oldest first.
    """
    if not len(nats):
        return None
    per_day, per_event = block_bootstrap(nats, events, block_days(len(nats), horizon_days), seed)
    return InformationGain(
        reference=reference,
        days=len(nats),
        events=int(events.sum()),
        per_day=float(nats.mean()),
        per_day_interval=per_day,
        per_event=float(nats.sum() / events.sum()) if events.any() else None,
        per_event_interval=per_event,
        cumulative=_cumulative(times_days, nats),
    )


def block_days(days: float, horizon_days: float) -> int:
    """The length in days of a resampled block, for a record of `days`: √days, or three horizons if longer.

    That keeps overlapping forecasts, and most of an aftershock sequence, together.
    """
    return math.ceil(max(math.sqrt(days), 3 * horizon_days, 1))


def central_interval(samples: Floats) -> Interval:
    """The 2.5% and 97.5% quantiles of `samples`."""
    return Interval(*np.quantile(samples, [0.025, 0.975]).tolist())


def block_bootstrap(
    nats: Floats, events: Floats, block: int, seed: int
) -> tuple[Interval, Interval] | tuple[None, None]:
    """95% intervals of the gain per forecast and per event, by circular block bootstrap (Politis and Romano,
    1992). `nats` and `events` have shape (forecasts,), and `block` is a number of forecasts.

    There is no interval from too few blocks, nor from events so few that resamples often miss them all.
    """
    blocks = round(len(nats) / block)
    if blocks < FEWEST_BLOCKS:
        return None, None
    starts = np.random.default_rng(seed).integers(len(nats), size=(RESAMPLES, blocks))
    gained, counted = (_block_sums(values, block)[starts].sum(axis=1) for values in (nats, events))
    some = counted > 0
    if some.mean() < 0.975:
        return None, None
    return central_interval(gained / (blocks * block)), central_interval(gained[some] / counted[some])


def _block_sums(values: Floats, block: int) -> Floats:
    """The sum of the `block` values from each position on, wrapping round."""
    running = np.concatenate(([0.0], values, values[: block - 1])).cumsum()
    return np.asarray(running[block:] - running[:-block])


def _cumulative(times_days: Floats, nats: Floats) -> tuple[GainPoint, ...]:
    """Evenly spaced points, and both sides of the largest steps so that thinning does not blur them."""
    steps = np.argsort(-np.abs(nats), kind="stable")[: SERIES_POINTS // 6]
    even = np.linspace(0, len(nats) - 1, SERIES_POINTS - 2 * len(steps)).round().astype(np.int64)
    kept = np.unique(np.concatenate((even, steps, np.maximum(steps - 1, 0))))
    points = zip(times_days[kept].tolist(), nats.cumsum()[kept].tolist(), strict=True)
    return tuple(GainPoint(iso(time), total) for time, total in points)
