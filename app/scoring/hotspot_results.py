"""The result of a hotspot study, as plain data."""

from dataclasses import dataclass
from typing import Literal

from app.scoring.alarms import AlarmSkill, GainCurve

HotspotMethod = Literal["pi", "pi-modified", "ri"]


@dataclass(frozen=True)
class Hotspot:
    """A cell under alarm."""

    longitude: float
    """Of the cell's south-west corner, within ±180°."""
    latitude: float
    score: float
    """As a share of the highest score."""
    event_count: int
    """The cell's earthquakes from t0 to t2."""


@dataclass(frozen=True)
class TargetEvent:
    """A large earthquake of the verification period."""

    id: str
    time: str
    latitude: float
    longitude: float
    magnitude: float
    in_hotspot: bool
    near_hotspot: bool
    """In a hotspot or one of the eight cells around it."""


@dataclass(frozen=True)
class HotspotComparison:
    """The map beside relative intensity with the same number of hotspots."""

    forecast: AlarmSkill
    relative_intensity: AlarmSkill
    gain: GainCurve


@dataclass(frozen=True)
class HotspotVerification:
    """The map against the large earthquakes from t2 to `until`. With none, there is no skill to report."""

    until: str
    target_count: int
    targets: tuple[TargetEvent, ...]
    same_cell: HotspotComparison | None
    """A hotspot counts only for earthquakes within it."""
    moore: HotspotComparison | None
    """A hotspot also counts for earthquakes in the eight cells around it."""


@dataclass(frozen=True)
class HotspotStudy:
    """A map from the earthquakes of t0 to t2, whose change is measured from t1 (Holliday et al., 2005)."""

    method: HotspotMethod
    t0: str
    t1: str
    t2: str
    min_magnitude: float
    """Of the earthquakes that make the map."""
    target_magnitude: float
    """Of the earthquakes that it forecasts."""
    cell_degrees: float
    cell_count: int
    event_count: int
    hotspot_count: int
    hotspots: tuple[Hotspot, ...]
    """Best first."""
    verification: HotspotVerification | None
    warnings: tuple[str, ...]
