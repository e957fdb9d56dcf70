"""Issued advisories on their way out: webhooks, the feed and the static export."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from app.config.regions import RegionConfig
from app.exports.encoding import to_json
from app.exports.feed import Entry
from app.exports.files import write_whole
from app.operations.advisories.answers import Advisory, AdvisoryEntry
from app.operations.advisories.issuing import issue_advisories
from app.operations.advisories.listing import as_issued, entry_of, route_of
from app.operations.advisories.regional import issued_advisory
from app.operations.advisories.usgs_format import forecast_json
from app.operations.publishing.webhooks import announce_advisory
from app.operations.service import Service
from app.seismicity.aftershock_zone import SEQUENCE_DAYS
from app.store import advisories
from app.store.advisories import StoredAdvisory

FEED_SEQUENCES = 30


def publish_advisories(service: Service, config: RegionConfig, whole_backlog: bool = False) -> list[Advisory]:
    """Issue what is due, and queue each version for the webhooks that ask for advisories."""
    return issue_advisories(service, config, partial(_announce, service, config), whole_backlog)


def feed_entries(service: Service, config: RegionConfig, link: Callable[[str], str]) -> list[Entry]:
    """The latest version for each of the newest sequences."""
    with service.read() as connection:
        latest = advisories.latest(connection, config.name, service.now_days() - SEQUENCE_DAYS).values()
    entries = []
    for stored in sorted(latest, key=lambda each: -each.origin_days)[:FEED_SEQUENCES]:
        advisory = issued_advisory(service, config, [stored])
        state = f"version {stored.version}" if advisory.status == "active" else advisory.status
        entries.append(
            Entry(
                id=f"urn:quakecast:{config.name}:advisory:{stored.content_hash[:16]}",
                title=f"Aftershock advisory: {advisory.title} ({state})",
                updated=advisory.at,
                summary=advisory.summary,
                link=link(advisory.event_id),
            )
        )
    return entries


def export_advisories(
    service: Service, config: RegionConfig, folder: Path
) -> tuple[list[AdvisoryEntry], int]:
    """Write `folder/advisories`. Returns the sequences, newest first, and the number of files written.

    Each id that an earthquake was issued under leads to its latest version, so that none is left behind.
    """
    sequences: dict[int, list[StoredAdvisory]] = defaultdict(list)
    with service.read() as connection:
        for stored in sorted(advisories.issued(connection, config.name), key=lambda each: each.version):
            sequences[stored.event_key].append(stored)

    def write(place: Path, advisory: Advisory) -> int:
        usgs = write_whole(place / "forecast.json", to_json(forecast_json(advisory)))
        return usgs + write_whole(place / "index.json", to_json(advisory))

    entries, written = [], 0
    for issued in sorted(sequences.values(), key=lambda issued: -issued[-1].origin_days):
        latest = issued_advisory(service, config, issued)
        for event_id in {version.mainshock.id for version in latest.versions}:
            written += write((folder / exported_link(event_id)).parent, latest)
        for stored in issued:
            index = (folder / exported_link(latest.event_id)).parent / str(stored.version) / "index.json"
            if not (index.exists() and stored.content_hash.encode() in index.read_bytes()):
                written += write(index.parent, issued_advisory(service, config, issued[: stored.version]))
        entries.append(entry_of(as_issued(issued[-1]), issued[-1], exported_link))
    if entries:
        beside = [replace(each, link=each.link.removeprefix("advisories/")) for each in entries]
        listing = {"region": config.name, "simulated": config.simulated, "advisories": beside}
        written += write_whole(folder / "advisories" / "index.json", to_json(listing))
    return entries, written


def exported_link(event_id: str) -> str:
    """From the region's folder. An id that is no plain file name is replaced by its hash."""
    plain = re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,99}", event_id)
    return (
        f"advisories/{event_id if plain else hashlib.sha256(event_id.encode()).hexdigest()[:24]}/index.json"
    )


def _announce(
    service: Service, config: RegionConfig, connection: Connection, stored: StoredAdvisory, advisory: Advisory
) -> None:
    link = route_of(config, service.settings.public_url)(advisory.event_id)
    data = stored.digest["version"] | {
        "event_id": advisory.event_id,
        "version": stored.version,
        "title": advisory.title,
        "summary": advisory.summary,
        "warnings": advisory.warnings,
        "simulated": advisory.simulated,
        "see_instead": advisory.see_instead,
        "content_hash": stored.content_hash,
        "link": f"{link}?version={stored.version}",
        "forecast": forecast_json(advisory),
    }
    announce_advisory(connection, service, config, f"{stored.event_key} {stored.version}", data)
