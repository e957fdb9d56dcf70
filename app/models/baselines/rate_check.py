"""Has the rate of earthquakes changed since a model was fitted? The papers name this as their weakness."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, smirnov

from app.models.protocols import TimingModel
from app.seismicity.history import History, Target

RECENT_GAPS = 50
MIN_GAPS = 10
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class RateCheck:
    """A time-rescaling test. If the model holds, each gap's integrated hazard is a unit exponential."""

    gaps: int
    rate_ratio: float
    """Events seen over events expected in these gaps and the quiet since."""
    rate_p_value: float
    """Two-sided, from the gamma distribution of the summed hazard."""
    shape_p_value: float
    """Kolmogorov–Smirnov, of the rescaled gaps: twice the exact one-sided value."""
    rate_changed: bool
    """Whether either test rejects the model, at 1% for the two together."""


def check_rate(model: TimingModel, history: History, target: Target) -> RateCheck | None:
    """Test the latest 50 gaps of the latest covered interval. None if there are fewer than 10."""
    history = history.above(history.region.min_magnitude)
    start, end = (history.coverage.intervals(history.region.min_magnitude) or [(0.0, 0.0)])[-1]
    times = history.targets(target).between(start, np.nextafter(end, np.inf)).time_days[-RECENT_GAPS - 1 :]
    if len(times) <= MIN_GAPS:
        return None
    reached = np.array(
        [
            model.outlook(history.until(time, hindsight=True), time).probability(gap)
            for time, gap in zip(times.tolist(), np.diff(times, append=end).tolist(), strict=True)
        ]
    )
    gaps, hazard = len(times) - 1, float(-np.log1p(-np.minimum(reached, 1 - 1e-16)).sum())
    rate_p = min(1.0, 2 * min(float(gammainc(gaps, hazard)), 1 - float(gammainc(gaps + 1, hazard))))
    excess = np.sort(reached[:-1]) - np.arange(gaps) / gaps
    shape_p = min(1.0, 2 * float(smirnov(gaps, max(excess.max(), 1 / gaps - excess.min()))))
    return RateCheck(gaps, gaps / max(hazard, 1e-9), rate_p, shape_p, min(rate_p, shape_p) < SIGNIFICANCE / 2)
