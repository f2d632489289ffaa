"""Temporary files. A run locks the folders that hold its own, and the system frees those however it ends."""

import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from spectrum_audit.version import NAME

PREFIX = f"{NAME}-"
_IN_USE = ".locked"  # made once a scratch folder is locked
_DRAFT = re.compile(r"\..+\.[0-9a-f]{8}\.tmp")
_STALE_SECONDS = 24 * 3600  # where there is no lock to go by


@contextmanager
def locked(folder: Path, *, alone: bool = False) -> Iterator[bool | None]:
    """Whether the lock was got; None where the system has no such locks."""
    if sys.platform == "win32":
        yield None
        return
    import fcntl

    with ExitStack() as stack:
        is_held: bool | None = True
        try:
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
        except BlockingIOError:
            is_held = False
        except OSError:
            is_held = None
        yield is_held


@contextmanager
def in_turn(folder: Path) -> Iterator[None]:
    """Wait until no other run is writing this folder, and make the others wait. Windows has no such lock."""
    missing = [path for path in (folder, folder.parent) if not path.exists()]
    with ExitStack() as stack:
        with suppress(OSError):  # writing there will fail too, and say why
            folder.mkdir(parents=True, exist_ok=True)
            if sys.platform != "win32":
                import fcntl

                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        try:
            yield
        finally:
            for path in missing:
                with suppress(OSError):
                    path.rmdir()  # only if nothing was written


def _is_stale(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _STALE_SECONDS


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name[-60:]}.{secrets.token_hex(4)}.tmp")


def clear_drafts(top: Path, names: Mapping[Path, Iterable[str]]) -> None:
    """Remove old drafts of these files, given by folder, unless another run is at work under `top`."""
    with locked(top, alone=True) as is_alone:
        for folder, own in names.items():
            starts = tuple(f".{name[-60:]}." for name in own)
            with suppress(OSError):
                for path in folder.iterdir():
                    is_draft = path.name.startswith(starts) and _DRAFT.fullmatch(path.name)
                    if is_draft and (is_alone or (is_alone is None and _is_stale(path))):
                        path.unlink()


def _clear_scratch_folders() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{PREFIX}????????"):
        with suppress(OSError), locked(folder, alone=True) as is_alone:
            names = [path.name for path in folder.iterdir()]
            is_ours = all(name == _IN_USE or name.startswith("tmp") for name in names)
            if is_ours and is_alone is not False and ((is_alone and _IN_USE in names) or _is_stale(folder)):
                shutil.rmtree(folder)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    _clear_scratch_folders()
    # Windows may still hold a file open, and that must not fail an audit that is done.
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, ignore_cleanup_errors=True) as name,
        locked(Path(name)) as is_held,
    ):
        if is_held:
            Path(name, _IN_USE).touch()
        yield Path(name)
