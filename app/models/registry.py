"""Every model, by name. Routes, publications, backtests and scores work from this list."""

from app.models.baselines.poisson import poisson_spec
from app.models.baselines.smoothed import SMOOTHED
from app.models.ensemble.model import ENSEMBLE
from app.models.etas import ETAS
from app.models.hmm import specs as hmm
from app.models.protocols import ModelSpec
from app.models.recent_rate.model import RECENT_RATE
from app.models.relm.clustering import CLUSTERING
from app.models.relm.five_year import FIVE_YEAR
from app.models.relm.quadrants import HMM_QUADRANTS
from app.seismicity.history import Target

DEFAULT_TIMING_MODEL = "hmm-2"
DEFAULT_MAP_MODEL = "hmm-quadrants"
TIMING_BASELINE = "poisson"
MAP_BASELINE = "smoothed"
AFTERSHOCK_MODELS = ("ensemble", "etas", "hmm-quadrants", "clustering")
"""The map models that respond to recent earthquakes, in order of preference until a region has a record."""

# Models are fitted in this order: the defaults first, and a blend after its members.
MODELS: dict[str, ModelSpec] = {
    spec.name: spec
    for spec in (
        poisson_spec("mainshocks"),
        hmm.HMM_2,
        HMM_QUADRANTS,
        hmm.HMM_2_PUBLISHED,
        hmm.HMM_3,
        hmm.HMM_EAST_WEST,
        hmm.HMM_NORTH_SOUTH,
        hmm.HMM_ZONES,
        hmm.HMM_MAGNITUDE,
        CLUSTERING,
        FIVE_YEAR,
        SMOOTHED,
        RECENT_RATE,
        hmm.HMM_ALL,
        ETAS,
        ENSEMBLE,
    )
}


def baseline_spec(target: Target) -> ModelSpec:
    """The Poisson model that answers to "when" about `target` are judged against."""
    return poisson_spec(target)
