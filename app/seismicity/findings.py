"""What is wrong or doubtful about a period of a catalogue, and how to say so."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal

from app.seismicity.extent import Blank
from app.seismicity.region import Box
from app.seismicity.times import iso

Kind = Literal["silence", "unjudged", "thin", "partial"]

_LISTED = 3
_ASK = "`quakecast sync` asks the event service for it"


@dataclass(frozen=True)
class Finding:
    """A `silence` is not covered. The other kinds are covered, and in doubt."""

    kind: Kind
    start_days: float
    end_days: float
    blank: Blank | None = None
    """What a `partial` period lacks."""

    def plain(self) -> dict[str, Any]:
        """As JSON data."""
        return asdict(self)

    @classmethod
    def of(cls, plain: dict[str, Any]) -> "Finding":
        """The inverse of `plain`."""
        blank = plain["blank"]
        if blank:
            blank = Blank(**blank | {"box": blank["box"] and Box(**blank["box"])})
        return cls(**plain | {"blank": blank})

    def __str__(self) -> str:
        period = f"from {dates(self.start_days, self.end_days)}"
        if self.blank:
            return (
                f"The catalogue {period} seems to span only part of the region: {_lack(self.blank)}. "
                f"That part counts as quiet, so forecasts may be too low. {_ASK}, `coverage --withdraw` "
                "takes the period back, and `import --whole-region` vouches for it."
            )
        if self.kind == "silence":
            return (
                f"The catalogue has no events {period}, which is too long to be believed, so that counts as "
                "unobserved, not quiet. The source may start late or lag."
            )
        if self.kind == "thin":
            return (
                f"The catalogue has far fewer events {period} than before and after, so forecasts may be too "
                f"low. {_ASK}, and `coverage --withdraw` takes the period back."
            )
        return f"Too few events are known {period} to tell quiet from a missing record; it counts as quiet."


def describe(findings: Iterable[Finding]) -> tuple[str, ...]:
    """A sentence for each of the longest few."""
    longest = sorted(findings, key=lambda each: each.start_days - each.end_days)
    more = len(longest) - _LISTED
    rest = (f"`quakecast coverage` lists {more} more such periods.",) if more > 0 else ()
    return *map(str, longest[:_LISTED]), *rest


def dates(start_days: float, end_days: float) -> str:
    """A period in words, by its UTC dates."""
    return f"{iso(start_days)[:10]} to {iso(end_days)[:10]}"


def _lack(blank: Blank) -> str:
    if (box := blank.box) is None:
        return f"its events span only {1 - blank.share:.0%} of it"
    west, east = (edge - 360 if edge > 180 else edge for edge in (box.west, box.east))
    place = f"at latitudes {box.south:.1f} to {box.north:.1f} and longitudes {west:.1f} to {east:.1f}"
    if blank.usual_share is None:
        return f"it has no event {place}, {blank.share:.0%} of the area"
    return f"it has no event {place}, where other periods have {blank.usual_share:.0%} of their mainshocks"
