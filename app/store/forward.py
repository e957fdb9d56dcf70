"""The forward variables of each active fit: one checkpoint per event."""

import zlib
from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection, delete, insert, select

from app.models.hmm.trace import Trace
from app.seismicity.arrays import Floats
from app.store.tables import forward_variables

_COLUMN = forward_variables.c
_USUAL_REWIND = 100


def load(connection: Connection, fit_id: int) -> Trace | None:
    query = select(_COLUMN.checkpoint).where(_COLUMN.fit_id == fit_id).order_by(_COLUMN.position)
    rows = connection.scalars(query).all()
    if not rows:
        return None
    table = np.frombuffer(b"".join(rows), dtype="<f8").reshape(len(rows), -1)
    return Trace(table[:, 0], table[:, 1].astype(np.int64), table[:, 2], table[:, 3:])


def save(connection: Connection, fit_id: int, trace: Trace) -> None:
    """Append the new checkpoints, after rewinding to the first whose event has changed."""
    observed = np.column_stack((trace.time_days, trace.marks, trace.unobserved_days)).astype(
        "<f8", copy=False
    )
    kept, checksum = _agreement(connection, fit_id, observed, max(len(trace) - _USUAL_REWIND, 0))
    if not kept:
        kept, checksum = _agreement(connection, fit_id, observed, 0)
    connection.execute(delete(forward_variables).where(_COLUMN.fit_id == fit_id, _COLUMN.position >= kept))
    rows = []
    for position in range(kept, len(trace)):
        seen = observed[position].tobytes()
        checksum, checkpoint = (
            zlib.crc32(seen, checksum),
            seen + trace.weights[position].astype("<f8").tobytes(),
        )
        rows.append({"fit_id": fit_id, "position": position, "checksum": checksum, "checkpoint": checkpoint})
    if rows:
        connection.execute(insert(forward_variables), rows)


def discard(connection: Connection, fit_ids: Sequence[int]) -> None:
    connection.execute(delete(forward_variables).where(_COLUMN.fit_id.in_(fit_ids)))


def _agreement(connection: Connection, fit_id: int, observed: Floats, start: int) -> tuple[int, int]:
    """How many checkpoints still hold, and their checksum; none if they differ at `start` already."""
    query = select(_COLUMN.checksum).where(_COLUMN.fit_id == fit_id, _COLUMN.position >= start)
    agreed, checksum = (0, 0), zlib.crc32(observed[:start].data)
    stored = connection.scalars(query.order_by(_COLUMN.position)).all()
    for position, theirs in zip(range(start, len(observed)), stored, strict=False):
        if (checksum := zlib.crc32(observed[position].data, checksum)) != theirs:
            break
        agreed = position + 1, checksum
    return agreed
