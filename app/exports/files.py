"""Write a file so that no reader sees half of it."""

import os
from pathlib import Path


def write_whole(path: Path, content: bytes) -> bool:
    """Replace a file in one step, unless it already has this content."""
    if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
        return False
    if path.is_symlink() or (path.exists() and not path.is_file()):  # a link or a device must stay one
        path.write_bytes(content)
        return True
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return True
