"""Every model, by name. Routes, publications, backtests and scores work from this list."""

from collections.abc import Callable
from dataclasses import replace

from app.models import legacy
from app.models.baselines.poisson import poisson_spec
from app.models.baselines.smoothed import SMOOTHED
from app.models.etas import ENSEMBLE, ETAS
from app.models.etas_classic.model import ETAS_CLASSIC
from app.models.hmm import specs as hmm
from app.models.protocols import Model, ModelSpec, Parameters
from app.models.recent_rate.model import RECENT_RATE
from app.models.relm.clustering import CLUSTERING
from app.models.relm.five_year import FIVE_YEAR
from app.models.relm.quadrants import HMM_QUADRANTS
from app.seismicity.history import Target
from app.seismicity.region import Region

DEFAULT_TIMING_MODEL = "hmm-2"
DEFAULT_MAP_MODEL = "hmm-quadrants"
TIMING_BASELINE = "poisson"
MAP_BASELINE = "smoothed"
BEST = "best"
"""Not a model's name: it stands for the region's best map model."""
AFTERSHOCK_MODELS = ("ensemble", "etas", "hmm-quadrants", "clustering")
"""The map models that respond to recent earthquakes, in order of preference until a region has a record."""


def _with_legacy(spec: ModelSpec, load_legacy: Callable[[Region, Parameters], Model]) -> ModelSpec:
    """The same model, able to answer from its fits that carry no `format` too."""

    def load(region: Region, parameters: Parameters) -> Model:
        return (spec.load if "format" in parameters else load_legacy)(region, parameters)

    return replace(spec, load=load, outdated_max_days=legacy.MAX_DAYS)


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
        _with_legacy(ETAS, legacy.load_etas),
        _with_legacy(ENSEMBLE, legacy.load_ensemble),
        ETAS_CLASSIC,
    )
}


def baseline_spec(target: Target) -> ModelSpec:
    """The Poisson model that answers to "when" about `target` are judged against."""
    return poisson_spec(target)
