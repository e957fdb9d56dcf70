"""Parameters that serve any place: one member, and how its productivity follows the place.

Sequences are richer where earthquakes are frequent, as in subduction zones, than on ridges or in the interior
of plates. Rate-and-state friction expects that (Dieterich, 1994).
"""

from dataclasses import asdict, dataclass, field, replace

import numpy as np

from app.models.etas.filtering import Member
from app.models.etas.model import load_member, plain_member
from app.models.etas.network import Network
from app.models.etas.pairs import Observed
from app.models.etas.productivity_map import ProductivityMap
from app.models.protocols import Parameters
from app.models.sequence import NEIGHBOURHOOD_KM, Sequence
from app.seismicity.aftershock_zone import SHALLOW_KM, within
from app.seismicity.catalog import Catalog
from app.seismicity.times import DAYS_PER_YEAR

_CLUSTER_DAYS = 10.0
_PRIOR_EVENTS = 1.5


@dataclass(frozen=True)
class Activity:
    """The background of a neighbourhood before its mainshock.

    Beyond their first days, the gaps between events end at the background's rate (Hainzl et al., 2006).
    """

    gaps: int
    """Those that ended after more than `_CLUSTER_DAYS`."""
    years: float
    """The time spent in gaps that old, scaled to a catalogue that misses nothing above completeness."""

    @classmethod
    def of(cls, sequence: Sequence, network: Network) -> "Activity":
        """Time that the catalogue does not cover, and places that it does not collect, are no evidence."""
        magnitude, origin = max(sequence.min_magnitude, network.completeness), sequence.mainshock.time_days[0]
        circle = replace(sequence.surroundings, radius_km=NEIGHBOURHOOD_KM)
        observed = Observed.of(circle, sequence.coverage, magnitude, (-np.inf, origin))
        events = within(sequence.catalog.between(end_days=origin).above(magnitude), circle)
        clock = observed.clock_days(np.append(events.time_days[observed.holds(events)], origin))
        beyond = np.maximum(np.diff(clock, prepend=0.0) - _CLUSTER_DAYS, 0)
        share = network.share_from(magnitude) * sequence.neighbourhood_share
        return cls(int(np.count_nonzero(beyond[:-1])), float(beyond.sum()) * share / DAYS_PER_YEAR)

    def per_year(self, usual_per_year: float) -> float:
        """The posterior mean of the rate, which is the usual one where nothing was observed."""
        return (self.gaps + _PRIOR_EVENTS) / (self.years + _PRIOR_EVENTS / usual_per_year)


@dataclass(frozen=True)
class Setting:
    """The kernel's productivity is that of the busiest places, on average. By default every place has it."""

    quiet_share: float = 1.0
    """What is left of it where there are no earthquakes."""
    halfway_per_year: float = 1.0
    """The `Activity` at which half of the rest is reached."""
    usual_per_year: float = 1.0
    """The median `Activity` before the mainshocks of the fit."""
    persistence: float = 0.0
    """The share of a `ProductivityMap`'s anomaly that a new sequence has."""

    def share(self, activity: Activity, anomaly: float = 0.0) -> float:
        """Of the kernel's productivity. It is above one only where past sequences were rich."""
        per_year = activity.per_year(self.usual_per_year)
        share = 1 - (1 - self.quiet_share) * self.halfway_per_year / (per_year + self.halfway_per_year)
        return share * float(np.exp(self.persistence * anomaly))


@dataclass(frozen=True)
class Generic:
    """One set of parameters, for one kind of catalogue."""

    member: Member
    setting: Setting
    map: ProductivityMap = field(default_factory=ProductivityMap)

    @classmethod
    def load(cls, parameters: Parameters) -> "Generic":
        """The inverse of `plain`."""
        map_ = ProductivityMap.load(parameters["map"]) if "map" in parameters else ProductivityMap()
        return cls(load_member(parameters), Setting(**parameters.get("setting", {})), map_)

    def plain(self) -> Parameters:
        """As JSON data."""
        return plain_member(self.member) | {"setting": asdict(self.setting), "map": self.map.plain()}

    def anomaly(self, mainshock: Catalog) -> float:
        """The map is of shallow sequences, and says nothing of deep ones below them."""
        if mainshock.depth_km[0] > SHALLOW_KM:
            return 0.0
        return self.map.anomaly(float(mainshock.latitude[0]), float(mainshock.longitude[0]))

    def at(self, activity: Activity, anomaly: float, mainshock_magnitude: float) -> Member:
        """For one sequence, which may always hold an earthquake somewhat larger than its mainshock."""
        network = self.member.network
        corner = max(network.corner_magnitude, float(np.ceil(mainshock_magnitude * 2 + 0.5) / 2))
        return replace(
            self.member,
            network=replace(network, corner_magnitude=corner),
            setting=self.setting.share(activity, anomaly),
        )
