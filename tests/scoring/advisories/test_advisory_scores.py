import numpy as np
import pytest
from scipy.stats import poisson

from app.scoring.advisories.scores import Prediction, Trial, score_advisories
from app.scoring.counts import FRACTILE_LEVELS


def test_the_true_forecast_is_calibrated_and_beats_one_that_is_too_low():
    random = np.random.default_rng(0)
    truth, low = (Prediction(poisson.ppf(FRACTILE_LEVELS, mean), mean / 1000) for mean in (150, 100))
    trials = [
        Trial(
            str(n // 2),
            6 + (n % 20 < 2),
            "ab"[n % 2],
            truth,
            low,
            random.poisson(150),
            random.random() < 0.15,
        )
        for n in range(2000)
    ]
    scores = score_advisories(trials)
    overall, larger = scores.overall, scores.larger
    assert overall.score == pytest.approx(150**-0.5 / np.pi**0.5, rel=0.05)  # σ/√π for a normal law
    assert 0.8 < overall.skill_interval.low < overall.skill < overall.skill_interval.high
    assert (overall.outside, overall.above) == pytest.approx((0.045, 0.022), abs=0.012)
    assert overall.baseline_outside > 0.95
    assert [each.advisories for each in (*scores.by_lag, scores.from_magnitude_7)] == [1000, 1000, 200]
    assert larger.brier == pytest.approx(0.15 * 0.85, rel=0.1)
    assert larger.brier < larger.baseline_brier
    assert [(each.low, each.expected) for each in larger.calibration] == [(0.1, pytest.approx(300))]
