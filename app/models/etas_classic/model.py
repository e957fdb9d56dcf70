"""Forecasts of plain ETAS: a uniform background, and the same productivity for every event of a size."""

import math
from functools import cached_property

import numpy as np

from app.models.branching.areas import mixtures_at, power_laws, rung, shares_within
from app.models.branching.magnitudes import Magnitudes
from app.models.branching.model import MAX_DAYS, BranchingModel, Past, common_parameters
from app.models.branching.offspring import Offspring
from app.models.branching.sources import Due, Parts, Sources
from app.models.etas_classic.fitting import fit_classic
from app.models.etas_classic.parameters import ClassicParameters
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import Catalog
from app.seismicity.region import Region

_LOG_AGES = np.linspace(-16.0, 14.0, 3001)
_MOST_SOURCES = 45_000


class ClassicEtas(BranchingModel):
    """Its parameters are those of `ClassicParameters`, under `kernel`."""

    def __init__(self, region: Region, parameters: Parameters) -> None:
        super().__init__(region, parameters)
        self.kernel = ClassicParameters.load(parameters["kernel"])
        self._mixtures = power_laws(1 + self.kernel.rho)
        self._last = Catalog.empty(), np.zeros((0, len(SCALES_KM)))

    def sources(self, past: Past) -> list[Sources]:
        """Every earlier event from mc up, and the uniform background."""
        kernel, grid = self.kernel, self.region.grid
        events = past.catalog.between(
            self._parameters["since_days"], np.nextafter(past.seen_days, np.inf)
        ).above(kernel.mc)
        (old, known), rows = self._last, np.arange(len(events))
        common = old.rows_in_common(events)
        inside = np.vstack(
            (known[:common], shares_within(grid, events.latitude[common:], events.longitude[common:]))
        )
        self._last = events, inside
        offspring, ages = kernel.offspring(events.magnitude), past.seen_days - events.time_days

        def due(some: Ints, edges: Floats, lead: int) -> Due:
            spent = np.diff([self._elapsed(ages[some] + edge) for edge in edges], axis=0)
            counts, certain = offspring[some, None] * spent.T, np.zeros(len(some) + 1)
            return Due(np.vstack((counts, kernel.background_per_day * np.diff(edges))), certain, certain)

        parts = Parts(rows, rows, np.ones(len(rows)), rung(kernel.width_km(events.magnitude)))
        places = events.latitude, events.longitude, parts, self._mixtures
        return [
            Sources(self._offspring, past.seen_days, due, np.ones(len(rows) + 1), *places, grid, inside, 1.0)
        ]

    @cached_property
    def _offspring(self) -> Offspring:
        return Offspring(
            _magnitudes(self.kernel, self.region),
            self.kernel.offspring,
            lambda magnitude: mixtures_at(self._mixtures, rung(self.kernel.width_km(magnitude))),
            self._elapsed,
            lambda magnitude, days: np.zeros(len(magnitude)),
        )

    @cached_property
    def _omori(self) -> Floats:
        ages, kernel = np.exp((_LOG_AGES[1:] + _LOG_AGES[:-1]) / 2), self.kernel
        rates = np.exp(-ages / 10**kernel.log10_tau) / (ages + 10**kernel.log10_c) ** (1 + kernel.omega)
        return np.append(0.0, np.cumsum(ages * rates) / (ages @ rates))

    def _elapsed(self, age_days: Floats) -> Floats:
        return np.asarray(
            np.interp(np.log(np.maximum(age_days, math.exp(_LOG_AGES[0]))), _LOG_AGES, self._omori)
        )


def _magnitudes(kernel: ClassicParameters, region: Region) -> Magnitudes:
    return Magnitudes(kernel.mc, kernel.b_value, kernel.b_value, region.corner_magnitude)


def _fit(training: Training) -> Fit:
    kernel = fit_classic(training)
    times = training.history.catalog.between(end_days=training.end_days).above(kernel.mc).time_days
    parameters = {"kernel": kernel.parameters(), "since_days": float(times[-_MOST_SOURCES:][0])}
    model = ClassicEtas(
        training.region, parameters | common_parameters(training, _magnitudes(kernel, training.region))
    )
    ratio = kernel.branching_ratio
    diagnostics = {
        "branching_ratio": ratio if math.isfinite(ratio) else None,
        "on_bound": list(kernel.on_bound),
    }
    period = (kernel.start_days, training.end_days) if kernel.start_days > training.start_days else None
    return Fit(model, kernel.log_likelihood, kernel.converged, kernel.event_count, diagnostics, period)


ETAS_CLASSIC = ModelSpec(
    name="etas-classic",
    description=(
        "The aftershock model in its plain published form, with an even background and no learning between "
        "fits. It is there to be cited and compared with, and its ranges are too narrow after a large shock."
    ),
    fit=_fit,
    load=ClassicEtas,
    target="all",
    max_days=MAX_DAYS,
    when=True,
    where=True,
    slow=True,
)
