"""The list of a region's sequences."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from heapq import merge
from itertools import islice
from urllib.parse import quote

import numpy as np

from app.config.regions import RegionConfig
from app.errors import InvalidInput, NotReady
from app.operations.advisories.answers import Advisories, AdvisoryEntry, Status
from app.operations.advisories.regional import version_of
from app.operations.advisories.wording import title_of
from app.operations.answers import earthquakes
from app.operations.service import Service
from app.operations.status import doubts, is_stale, why_not_ready
from app.seismicity.aftershock_zone import SEQUENCE_DAYS, epicentral_zone, sequence_leaders, touches
from app.seismicity.catalog import Catalog
from app.seismicity.history import History
from app.seismicity.times import iso, to_days
from app.store import advisories, events
from app.store.advisories import StoredAdvisory
from app.towns.naming import whereabouts

MAX_PAGE = 2000


@dataclass(frozen=True)
class AdvisoryFilter:
    start: datetime | None = None
    end: datetime | None = None
    min_magnitude: float | None = None
    active: bool | None = None
    """Only the active sequences, or only the others."""


@dataclass(frozen=True, eq=False)
class Standing:
    """An earthquake's place among the sequences."""

    shock: Catalog
    status: Status
    see_instead: str | None = None

    @property
    def order(self) -> tuple[float, str]:
        """Its time and id."""
        return float(self.shock.time_days[0]), str(self.shock.ids[0])


def standings(
    history: History, min_magnitude: float, now_days: float, since_days: float = -np.inf
) -> Iterator[Standing]:
    """Each earthquake from the magnitude up whose circle reaches the region, newest first."""
    large = history.catalog.between(since_days - SEQUENCE_DAYS).above(min_magnitude)
    leaders, grid = sequence_leaders(large), history.region.grid
    inside = grid.locate(large.latitude, large.longitude) >= 0
    for row in reversed(range(large.span(since_days).start, len(large))):
        shock, leader = large[row : row + 1], int(leaders[row])
        if leader < row:
            yield Standing(shock, "aftershock", large.ids[leader])
        elif not inside[row] and not touches(history.region, shock):
            continue
        elif leader > row:
            yield Standing(shock, "superseded", large.ids[leader])
        else:
            yield Standing(shock, "active" if now_days - shock.time_days[0] <= SEQUENCE_DAYS else "expired")


def list_advisories(
    service: Service,
    config: RegionConfig,
    wanted: AdvisoryFilter,
    limit: int = 100,
    cursor: str | None = None,
) -> Advisories:
    """Every sequence in the catalogue, and those whose advisory has been withdrawn or merged into another."""
    if not 1 <= limit <= MAX_PAGE:
        raise InvalidInput(f"`limit` must lie from 1 to {MAX_PAGE:,}.")
    if wanted.start and wanted.end and wanted.start > wanted.end:
        raise InvalidInput("`start` must not lie after `end`.")
    snapshot, now = service.snapshot(config), service.minute_days()
    history = snapshot.history
    if not snapshot.catalog_revision and history.through_days is None:
        raise NotReady(why_not_ready(service, snapshot))
    since = max(
        to_days(wanted.start) if wanted.start else -np.inf, now - SEQUENCE_DAYS if wanted.active else -np.inf
    )
    before = min(
        (to_days(wanted.end) if wanted.end else np.inf, ""), _resume(cursor) if cursor else (np.inf, "")
    )

    def passes(each: Standing) -> bool:
        return (
            each.order < before
            and each.shock.magnitude[0] >= (wanted.min_magnitude or -np.inf) - 1e-9
            and wanted.active in (None, each.status == "active")
        )

    heads = (
        s for s in standings(history, config.advisory_min_magnitude, now, since) if s.status != "aftershock"
    )
    with service.read() as connection:
        latest = advisories.latest(connection, config.name, since)
        ended = {
            each.order[1]: (each, stored)
            for stored in latest.values()
            if (each := _ended(stored)) is not None
        }
        others = sorted((each for each, _ in ended.values()), key=lambda each: each.order, reverse=True)
        ordered = merge(
            (s for s in heads if s.order[1] not in ended), others, key=lambda s: s.order, reverse=True
        )
        page = list(islice(filter(passes, ordered), limit + 1))
        keys = events.keys_of(connection, config.name, [each.order[1] for each in page])

    def entry(each: Standing) -> AdvisoryEntry:
        name = each.order[1]
        stored = ended[name][1] if name in ended else latest.get(keys.get(name, 0))
        return entry_of(each, stored, route_of(config))

    return Advisories(
        region=config.name,
        simulated=config.simulated,
        catalog_through=None if history.through_days is None else iso(history.through_days),
        stale=is_stale(now, history.through_days),
        min_magnitude=config.advisory_min_magnitude,
        advisories=tuple(map(entry, page[:limit])),
        next=_cursor(page[limit - 1]) if len(page) > limit else None,
        warnings=doubts(snapshot),
    )


def route_of(config: RegionConfig, base_url: str | None = None) -> Callable[[str], str]:
    """The link to an event's advisory."""
    root = f"{(base_url or '').rstrip('/')}/v1/regions/{config.name}/advisories"
    return lambda event_id: f"{root}/{quote(event_id, safe='')}"


def entry_of(standing: Standing, stored: StoredAdvisory | None, link: Callable[[str], str]) -> AdvisoryEntry:
    """One line of the list."""
    mainshock = earthquakes(standing.shock, [True])[0]
    near = whereabouts(mainshock.latitude, mainshock.longitude)
    return AdvisoryEntry(
        event_id=mainshock.id,
        title=title_of(mainshock),
        place=near.text,
        country=near.town.country if near.text.endswith(near.town.name) else None,
        status=standing.status,
        see_instead=standing.see_instead,
        mainshock=mainshock,
        radius_km=epicentral_zone(standing.shock).radius_km,
        latest=version_of(stored) if stored else None,
        link=link(mainshock.id),
    )


def as_issued(stored: StoredAdvisory) -> Standing:
    """As a stored version has it."""
    version = version_of(stored)
    was = version.mainshock
    depth_km = np.nan if was.depth_km is None else was.depth_km
    shock = Catalog.of(
        [to_days(was.time)], [was.latitude], [was.longitude], [was.magnitude], [depth_km], [was.id]
    )
    return Standing(shock, version.status, stored.digest["see_instead"])


def _ended(stored: StoredAdvisory) -> Standing | None:
    """A sequence that the catalogue alone would no longer show."""
    return as_issued(stored) if stored.digest["version"]["status"] in ("withdrawn", "aftershock") else None


def _cursor(last: Standing) -> str:
    return base64.urlsafe_b64encode("{!r} {}".format(*last.order).encode()).decode().rstrip("=")


def _resume(cursor: str) -> tuple[float, str]:
    try:
        time, name = base64.urlsafe_b64decode(cursor + "==").decode().split(" ", 1)
        return float(time), name
    except ValueError:
        raise InvalidInput("`cursor` must be the `next` of an earlier page.") from None
