"""Work that repeats, in threads that can be left behind when they hang."""

import logging
import threading
import time
from collections.abc import Callable

from app.operations.runtime.logs import Complaints

log = logging.getLogger(__name__)


class StopSignal(threading.Event):
    """Asks work to end. Work that still looks at it is waiting for something, and is not stuck."""

    def __init__(self) -> None:
        super().__init__()
        self.heeded = time.monotonic()

    def is_set(self) -> bool:
        self.heeded = time.monotonic()
        return super().is_set()

    def wait(self, timeout: float | None = None) -> bool:
        self.heeded = time.monotonic() + (timeout or 0)
        return super().wait(timeout)


class Task:
    """Runs `work` once at a time. A run that ignores its signal for `stuck_seconds` is replaced.

    Python cannot end a thread, so the stuck one is told to stop and left behind. It cannot delay the exit.
    """

    def __init__(
        self, name: str, work: Callable[[StopSignal], None], stuck_seconds: float, complaints: Complaints
    ) -> None:
        self.name, self._work, self._stuck_seconds, self._complaints = name, work, stuck_seconds, complaints
        self._signal, self._lock, self._stopped = StopSignal(), threading.Lock(), False
        self._thread: threading.Thread | None = None
        self._left_behind: list[threading.Thread] = []

    @property
    def running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def stuck(self) -> bool:
        """Whether a run hangs, be it the present one or one that was left behind."""
        return self._hangs() or any(thread.is_alive() for thread in self._left_behind)

    def launch(self) -> None:
        """Start a run, unless one is under way. Returns at once."""
        with self._lock:
            if self._thread and self._hangs():
                log.error("%s has been stuck for %.0f s, and is begun again", self.name, self._stuck_seconds)
                self._signal.set()
                self._left_behind = [*filter(threading.Thread.is_alive, self._left_behind), self._thread]
                self._signal, self._thread = StopSignal(), None
            if not self.running and not self._stopped:
                self._signal.heeded = time.monotonic()
                self._thread = threading.Thread(None, self._run, self.name, (self._signal,), daemon=True)
                self._thread.start()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._signal.set()

    def join(self, deadline: float) -> bool:
        """Wait for the present run until a time of the monotonic clock. True if it has ended."""
        if self._thread:
            self._thread.join(max(deadline - time.monotonic(), 0))
        return not self.running

    def _hangs(self) -> bool:
        return self.running and time.monotonic() - self._signal.heeded > self._stuck_seconds

    def _run(self, signal: StopSignal) -> None:
        with self._complaints.surviving(self.name):
            self._work(signal)
