"""Fit generic parameters to the advisories that they would have given: minimum-score estimation.

The likelihood judges the next instant, and mostly after small events. An advisory is for a day to a year
after a large one. So the parameters that govern those counts start from the likelihood's values, and then
minimise the ranked probability score of past advisories (Gneiting et al., 2005). That score is a sum of
squares, of the forecast's cumulative distribution less the outcome's, so Gauss–Newton steps find them, with
Broyden's update of the slopes. What they still miss is then mapped.
"""

from dataclasses import replace

import numpy as np

from app.models.etas.examples import Example
from app.models.etas.filtering import Member
from app.models.etas.generic import Activity, Generic, Setting
from app.models.etas.kernel import Kernel
from app.models.etas.posterior import offspring_of
from app.models.etas.productivity_map import ProductivityMap, held_out_anomalies
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog

FEWEST_LARGE = 10
"""Without so many mainshocks from M6, small ones would decide the forecast of large ones."""

SPREADS = {
    "productivity": 0.5,
    "productivity_large": 0.5,
    "alpha_small": 0.3,
    "alpha": 0.1,
    "depth_exponent": 0.5,
    "p": 0.1,
    "width_km": 0.5,
    "shape_small": 0.7,
    "shape_large": 0.5,
    "forgetting": 0.7,
    "b_small": 0.1,
    "quiet_odds": 1.5,
    "halfway": 0.5,
}
"""The tuned parameters. Moving the logarithm of one this far costs as much as one unit of summed score."""

_QUIET_ODDS, _HALFWAY_OF_USUAL = 2.0, 1.5
_HIGHEST_BRANCHING = 0.89
_LARGE_MAGNITUDE = 6.0
_STEEPEST_WITH_DEPTH = 1.0
"""Tuning starts from at most this `depth_exponent`. A catalogue of shallow events can give several times as
much, which would leave a shock at 50 km with next to no aftershocks."""
_COUNT_EDGES = np.unique(np.round(np.expm1(np.arange(0, 10, 0.3))))
_COUNTS = (np.sqrt((_COUNT_EDGES[:-1] + 1) * _COUNT_EDGES[1:]) - 0.5).astype(np.int64)
_WIDTHS = np.diff(np.log1p(_COUNT_EDGES))
"""The score of ln(1 + count) is summed over one count from each of some thirty classes."""

_PERSISTENCES = 0.0, 0.2, 0.4, 0.6, 0.8
_NUDGE, _STEPS, _TOLERANCE = 0.1, 8, 1e-4


def tune(member: Member, examples: list[Example]) -> Generic:
    """With fewer than `FEWEST_LARGE`, the likelihood's parameters serve every place unchanged."""
    if sum(each.magnitude >= _LARGE_MAGNITUDE for each in examples) < FEWEST_LARGE:
        return Generic(member, Setting())
    exponent = min(member.kernel.depth_exponent, _STEEPEST_WITH_DEPTH)
    member = replace(member, kernel=replace(member.kernel, depth_exponent=exponent))
    usual_per_year = float(np.median([(e.activity.gaps + 0.5) / (e.activity.years + 0.01) for e in examples]))

    def residuals(point: Floats) -> Floats:
        return np.append(score_terms(_moved(member, usual_per_year, point), examples), point)

    point = np.zeros(len(SPREADS))
    here, length = residuals(point), 1.0
    slopes = np.column_stack([residuals(_NUDGE * unit) - here for unit in np.eye(len(point))]) / _NUDGE
    for _ in range(_STEPS):
        step = -length * np.linalg.solve(slopes.T @ slopes, slopes.T @ here)
        there = residuals(point + step)
        slopes += np.outer(there - here - slopes @ step, step / (step @ step))
        if (gain := 1 - (there @ there) / (here @ here)) > 0:
            point, here = point + step, there
        else:
            length /= 2
        if abs(gain) < _TOLERANCE:
            break
    return with_map(_moved(member, usual_per_year, point), examples)


def with_map(generic: Generic, examples: list[Example]) -> Generic:
    """Add the map of what `generic` misses, with the `persistence` that best forecasts held-out sequences.

    The other parameters stay as they are, since they must also serve places that have had no sequence.
    """
    ordered = sorted(examples, key=lambda each: each.mainshock.time_days[0])
    mainshocks = Catalog.stacked(each.mainshock for each in ordered)
    residuals = [each.residual(generic) for each in ordered]
    anomalies = held_out_anomalies(mainshocks, residuals)
    held_out = [replace(each, anomaly=anomaly) for each, anomaly in zip(ordered, anomalies, strict=True)]
    mapped = replace(generic, map=ProductivityMap.of(mainshocks, residuals))
    candidates = [replace(mapped, setting=replace(mapped.setting, persistence=p)) for p in _PERSISTENCES]
    return min(candidates, key=lambda each: float(np.square(score_terms(each, held_out)).sum()))


def score_terms(generic: Generic, examples: list[Example]) -> Floats:
    """Their squares add up to the ranked probability scores of all the examples' periods.

    Small mainshocks are many and matter little, so below M6 the weight falls tenfold in two units.
    """
    terms = []
    for example in examples:
        weights = np.sqrt(_WIDTHS * 10 ** (min(example.magnitude - _LARGE_MAGNITUDE, 0) / 2))
        terms += [
            weights * (each.at_most(_COUNTS) - (came <= _COUNTS)) for each, came in example.forecasts(generic)
        ]
    return np.concatenate(terms)


def _moved(member: Member, usual_per_year: float, point: Floats) -> Generic:
    """At the origin, a place of the usual activity has the productivity that the likelihood found.

    All places have less if the busiest would otherwise pass `_HIGHEST_BRANCHING`.
    """
    factors = dict(zip(SPREADS, np.exp(point * list(SPREADS.values())).tolist(), strict=True))
    odds, halfway = _QUIET_ODDS * factors.pop("quiet_odds"), _HALFWAY_OF_USUAL * factors.pop("halfway")
    setting = Setting(odds / (1 + odds), halfway * usual_per_year, usual_per_year)
    network = replace(member.network, b_small=member.network.b_small * factors.pop("b_small"))
    usual = replace(member, network=network, kernel=_scaled(member.kernel, **factors))
    busiest = min(
        1 / setting.share(Activity(0, 0.0)), _HIGHEST_BRANCHING / offspring_of(usual).branching_ratio(365.0)
    )
    kernel = _scaled(usual.kernel, productivity=busiest, productivity_large=busiest)
    return Generic(replace(usual, kernel=kernel), setting)


def _scaled(kernel: Kernel, **factors: float) -> Kernel:
    return replace(kernel, **{name: getattr(kernel, name) * factor for name, factor in factors.items()})
