"""Collect a model's own forecasts, one forecast time after another, into records that can be scored."""

from collections.abc import Callable

import numpy as np

from app.models.protocols import MarkedModel, TimingModel
from app.scoring.timing import TimingRecord, ZoneRecord
from app.seismicity.arrays import Ints
from app.seismicity.catalog import Catalog
from app.seismicity.history import History, Target


class TimingRecorder:
    """A timing model's chances of at least one event, within each of `horizons_days`."""

    def __init__(self, model: TimingModel, horizons_days: tuple[float, ...], by_zone: bool = True) -> None:
        self._model, self._horizons = model, horizons_days
        self._marks_of: Callable[[Catalog], Ints] | None = (
            model.marks_of if by_zone and isinstance(model, MarkedModel) else None
        )
        self._times: list[float] = []
        self._probabilities: list[float] = []
        self._zone_probabilities: list[float] = []
        self._labels: tuple[tuple[str | None, str | None], ...] = ()

    def add(self, history: History, at_days: float) -> None:
        """Forecast at a time later than the last, in days since 1970."""
        outlook = self._model.outlook(history, at_days)
        self._times.append(at_days)
        self._probabilities += map(outlook.probability, self._horizons)
        for days in self._horizons if self._marks_of else ():
            zones = outlook.zones(days)
            self._zone_probabilities += (zone.probability for zone in zones)
            self._labels = self._labels or tuple((zone.zone, zone.magnitude_class) for zone in zones)

    def record(self, target: Target, baseline: "TimingRecorder") -> TimingRecord:
        """The forecasts so far, beside those that `baseline` made at the same times and horizons."""
        shape = len(self._times), len(self._horizons)
        zones = None
        if self._marks_of and self._labels:
            by_zone = np.reshape(self._zone_probabilities, (*shape, len(self._labels)))
            zones = ZoneRecord(self._labels, by_zone, self._marks_of)
        ours, theirs = (np.reshape(recorder._probabilities, shape) for recorder in (self, baseline))
        return TimingRecord(target, np.array(self._times), self._horizons, ours, theirs, zones)
