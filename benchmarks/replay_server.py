"""The API on a clock that a benchmark sets: `replay_server.py PORT [poll]`. It runs on the last release too.

Each line of standard input gives the time from which the clock runs on, and its speed.
"""

import sys
import threading
import time
from datetime import datetime, timedelta

import uvicorn

from app.api.main import create_app
from app.operations.service import Service


class Clock:
    def __init__(self) -> None:
        self.set(input())
        threading.Thread(target=lambda: [*map(self.set, sys.stdin)], daemon=True).start()

    def set(self, line: str) -> None:
        start, speed = line.split()
        self.setting = datetime.fromisoformat(start), float(speed), time.monotonic()

    def __call__(self) -> datetime:
        start, speed, since = self.setting
        return start + timedelta(seconds=speed * (time.monotonic() - since))


def poll_for_ever(service: Service) -> None:
    """The scheduler's polls and advisories, without its fits and publications."""
    from app.operations.runtime.polling import Poller
    from app.operations.runtime.tasks import StopSignal

    poller, stop = Poller(service, service.region(None), lambda: True), StopSignal()
    while True:
        due = time.monotonic() + service.settings.poll_seconds
        poller.poll(stop)
        time.sleep(max(due - time.monotonic(), 0))


if __name__ == "__main__":
    service = Service(clock=Clock())
    if "poll" in sys.argv:
        threading.Thread(target=poll_for_ever, args=(service,), daemon=True).start()
    uvicorn.run(create_app(service), port=int(sys.argv[1]), log_level="error", access_log=False)
