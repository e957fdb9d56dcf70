"""A few sources that stand for all in one area, so that its many periods need not each read the whole past.

Those that matter most are all kept, and a systematic sample stands for the rest (Horvitz and Thompson, 1952).
It runs through them in order of time, so every age has its due, and nothing in it is random.
"""

import numpy as np

from app.models.branching.sources import Sources
from app.seismicity.arrays import Floats

SAMPLE = 1000
"""The most sources that are kept."""

_EDGES_DAYS = np.array([0.0, 1.0, 1000.0])
_ROUNDS = 6


def sample_for(sources: Sources, shares: Floats) -> tuple[Sources, Floats]:
    """For an area that holds `shares` (2, sources) of each source's events. Gives the sample's shares too.

    A source matters by its part in the area's next day, in its next years, and in the domain's next day,
    which says how many events the network misses.
    """
    if len(sources.factors) - 1 <= SAMPLE:
        return sources, shares
    soon, late = sources.due(_EDGES_DAYS, 0).counts[:-1].T
    here, anywhere = (each[0, :-1] + each[1, :-1] for each in (shares, sources.in_domain))
    parts = soon * here, late * here, soon * anywhere
    chance = _chances(np.sum([each / (each.sum() + 1e-300) for each in parts], axis=0))
    unsure = np.cumsum(chance * (chance < 1))
    rows = np.flatnonzero((chance == 1) | (np.diff(np.floor(unsure + 0.5), prepend=0.0) > 0))
    return sources.standing_for(rows, 1 / chance[rows]), shares[:, np.append(rows, -1)]


def _chances(importance: Floats) -> Floats:
    """Of being drawn: in proportion to the importance but at most one, and nearly `SAMPLE` in all."""
    chance = np.zeros(len(importance))
    for _ in range(_ROUNDS):
        unsure = chance < 1
        scale = (SAMPLE - len(chance) + np.count_nonzero(unsure)) / (importance @ unsure + 1e-300)
        chance = np.where(unsure, np.minimum(importance * scale, 1.0), 1.0)
    return chance
