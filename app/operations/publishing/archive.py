"""Read the publications: the list, one day, its maps, and the feed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from app.config.regions import RegionConfig
from app.errors import InvalidInput, UnknownName
from app.exports.feed import Entry, write_feed
from app.exports.maps import SUFFIXES, MapFormat
from app.models.registry import BEST
from app.operations.advisories.listing import route_of
from app.operations.answers import Answer
from app.operations.forecasting.answers import Forecast
from app.operations.forecasting.best import ranked_models
from app.operations.forecasting.maps import MapAnswer
from app.operations.publishing.advisories import feed_entries
from app.operations.service import Service
from app.seismicity.times import iso, parse_time
from app.store import events, maps, publications
from app.store.publications import Status, StoredPublication

MAX_PAGE = 2000
FEED_ENTRIES = 30


@dataclass(frozen=True)
class Links:
    """Where a day's publication and its map files are found."""

    day: Callable[[date], str]
    map_file: Callable[[date, str], str]
    formats: Sequence[MapFormat] = tuple(SUFFIXES)

    @classmethod
    def of_routes(cls, region: str, base_url: str | None = None) -> "Links":
        root = f"{(base_url or '').rstrip('/')}/v1/regions/{region}/publications"
        return cls(lambda day: f"{root}/{day}", lambda day, file: f"{root}/{day}/maps/{file}")


@dataclass(frozen=True)
class PublicationEntry(Answer):
    date: str
    at: str
    """The forecast time."""
    issued_at: str
    status: Status
    """`on_time` within an hour of `at`, `late` within 30 days, else `retrospective`."""
    catalog_revision: int
    content_hash: str
    link: str


@dataclass(frozen=True)
class PublishedMap(Answer):
    """A next-day map of all earthquakes."""

    model: str
    model_version: str
    in_sample: bool
    total: float
    links: dict[MapFormat, str]


@dataclass(frozen=True)
class Publication(PublicationEntry):
    region: str
    simulated: bool
    summary: str
    forecasts: list[Forecast]
    maps: tuple[PublishedMap, ...]
    missing: dict[str, str]
    """Why each model that is left out has no forecast."""


@dataclass(frozen=True)
class Publications(Answer):
    region: str
    simulated: bool
    publications: tuple[PublicationEntry, ...]
    """Newest first."""
    next: str | None
    """The `end` that gives the next, older page."""


def list_publications(
    service: Service,
    config: RegionConfig,
    start: date | None = None,
    end: date | None = None,
    limit: int | None = 400,
    links: Links | None = None,
) -> Publications:
    if limit is not None and not 1 <= limit <= MAX_PAGE:
        raise InvalidInput(f"`limit` must lie from 1 to {MAX_PAGE:,}.")
    with service.read() as connection:
        found = publications.listed(
            connection, config.name, start or date.min, end or date.max, limit and limit + 1
        )
    entries = tuple(_entry(stored, links or Links.of_routes(config.name)) for stored in found[:limit])
    return Publications(
        config.name, config.simulated, entries, entries[-1].date if len(found) > len(entries) else None
    )


def get_publication(
    service: Service, config: RegionConfig, day: date | None, links: Links | None = None
) -> Publication:
    """The latest one if `day` is None."""
    stored, content = stored_publication(service, config, day)
    links = links or Links.of_routes(config.name)

    def published(header: dict[str, Any], total: float) -> PublishedMap:
        files = {
            format: links.map_file(stored.date, header["model"] + SUFFIXES[format])
            for format in links.formats
        }
        return PublishedMap(header["model"], header["model_version"], header["in_sample"], total, files)

    return Publication(
        **vars(_entry(stored, links)),
        region=config.name,
        simulated=config.simulated,
        summary=summary_of(content),
        forecasts=content["forecasts"],
        maps=tuple(published(each["header"], each["total"]) for each in content["maps"]),
        missing=content["missing"],
    )


def published_map(service: Service, config: RegionConfig, day: date | None, model: str) -> MapAnswer:
    stored, content = stored_publication(service, config, day)
    by_model = {each["header"]["model"]: each for each in content["maps"]}
    if model == BEST:
        ranked = ranked_models(service.snapshot(config), stored.at_days)
        model = next((name for name in ranked if name in by_model), model)
    if model not in by_model:
        raise UnknownName("map", model, by_model)
    with service.read() as connection:
        counts = maps.unpack(connection, by_model[model]["map"])
    header = by_model[model]["header"] | {"status": stored.status, "issued_at": iso(stored.issued_days)}
    return MapAnswer(counts, header, content["inputs"]["max_depth_km"], title=config.title)


def feed(
    service: Service,
    config: RegionConfig,
    links: Links | None = None,
    own_link: str | None = None,
    advisory_link: Callable[[str], str] | None = None,
) -> bytes:
    base_url = (service.settings.public_url or "").rstrip("/")
    links = links or Links.of_routes(config.name, base_url)
    with service.read() as connection:
        entries = [
            Entry(
                id=f"urn:quakecast:{config.name}:{stored.date}:{stored.content_hash[:16]}",
                title=f"{config.title}: forecast for {stored.date} ({stored.status.replace('_', ' ')})",
                updated=iso(stored.issued_days),
                summary=summary_of(publications.content(connection, config.name, stored.date)),
                link=links.day(stored.date),
            )
            for stored in publications.listed(connection, config.name, limit=FEED_ENTRIES)
        ]
        began = events.first_recorded_us(connection, config.name)
    # The id is this installation's own, and outlasts restarts and restores.
    feed_id = uuid5(
        NAMESPACE_URL, f"{(service.settings.public_url or '').rstrip('/')}/{config.name}#{began}"
    ).urn
    entries += feed_entries(service, config, advisory_link or route_of(config, base_url))
    entries.sort(key=lambda entry: parse_time(entry.updated), reverse=True)
    own_link = own_link or f"{base_url}/v1/regions/{config.name}/feed.atom"
    return write_feed(feed_id, f"{config.title}: daily earthquake forecasts", own_link, entries)


def stored_publication(
    service: Service, config: RegionConfig, day: date | None
) -> tuple[StoredPublication, dict[str, Any]]:
    with service.read() as connection:
        end = date.max if day is None else date.fromordinal(min(day.toordinal() + 1, date.max.toordinal()))
        found = publications.listed(connection, config.name, day or date.min, end, limit=1)
        if not found:
            newest = publications.listed(connection, config.name, limit=10)
            raise UnknownName("publication", str(day or "latest"), (str(stored.date) for stored in newest))
        return found[0], publications.content(connection, config.name, found[0].date)


def summary_of(content: dict[str, Any]) -> str:
    """The default model's sentence."""
    forecasts = sorted(content["forecasts"], key=lambda each: each["model"] != content["default_model"])
    return str(forecasts[0]["summary"]) if forecasts else "No model made a forecast."


def _entry(stored: StoredPublication, links: Links) -> PublicationEntry:
    times = str(stored.date), iso(stored.at_days), iso(stored.issued_days)
    return PublicationEntry(
        *times, stored.status, stored.catalog_revision, stored.content_hash, links.day(stored.date)
    )
