"""Starting points for Baum–Welch, whose likelihood has several optima."""

from itertools import product

import numpy as np

from app.models.hmm.baum_welch import MEAN_FLOOR_DAYS
from app.models.hmm.chain import Chain, Gaps
from app.seismicity.arrays import Ints

_PAPER_MEAN_GAP_DAYS = 19.7


def paper_grid(gaps: Gaps) -> list[Chain]:
    """The 28 two-state starts of Chambers et al., stretched where gaps are far from the paper's 20 days."""
    ratio = _typical(gaps) / _PAPER_MEAN_GAP_DAYS
    scale = 1.0 if 0.5 < ratio < 2 else ratio
    return [
        Chain.of([short * scale, long * scale]) for short, long in product((1, 4, 7, 10), range(10, 80, 10))
    ]


def spread(gaps: Gaps, states: int, count: int) -> list[Chain]:
    """Unmarked starts: means at evenly spaced quantiles of the gaps, then at seeded random ones."""
    random = np.random.default_rng(states)
    levels = [(np.arange(states) + 0.7) / states, *np.sort(random.uniform(0.02, 0.98, (count - 1, states)))]
    return [
        Chain.of(
            np.quantile(gaps.days, level) + MEAN_FLOOR_DAYS, np.eye(states) * states * (n % 2 * 3 + 0.1) + 1
        )
        for n, level in enumerate(levels)
    ]


def by_zone(gaps: Gaps, zone_of_mark: Ints, random_count: int = 8) -> list[Chain]:
    """Marked starts with a short and a long state for each zone, then seeded random ones."""
    zones, marks, typical = int(zone_of_mark.max()) + 1, len(zone_of_mark), _typical(gaps)
    frequency = np.bincount(gaps.marks, minlength=marks) + 1.0
    own_zone = np.repeat(np.arange(zones), 2)[:, None] == zone_of_mark
    starts = [
        Chain.of(
            np.tile([short, long], zones) * typical, None, None, frequency * np.where(own_zone, favour, 1)
        )
        for (short, long), favour in product(((0.07, 1.1), (0.25, 1.3), (0.5, 2.0)), (5, 50))
    ]
    random = np.random.default_rng(marks)
    for _ in range(random_count):
        means = typical * np.exp(random.uniform(np.log(0.05), np.log(3), 2 * zones))
        transition = random.dirichlet(np.full(2 * zones, 2.0), 2 * zones)
        starts.append(Chain.of(means, transition, None, random.dirichlet(np.ones(marks), 2 * zones)))
    return starts


def _typical(gaps: Gaps) -> float:
    return max(float(gaps.days.mean()), 100 * MEAN_FLOOR_DAYS)
