"""Publications."""

from typing import Any

from app.cli.output import percent, say, table
from app.cli.views.flags import flags
from app.operations.publishing.archive import Publication, Publications


def publication(day: Publication) -> None:
    say(f"{day.region}, {day.date}: {day.status.replace('_', ' ')}, issued {day.issued_at}", day.summary)
    forecasts: list[Any] = day.forecasts
    table(
        ("Model", "Target", "1 d", "5 d", "10 d"),
        ((f["model"], f["target"], *(percent(h["probability"]) for h in f["horizons"])) for f in forecasts),
    )
    table(("Map", "Expected in a day"), ((each.model, each.total) for each in day.maps))
    say(
        *(f"Without {name}: {reason}" for name, reason in day.missing.items()),
        f"Content hash {day.content_hash}",
    )


def publications(listing: Publications) -> None:
    say(*flags(vars(listing)))
    table(
        ("Date", "Status", "Issued", "Catalogue revision", "Hash"),
        (
            (p.date, p.status, p.issued_at, p.catalog_revision, p.content_hash[:12])
            for p in listing.publications
        ),
    )
    say(f"{len(listing.publications)} publications.")
