"""What an advisory is made from: the earthquakes known at a time, and the model that reads them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import orjson

from app.config.regions import RegionConfig
from app.errors import InvalidInput, UnknownName
from app.models.protocols import Parameters
from app.models.reasenberg_jones.regimes import DEFAULT_REGIME, REGIMES
from app.models.registry import BEST
from app.models.sequence import Sequence, SequenceForecast
from app.models.sequence_models import DEFAULT_SEQUENCE_MODEL, SEQUENCE_MODELS
from app.models.sequence_selection import Collects, select_sequence
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.times import iso

MIN_RADIUS_KM, MAX_RADIUS_KM = 1.0, 2000.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """Nothing in it is later than `at_days`."""

    catalog: Catalog
    coverage: Coverage
    at_days: float
    provisional_days: float = 0.0
    config: RegionConfig | None = None
    """The region that collected the catalogue, if one did."""
    warnings: tuple[str, ...] = ()
    collects: Collects | None = None
    """The places of a catalogue that no region collected, if they are limited."""

    def find(self, *ids: str) -> Catalog:
        """The latest event under one of these ids; empty if there is none."""
        return self.catalog[np.flatnonzero(np.any([self.catalog.ids == each for each in ids], axis=0))[-1:]]

    def sequence(self, mainshock: Catalog, radius_km: float | None = None) -> Sequence:
        """The circle has the USGS's radius unless another is given."""
        if radius_km is not None and not MIN_RADIUS_KM <= radius_km <= MAX_RADIUS_KM:
            raise InvalidInput(f"`radius_km` must lie from {MIN_RADIUS_KM:g} to {MAX_RADIUS_KM:g}.")
        known = self.catalog, self.coverage, mainshock, self.at_days
        collects = self.config.region.surrounds if self.config else self.collects
        return select_sequence(*known, self.provisional_days, radius_km, collects)


@dataclass(frozen=True)
class Adviser:
    """A model with its parameters."""

    name: str
    version: str
    forecast: Callable[[Sequence], SequenceForecast]
    parameters: Parameters | None = None
    """The generic ones. A region's fit is named by `version` instead."""
    fitted_until_days: float = -np.inf


def generic_adviser(
    model: str | None = None, regime: str = DEFAULT_REGIME, parameters: Parameters | None = None
) -> Adviser:
    """A model that needs no region's fit, with the shipped parameters unless others are given."""
    if (name := model if model and model != BEST else DEFAULT_SEQUENCE_MODEL) not in SEQUENCE_MODELS:
        raise UnknownName("aftershock model", name, SEQUENCE_MODELS)
    if regime not in REGIMES:
        raise UnknownName("regime", regime, REGIMES)
    spec = SEQUENCE_MODELS[name]
    chosen = parameters or spec.generic(regime)
    digest = hashlib.sha256(orjson.dumps(chosen, option=orjson.OPT_SORT_KEYS)).hexdigest()
    version, until_days = f"generic-{digest[:8]}", chosen.get("end_days", -np.inf)
    return Adviser(name, version, lambda sequence: spec.forecast(sequence, chosen), chosen, until_days)


def check_after(event_id: str, origin_days: float, at_days: float) -> None:
    """An advisory needs its earthquake."""
    if at_days < origin_days:
        raise InvalidInput(f"{iso(at_days)} lies before the earthquake {event_id}, at {iso(origin_days)}.")
