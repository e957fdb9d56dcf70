"""Columns that grow without being copied, so that a new event costs the same however long the history."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = Sequence[NDArray[Any]]

_SPARE_ROWS = 1024


class Growing:
    """Buffers with spare room. Rows are written once, so every view that was handed out stays as it was."""

    def __init__(self, head: Columns, tail: Columns) -> None:
        self._used = len(head[0]) + len(tail[0])
        self._lock = threading.Lock()
        self._buffers = [np.empty(self._used + _SPARE_ROWS, dtype=column.dtype) for column in head]
        for buffer, *parts in zip(self._buffers, head, tail, strict=True):
            np.concatenate(parts, out=buffer[: self._used])

    def first(self, count: int) -> list[NDArray[Any]]:
        """A view of the first `count` rows of each column."""
        return [buffer[:count] for buffer in self._buffers]

    def append(self, after: int, tail: Columns) -> bool:
        """Write `tail` behind the first `after` rows, unless it does not fit or that room is taken."""
        end = after + len(tail[0])
        with self._lock:
            if after != self._used or end > len(self._buffers[0]):
                return False
            self._used = end
        for buffer, column in zip(self._buffers, tail, strict=True):
            buffer[after:end] = column
        return True
