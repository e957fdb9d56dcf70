"""What every benchmark shares: timing, and the row it reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from app.seismicity.catalog import Catalog
from tests.support.data import read_catalog, shared_folder

T = TypeVar("T")


@dataclass(frozen=True)
class Result:
    """One row of the table. A benchmark raises if its answer and its peer's disagree."""

    job: str
    beside: str
    ours: float
    theirs: float
    unit: str
    ratio: float
    target: float
    at_most: bool = False
    """Whether the ratio must stay below the target instead of reaching it."""
    note: str = ""

    @property
    def met(self) -> bool:
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


def speedup(job: str, beside: str, ours_s: float, theirs_s: float, target: float, note: str = "") -> Result:
    return Result(job, beside, ours_s, theirs_s, "s", theirs_s / ours_s, target, note=note)


def timed(job: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest of `repeats` wall times in seconds, and the job's answer."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        answer = job()
        best = min(best, time.perf_counter() - start)
    return best, answer


def at_most(
    job: str, beside: str, ours: float, theirs: float, unit: str, target: float, note: str = ""
) -> Result:
    return Result(job, beside, ours, theirs, unit, ours / theirs, target, at_most=True, note=note)


def california_file() -> Path:
    return shared_folder() / "data" / "california_m3_1932_2019.csv"


def california_catalog() -> Catalog:
    return read_catalog(california_file())
