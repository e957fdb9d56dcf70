"""The regions that need no file."""

from dataclasses import dataclass, replace

from app.errors import InvalidInput
from app.seismicity.california import california
from app.seismicity.region import Box, Region


@dataclass(frozen=True)
class Preset:
    """The defaults that a region takes by naming a preset. Each field stands for the region key so named."""

    box: Box | None
    """None stands for the RELM cells of California."""
    min_magnitude: float
    catalog_min_magnitude: float
    corner_magnitude: float
    history_start: str
    train_start: str
    cell_degrees: float = 0.1
    fdsn_url: str | None = None
    """Without one, the region uses the event service of the settings."""
    models: tuple[str, ...] | None = None

    def region(self, name: str, cell_degrees: float | None) -> Region:
        if self.box is None and cell_degrees not in (None, self.cell_degrees):
            raise InvalidInput(f"the california preset has fixed cells of {self.cell_degrees:g}")
        cells = cell_degrees or self.cell_degrees
        return replace(
            Region.of_box(name, self.box, self.min_magnitude, cells) if self.box else california(),
            min_magnitude=self.min_magnitude,
            catalog_min_magnitude=self.catalog_min_magnitude,
            corner_magnitude=self.corner_magnitude,
        )


PRESETS = {
    "california": Preset(
        box=None,
        min_magnitude=3.95,
        catalog_min_magnitude=2.5,
        corner_magnitude=8.0,
        history_start="1932-01-01",
        train_start="1972-01-01",
    ),
    "japan": Preset(
        Box(south=30, north=46, west=130, east=150),
        min_magnitude=4.5,
        catalog_min_magnitude=4.5,
        corner_magnitude=9.2,
        history_start="1997-01-01",
        train_start="2000-01-01",
    ),
    "italy": Preset(
        Box(south=36, north=47.5, west=6, east=19),
        min_magnitude=3.95,
        catalog_min_magnitude=2.95,
        corner_magnitude=7.5,
        history_start="1985-01-01",  # INGV's service has nothing earlier, and silence would count as quiet
        train_start="1985-01-01",
        fdsn_url="https://webservices.ingv.it/fdsnws/event/1",
    ),
    "new-zealand": Preset(
        Box(south=-47.5, north=-36, west=166, east=179),
        min_magnitude=3.95,
        catalog_min_magnitude=3.95,
        corner_magnitude=8.5,
        history_start="1987-01-01",
        train_start="1990-01-01",
        fdsn_url="https://service.geonet.org.nz/fdsnws/event/1",
    ),
    "world": Preset(
        Box(south=-90, north=90, west=-180, east=180),
        min_magnitude=5.45,
        catalog_min_magnitude=4.5,
        corner_magnitude=9.2,
        history_start="1990-01-01",
        train_start="1990-01-01",
        cell_degrees=2,
        models=("hmm-2", "hmm-quadrants"),
    ),
}
