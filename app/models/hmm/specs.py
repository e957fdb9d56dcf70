"""The configurations of the one engine."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from app.models.hmm.chain import Chain
from app.models.hmm.fitting import fit_marked, fit_unmarked
from app.models.hmm.model import Hmm
from app.models.protocols import Fit, ModelSpec, Training
from app.seismicity.history import Target
from app.seismicity.times import to_days

MAX_DAYS = 3660

PUBLISHED_CHAIN = Chain.of([1.4, 21.1], [[0.446, 0.554], [0.040, 0.960]], [0, 1])
"""Chambers et al., eq. 18: southern California and western Nevada, 1932–1964."""
_PUBLISHED_WINDOW = to_days("1932-02-01"), to_days("1964-08-01")


def _spec(
    name: str, fit: Callable[[Training], Fit], description: str, target: Target = "mainshocks"
) -> ModelSpec:
    return ModelSpec(name, description, fit, Hmm.load, target, MAX_DAYS, when=True, slow=target == "all")


HMM_2 = _spec(
    "hmm-2",
    partial(fit_unmarked, state_counts=[2]),
    "The region switches between a busy and a quiet state, with short or long waits between mainshocks. "
    "The recent waits tell which state is likelier now.",
)
_PUBLISHED = _spec(
    "hmm-2-published",
    lambda training: Fit(Hmm(PUBLISHED_CHAIN), None, True, 601, window_days=_PUBLISHED_WINDOW),
    "The two-state model with the parameters that Chambers and colleagues published for southern California. "
    "It is never refitted.",
)
HMM_2_PUBLISHED = replace(_PUBLISHED, borrowed_until_days=_PUBLISHED_WINDOW[1])
HMM_3 = _spec(
    "hmm-3",
    partial(fit_unmarked, state_counts=[3]),
    "The region switches between three states, with short, moderate or long waits between mainshocks. "
    "The recent waits tell which state is likeliest now.",
)
HMM_EAST_WEST = _spec(
    "hmm-east-west",
    partial(fit_marked, division="east-west"),
    "A busy and a quiet state for each of the region's east and west halves. "
    "It uses when and where recent mainshocks struck to give a chance for each half.",
)
HMM_NORTH_SOUTH = _spec(
    "hmm-north-south",
    partial(fit_marked, division="north-south"),
    "A busy and a quiet state for each of the region's north and south halves. "
    "It uses when and where recent mainshocks struck to give a chance for each half.",
)
HMM_ZONES = _spec(
    "hmm-zones",
    partial(fit_marked, division="named"),
    "A busy and a quiet state for each zone that the operator has drawn. "
    "It uses when and where recent mainshocks struck to give a chance for each zone.",
)
HMM_MAGNITUDE = _spec(
    "hmm-magnitude",
    partial(fit_marked, division="quadrants", by_magnitude=True),
    "Eight states learn from the timing, quadrant and size of mainshocks. "
    "It gives separate chances for smaller and larger mainshocks in each quadrant.",
)
HMM_ALL = _spec(
    "hmm-all",
    partial(fit_unmarked, state_counts=range(2, 9), target="all"),
    "Counts every earthquake, aftershocks too, with as many levels of activity as the data support. "
    "The recent waits tell which level the region is at now.",
    target="all",
)
