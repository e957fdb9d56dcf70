"""What a file or an event service was taken to cover. `review` decides how much of it is believed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from app.seismicity.coverage import Coverage, Span

Origin = Literal["file", "service", "unrecorded", "unconfirmed", "withdrawn"]
"""`unrecorded` is coverage from a release that kept no origins. The last two cover nothing: `unconfirmed`
marks a period for which the service lacks most of the stored events."""

COVERING: tuple[Origin, ...] = ("file", "service", "unrecorded")


@dataclass(frozen=True)
class Claim:
    span: Span
    origin: Origin
    source: str = ""
    """The names of the files, or the service's host."""
    whole_region: bool = False
    """The user vouches that the files span the region."""
    recorded_days: float = 0.0


def claimed(claims: Iterable[Claim], origins: Iterable[Origin] = COVERING) -> Coverage:
    """The claims of these origins, taken at their word. Touching spans of one magnitude are joined."""
    wanted = set(origins)
    spans = [claim.span for claim in claims if claim.origin in wanted]
    joined = [
        Span(start, end, level)
        for level in {span.min_magnitude for span in spans}
        for start, end in Coverage(tuple(s for s in spans if s.min_magnitude == level)).intervals(level)
    ]
    return Coverage(tuple(sorted(joined, key=lambda span: (span.start_days, span.min_magnitude))))
