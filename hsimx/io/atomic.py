"""Write a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


def check_writable(path: Path) -> None:
    """Refuse a destination that cannot be written, before any work is spent on it."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}; create it or choose another")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} is not writable; choose another")


@contextmanager
def replacing(path: str | os.PathLike[str], scratch: Path | None = None) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` if the block succeeds.

    It lies beside `path`, or in the folder `scratch` on the same file system.
    """
    target = Path(path)
    check_writable(target)
    if target.is_symlink():
        target, scratch = target.resolve(), None
    temporary = (scratch or target.parent) / f".{uuid.uuid4().hex}.part"
    try:
        yield temporary
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
