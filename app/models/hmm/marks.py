"""The categorical mark that an event carries: its zone, and perhaps its magnitude class."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from app.models.protocols import Parameters
from app.seismicity.arrays import Ints
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.region import Region
from app.seismicity.zones import Axes, Division, Zones


@dataclass(frozen=True, eq=False)
class Marks:
    """Marks are numbered zone by zone, the smaller magnitude class first."""

    region: Region
    division: Division
    axes: Axes | None
    by_magnitude: bool = False

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "Marks":
        """The marks that `parameters` wrote."""
        axes = Axes(**parameters["axes"]) if parameters["axes"] else None
        return cls(region, parameters["division"], axes, bool(parameters["magnitude_classes"]))

    def parameters(self) -> Parameters:
        """The division, its axes, and the names of the zones and classes, as plain data."""
        return {
            "division": self.division,
            "axes": asdict(self.axes) if self.axes else None,
            "zones": list(self.zones.names),
            "magnitude_classes": list(self.classes),
        }

    @cached_property
    def zones(self) -> Zones:
        """The zones that the axes cut out or, without axes, the region's named polygons."""
        return Zones.by_axes(self.region, self.axes, self.division) if self.axes else Zones.named(self.region)

    @cached_property
    def classes(self) -> tuple[str, ...]:
        """Within one unit of the threshold, and above."""
        low = round(float(self.region.magnitude_edges[0]) + 0.05, 1)
        return (f"M{low:g}-{low + 0.9:g}", f"M{low + 1:g}+") if self.by_magnitude else ()

    @cached_property
    def labels(self) -> tuple[tuple[str, str | None], ...]:
        """Each mark's zone and magnitude class."""
        return tuple((zone, size) for zone in self.zones.names for size in self.classes or (None,))

    @cached_property
    def zone_of_mark(self) -> Ints:
        """Shape (marks,): each mark's zone, as a position in `zones.names`."""
        return np.repeat(np.arange(len(self.zones.names)), len(self.classes) or 1)

    def of(self, events: Catalog) -> Ints:
        """Shape (events,): each event's mark, as a position in `labels`."""
        zone = self.zones.locate(events.latitude, events.longitude)
        if not self.by_magnitude:
            return zone
        return 2 * zone + reaches(events.magnitude, float(self.region.magnitude_edges[0]) + 1)
