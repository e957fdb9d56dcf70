"""How the agencies' FDSN event services differ."""

from dataclasses import dataclass

from app.errors import InvalidInput


@dataclass(frozen=True)
class Dialect:
    """The defaults assume nothing beyond the FDSN standard's required parameters and its text format."""

    name: str
    hosts: tuple[str, ...] = ()
    format: str = "text"
    tracks_updates: bool = False
    lists_deletions: bool = False
    wraps_longitude: bool = False
    """Takes 175..185 for a box across 180°. Other services are asked for each side."""
    inclusive_bounds: bool = False
    """Other services are asked for slightly more than is wanted."""
    announces_cap: bool = False
    """Never cuts a reply unnoticed. Other services are asked what follows their last row."""
    rounds_magnitudes: bool = False
    """Known to select by unrounded magnitudes and send one decimal. Any service but ComCat may do so."""
    id_prefix: str = ""
    """What ComCat puts before this agency's ids."""


COMCAT = Dialect(
    "usgs",
    ("earthquake.usgs.gov",),
    format="geojson",
    tracks_updates=True,
    lists_deletions=True,
    wraps_longitude=True,
    inclusive_bounds=True,
    announces_cap=True,
)
STANDARD = Dialect("standard")

_ALL = (
    COMCAT,
    Dialect("emsc", ("seismicportal.eu",), format="json", tracks_updates=True),
    Dialect("geonet", ("geonet.org.nz",), tracks_updates=True, rounds_magnitudes=True),
    Dialect("ingv", ("ingv.it",), tracks_updates=True),
    Dialect("scedc", ("scedc.caltech.edu",), id_prefix="ci"),
    Dialect("ncedc", ("ncedc.org",), id_prefix="nc"),
    Dialect("isc", ("isc.ac.uk",)),
    STANDARD,
)
DIALECTS = ("auto", *(dialect.name for dialect in _ALL))


def dialect_named(name: str) -> Dialect:
    for dialect in _ALL:
        if dialect.name == name:
            return dialect
    raise InvalidInput(f"Unknown event service dialect {name[:40]!r}. Known: {', '.join(DIALECTS)}.")


def dialect_of_host(host: str) -> Dialect | None:
    """The dialect of a known agency's host or of one below it."""
    dotted = "." + host.lower().rstrip(".")
    return next((d for d in _ALL if any(dotted.endswith("." + known) for known in d.hosts)), None)
