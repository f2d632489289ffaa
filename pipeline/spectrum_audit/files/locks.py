"""Locks on files. The system frees them however a run ends, so a free lock shows that its run is over."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock


@contextmanager
def locked(path: Path, *, waits: bool = False) -> Iterator[bool]:
    """Lock a file for the `with`, and say whether that could be done. The file is removed afterwards."""
    # A soft lock would outlast a run that is killed.
    lock = FileLock(path, blocking=waits, fallback_to_soft=False)
    with suppress(OSError):  # it is taken, or the disk allows no such lock
        lock.acquire()
    if not lock.is_locked:
        yield False
        return
    try:
        yield True
    finally:
        with suppress(OSError):  # on Windows, releasing it removes it
            path.unlink()
        lock.release()


@contextmanager
def in_turn(folder: Path) -> Iterator[None]:
    """Wait until no other run is writing this folder, and make the others wait."""
    missing = [path for path in (folder, folder.parent) if not path.exists()]
    with suppress(OSError):  # writing there will fail too, and say why
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with locked(folder.with_name(f".{folder.name}.lock"), waits=True):
            yield
    finally:
        for path in missing:
            with suppress(OSError):
                path.rmdir()  # only if nothing was written
