"""The last release, unpacked from git, for the benchmarks that have no other peer."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from tests.support.data import ROOT

RELEASE = "abc6bca"


@cache
def release_folder() -> Path:
    """Kept between runs, with its compiled loops."""
    folder = Path(tempfile.gettempdir()) / f"quakecast-{RELEASE}"
    if not (folder / "app").is_dir():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return folder


def run_in_release(code: str, given: bytes = b"") -> bytes:
    """The output of Python code that imports the release's `app`, with `given` as its input."""
    environment = os.environ | {"PYTHONPATH": str(release_folder())}
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, env=environment, check=True).stdout
