"""Ids that are the last part of a QuakeML identifier, which may name another earthquake in the store.

Earlier releases cut every identifier so, even to the word `event`. A stored event under a cut id is the
reported one only if the origins agree.
"""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from app.operations.catalog.association import ASSOCIATED
from app.seismicity.event import Event
from app.seismicity.times import to_microseconds
from app.store import events
from app.store.events import Revision


def with_settled_ids(connection: Connection, region: str, reports: Sequence[Event]) -> list[Event]:
    """The reports, each with its cut id where that leads to the same earthquake, and without it elsewhere."""
    wholes = {n: name for n, report in enumerate(reports) for name in report.ids if "/" in name}
    settled = list(reports)
    if not wholes:
        return settled
    keys = events.keys_of(connection, region, [*{*wholes.values(), *map(_cut, wholes.values())}])
    stored = {row.event_key: row for row in events.with_keys(connection, region, sorted(set(keys.values())))}
    claimed = {keys[whole] for whole in wholes.values() if whole in keys}
    held = {n: stored[keys[_cut(whole)]] for n, whole in wholes.items() if _cut(whole) in keys}
    for n in sorted(held, key=lambda n: _microseconds_apart(reports[n], held[n])):
        report, whole, holder = reports[n], wholes[n], held[n]
        if keys.get(whole) == holder.event_key:
            continue
        same = ASSOCIATED.holds(report, holder) or (report.time is None and report.id != whole)
        if same and whole not in keys and holder.event_key not in claimed:
            claimed.add(holder.event_key)
            settled[n] = replace(
                report, aliases=tuple(sorted({*report.ids, _cut(whole)} - {report.id or ""}))
            )
        elif report.id == _cut(whole):
            settled[n] = replace(report, id=whole, aliases=tuple(a for a in report.aliases if a != whole))
    return settled


def _cut(whole: str) -> str:
    return whole.rpartition("/")[2]


def _microseconds_apart(report: Event, stored: Revision) -> float:
    return abs(to_microseconds(report.time) - stored.time_us) if report.time else float("inf")
