"""The public Python interface: Quakecast's science on a file, with no database or server.

Times are ISO 8601 text or aware datetimes. These names keep working in later releases.
"""

import warnings
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from app.config.load import load_config
from app.config.presets import PRESETS
from app.errors import InvalidInput, QuakecastError, UnknownName
from app.exports.csep_catalogs import write_catalogs
from app.models import protocols
from app.models.outlook import Outlook
from app.models.ratemap import RateMap
from app.models.reasenberg_jones.regimes import DEFAULT_REGIME
from app.models.recent_rate.study import WindowStudy, window_study
from app.models.registry import AFTERSHOCK_MODELS, BEST, MAP_BASELINE, MODELS, baseline_spec
from app.operations.advisories.answers import Advisory
from app.operations.advisories.evidence import generic_adviser
from app.operations.advisories.standalone import advisory_from_file
from app.operations.advisories.usgs_format import forecast_json
from app.operations.catalog.file_spans import Completeness, covered_by, skipped_events
from app.operations.catalog.selection import distinct
from app.operations.forecasting.choice import check_days
from app.operations.forecasting.fit import sound_fit
from app.operations.forecasting.maps import Simulating
from app.scoring import backtest as backtesting
from app.scoring.hotspot_results import HotspotMethod, HotspotStudy
from app.scoring.hotspots import hotspot_study
from app.scoring.plan import Plan
from app.scoring.results import BacktestScores
from app.seismicity.catalog import Catalog
from app.seismicity.claims import Claim
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.review import review
from app.seismicity.timeline import Timeline
from app.seismicity.times import from_days, to_days
from app.sources.files import ReadOptions, read_file

__all__ = [
    "FittedModel",
    "QuakecastError",
    "advisory",
    "backtest",
    "fit",
    "forecast_json",
    "hotspots",
    "load",
    "read_history",
    "window",
    "write_catalogs",
]

Time = str | datetime


class FittedModel:
    """What `fit` returns. A forecast sees the history only as it stood at the forecast time."""

    def __init__(self, spec: protocols.ModelSpec, result: protocols.Fit, history: History) -> None:
        self._spec, self._model, self._history = spec, result.model, history
        self.parameters, self.log_likelihood = result.model.parameters(), result.log_likelihood
        self.diagnostics = result.diagnostics

    def outlook(self, at: Time) -> Outlook:
        """Has `probability(days)`, `expected_count(days)`, `zones(days)`, `states()` and `waiting()`."""
        if not isinstance(self._model, protocols.TimingModel):
            raise InvalidInput(f"{self._spec.name} makes maps only.")
        return self._model.outlook(self._history.until(to_days(at)), to_days(at))

    def rate_map(self, at: Time, days: float = 1.0, *, aftershocks: bool = True) -> RateMap:
        """Has `total()`, `cell_counts()`, `bin_counts()`, `above(magnitude)` and its `grid`."""
        if not isinstance(self._model, protocols.MapModel):
            raise InvalidInput(f"{self._spec.name} makes no maps.")
        check_days(self._spec, days)
        return self._model.rate_map(self._history.until(to_days(at)), to_days(at), days, aftershocks)

    def simulate(self, at: Time, days: float = 1.0, *, count: int = 1000, seed: int = 0) -> list[Catalog]:
        """Possible futures of the events that the region forecasts. `write_catalogs` has CSEP's form."""
        if not isinstance(self._model, Simulating):
            raise InvalidInput(f"{self._spec.name} does not simulate catalogues; etas does.")
        if count < 1 or seed < 0:
            raise InvalidInput("`count` must be at least 1, and `seed` must not be negative.")
        check_days(self._spec, days)
        return self._model.simulate(self._history.until(to_days(at)), to_days(at), days, count, seed)


def read_history(
    file: str | Path,
    *,
    config: str | Path | None = None,
    region: str | None = None,
    before: Time | None = None,
    **options: Any,
) -> History:
    """A file's earthquakes in a region of the TOML file `config`, or in a preset; by default California.

    The result's `catalog` holds the events as arrays, and its `mainshock` their labels. `options` are the
    flags of `quakecast import` that say how to read the file, such as `utc_offset="+09:00"` and `columns`.
    With `before`, the file counts as whole up to that time, and no event from then on has any effect.
    """
    presets = [region] if region in PRESETS or (region and not config) else []
    regions = load_config(Path(config) if config else None, presets).regions
    if (name := region or (next(iter(regions)) if len(regions) == 1 else "")) not in regions:
        raise UnknownName("region", name, regions)
    read, place = read_file(Path(file), ReadOptions(**options)), regions[name].region
    events = distinct(read.events)
    catalog, repeats = Catalog.from_events(events, place.event_types), len(read.events) - len(events)
    stated = Completeness()
    if before is not None:
        catalog = catalog.between(end_days=to_days(before))
        stated = Completeness(through=from_days(to_days(before)))
    spans, notes = covered_by(catalog, stated, History.of(place, Catalog.empty()), skipped_events(read))
    history = History.of(place, catalog, Coverage(tuple(spans)))
    for note in (
        *read.notes,
        *(f"Skipped line {row.line}: {row.reason}" for row in read.skipped),
        *notes,
        *review(history, [Claim(span, "file") for span in spans]).findings,
        *([f"{repeats} repeated rows or ids are left out."] if repeats else []),
    ):
        warnings.warn(f"{file}: {note}", stacklevel=2)
    return history


def fit(model: str, history: History, start: Time, end: Time) -> FittedModel:
    """Fit on the events from `start` to `end`, labelled as they stood at `end`."""
    training = protocols.Training(history.until(to_days(end)), to_days(start), to_days(end), intervals=True)
    return FittedModel(_spec(model), sound_fit(_spec(model), training), history)


def load(model: str, parameters: protocols.Parameters, history: History) -> FittedModel:
    """The `parameters` of an earlier fit, which are plain JSON data, with any history of the same region."""
    loaded = protocols.Fit(_spec(model).load(history.region, parameters), None, True, 0)
    return FittedModel(_spec(model), loaded, history)


def backtest(
    model: str,
    history: History,
    start: Time,
    end: Time,
    *,
    train_start: Time,
    train_end: Time | None = None,
    days: Sequence[float] | None = None,
    hindsight: bool = False,
    large_magnitude: float | None = None,
) -> BacktestScores:
    """The scores of `quakecast backtest`."""
    first, last, *training = map(to_days, (start, end, train_start, train_end or start))
    plan = Plan(
        first, last, training[0], training[1], tuple(days) if days else None, hindsight, large_magnitude
    )
    baselines = backtesting.Baselines(baseline_spec, MODELS[MAP_BASELINE])
    return backtesting.backtest(Timeline.of(history), _spec(model), baselines, plan).scores


def advisory(
    event_id: str,
    file: str | Path,
    at: Time | None = None,
    *,
    model: str | None = None,
    radius_km: float | None = None,
    regime: str = DEFAULT_REGIME,
) -> Advisory:
    """What `quakecast advisory --catalog` gives, by default for now. `forecast_json` has the USGS's form."""
    at_days, adviser = to_days(at or datetime.now(UTC)), generic_adviser(model, regime)
    return advisory_from_file(Path(file), event_id, at_days, adviser, radius_km)


def hotspots(
    method: HotspotMethod,
    history: History,
    t0: Time,
    t1: Time,
    t2: Time,
    *,
    min_magnitude: float = 3.0,
    verify_until: Time | None = None,
    target_magnitude: float | None = None,
    hotspot_count: int | None = None,
) -> HotspotStudy:
    """The study of `quakecast hotspots`."""
    times, until = (to_days(t0), to_days(t1), to_days(t2)), to_days(verify_until) if verify_until else None
    return hotspot_study(history, method, *times, min_magnitude, until, target_magnitude, hotspot_count)


def window(history: History, min_magnitude: float) -> WindowStudy:
    """The study of `quakecast window`."""
    return window_study(history, min_magnitude)


def _spec(model: str) -> protocols.ModelSpec:
    if model == BEST:  # a file has no track record, so the order of preference decides
        return MODELS[AFTERSHOCK_MODELS[0]]
    if model not in MODELS:
        raise UnknownName("model", model, MODELS)
    return MODELS[model]
