"""`export`: the archive as static files for a web server or CDN."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from app.config.regions import RegionConfig
from app.exports.archive_page import write_archive_page
from app.exports.encoding import to_json
from app.exports.files import write_whole
from app.exports.maps import SUFFIXES, MapFormat
from app.operations.publishing.advisories import export_advisories, exported_link
from app.operations.publishing.archive import Links, feed, get_publication, list_publications, published_map
from app.operations.service import Progress, Service, no_progress


@dataclass(frozen=True)
class Exported:
    region: str
    folder: str
    publications: int
    files_written: int


def export_archive(
    service: Service,
    config: RegionConfig,
    root: Path,
    formats: Sequence[MapFormat],
    progress: Progress = no_progress,
) -> Exported:
    """Write `root/region`. Links are relative, files appear whole, and no map is drawn twice."""
    folder, written = root / config.name, 0
    from_top = Links(lambda day: f"{day}/index.json", lambda day, file: f"{day}/{file}", formats)
    from_day = Links(lambda day: "index.json", lambda day, file: file, formats)
    listing = list_publications(service, config, limit=None, links=from_top)
    pages = []
    for done, entry in enumerate(listing.publications):
        progress(f"Exporting {config.name}", done + 1, len(listing.publications))
        day = date.fromisoformat(entry.date)
        publication, index = (
            get_publication(service, config, day, from_day),
            folder / entry.date / "index.json",
        )
        same = index.exists() and entry.content_hash.encode() in index.read_bytes()
        for each in publication.maps:
            paths = {format: index.with_name(each.model + SUFFIXES[format]) for format in formats}
            if wanted := {format: path for format, path in paths.items() if not (same and path.exists())}:
                answer = published_map(service, config, day, each.model)
                written += sum(write_whole(path, answer.write(format)) for format, path in wanted.items())
        written += write_whole(index, to_json(publication))
        pages.append(vars(publication) | {"forecasts": None})
    if pages:
        written += write_whole(
            folder / "latest.json", to_json(get_publication(service, config, None, from_top))
        )
    written += write_whole(folder / "index.json", to_json(listing))
    written += write_whole(folder / "feed.atom", feed(service, config, from_top, "feed.atom", exported_link))
    sequences, advisory_files = export_advisories(service, config, folder)
    written += advisory_files
    written += write_whole(
        folder / "index.html", write_archive_page(config.title, config.simulated, pages, sequences)
    )
    return Exported(config.name, str(folder), len(pages), written)
