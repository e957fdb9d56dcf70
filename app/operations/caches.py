"""What a process keeps of each region, and which regions it lets go to stay within its memory."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Set
from dataclasses import dataclass, field
from typing import Any

import psutil

from app.models.protocols import Model
from app.operations.snapshot import Snapshot
from app.seismicity.memo import Memo
from app.seismicity.timeline import Timeline
from app.store.fits import StoredFit

FEW_REGIONS = 4
"""This many are kept however long they go unused, so a small installation is always warm."""
IDLE_SECONDS = 3600.0
_CHECK_SECONDS = 0.25
_MOMENTS = 2
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


@dataclass(frozen=True)
class LoadedFit:
    stored: StoredFit
    model: Model
    diagnostics: dict[str, Any]
    outdated: bool


@dataclass
class RegionCache:
    lock: threading.Lock = field(default_factory=threading.Lock)
    snapshot: Snapshot | None = None
    timeline: tuple[int, Timeline] | None = None
    fits: dict[StoredFit, LoadedFit] = field(default_factory=dict)
    present: Memo = field(default_factory=lambda: Memo(_MOMENTS))
    past: Memo = field(default_factory=lambda: Memo(_MOMENTS))
    """What was worked out for the forecast times last asked about. The past cannot push out the present."""
    used: float = field(default_factory=time.monotonic)


class Caches:
    """The limit is on the process's resident memory, since models hold more than can be counted."""

    def __init__(self, limit_bytes: int) -> None:
        self.pinned: Set[str] = frozenset()
        """Never let go: the regions that this process polls."""
        self._limit_bytes, self._checked = limit_bytes, 0.0
        self._kept: dict[str, RegionCache] = {}
        self._shrinking = threading.Lock()

    def holds(self, name: str) -> bool:
        """Whether the region's catalogue is in memory."""
        return (cache := self._kept.get(name)) is not None and cache.snapshot is not None

    def use(self, name: str) -> RegionCache:
        """The region's cache, which is new if it had none. Other regions may go to make room."""
        known = self._kept.get(name)
        cache = known or self._kept.setdefault(name, RegionCache())
        cache.used = time.monotonic()
        if known is None or cache.used - self._checked > _CHECK_SECONDS:
            self.shrink()
        return cache

    def peek(self, name: str) -> RegionCache | None:
        """Does not count as a use."""
        return self._kept.get(name)

    def drop(self, name: str) -> None:
        """Requests that are under way keep what they hold."""
        self._kept.pop(name, None)

    def shrink(self) -> None:
        """Let go of idle regions and, while memory is short, of the least recently used but one."""
        if not self._shrinking.acquire(blocking=False):
            return
        try:
            self._checked = time.monotonic()
            by_age = sorted((cache.used, name) for name, cache in self._kept.copy().items())
            for used, name in by_age[:-1]:
                if name in self.pinned:
                    continue
                idle = self._checked - used > IDLE_SECONDS and len(self._kept) > FEW_REGIONS
                if not idle and resident_bytes() <= self._limit_bytes:
                    break
                self.drop(name)
                gc.collect()  # a model and its own caches refer to each other
                release_freed_memory()
        finally:
            self._shrinking.release()


def resident_bytes() -> int:
    return int(psutil.Process().memory_info().rss)


def release_freed_memory() -> None:
    """glibc keeps what each thread has freed, so a few large maps would swell the server for good."""
    if _TRIM:
        _TRIM(0)
