"""Temporary files, and clearing away those of a run that was killed."""

import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from spectrum_audit.files.locks import locked
from spectrum_audit.version import NAME

PREFIX = f"{NAME}-"
_LOCK = ".lock"
_WAS_LOCKED = ".in-use"  # made after the lock, so that a folder that is just being made is left alone
_DRAFT = re.compile(r"\..+\.[0-9a-f]{8}\.tmp")
_STALE_SECONDS = 24 * 3600  # where there is no lock to go by


def _is_stale(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _STALE_SECONDS


def _is_abandoned(lock: Path) -> bool:
    """Whether the run that made this lock is over. The lock is then removed."""
    with locked(lock) as is_free:
        return is_free


class Drafts:
    """The hidden files that one run writes beside their places. Their names and its lock share a token."""

    def __init__(self) -> None:
        self._token = secrets.token_hex(4)

    def beside(self, path: Path) -> Path:
        return path.with_name(f".{path.name[-60:]}.{self._token}.{secrets.token_hex(4)}.tmp")

    def lock_in(self, folder: Path) -> Path:
        return folder / f".{PREFIX}{self._token}.lock"


def clear_drafts(top: Path, names: Mapping[Path, Iterable[str]]) -> None:
    """Remove the drafts that killed runs have left. `names` has tonight's files under `top`, by folder."""
    locks = top.glob(f".{PREFIX}????????.lock")
    tokens = [lock.stem.removeprefix(f".{PREFIX}") for lock in locks if _is_abandoned(lock)]
    for folder, own in names.items():
        starts = tuple(f".{name[-60:]}." for name in own)
        with suppress(OSError):
            for path in folder.iterdir():
                if not _DRAFT.fullmatch(path.name):
                    continue
                is_of_killed_run = any(f".{token}." in path.name for token in tokens)
                if is_of_killed_run or (path.name.startswith(starts) and _is_stale(path)):
                    path.unlink()


def _is_left_over(folder: Path) -> bool:
    """Whether a folder is the scratch folder of a run that is over."""
    names = [path.name for path in folder.iterdir()]
    if not all(name.startswith(("tmp", _LOCK, _WAS_LOCKED)) for name in names):
        return False
    if _WAS_LOCKED in names:
        return _is_abandoned(folder / _LOCK)
    return _is_stale(folder)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder for the `with`. Those that killed runs have left are removed first."""
    for folder in Path(tempfile.gettempdir()).glob(f"{PREFIX}????????"):
        with suppress(OSError):
            if _is_left_over(folder):
                shutil.rmtree(folder)
    # Windows may still hold a file open, and that must not fail an audit that is done.
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, ignore_cleanup_errors=True) as name,
        locked(Path(name, _LOCK)) as is_held,
    ):
        if is_held:
            Path(name, _WAS_LOCKED).touch()
        yield Path(name)
