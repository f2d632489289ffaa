"""Writing files so that they all appear whole, or none changes."""

import os
import shutil
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.files.leftovers import Drafts, clear_drafts
from spectrum_audit.files.locks import locked
from spectrum_audit.wording.sentences import say

Writers = Mapping[Path, Callable[[BinaryIO], object]]


def write_whole(writers: Writers, modes: Mapping[Path, int] | None = None) -> None:
    """Write every file, or none."""
    with written(writers, modes=modes):
        pass


@contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not isinstance(error, OSError) and "os error" not in str(error):
            raise
        raise AuditError(
            say(
                "cannot write {path}: {cause}. Free some space, close it if it is open, or choose another "
                "path. Earlier files are unchanged.",
                path=path,
                cause=reason(error),
            )
        ) from error


@contextmanager
def written(
    writers: Writers,
    folders: Sequence[Path] = (),
    outdated: Collection[Path] = (),
    modes: Mapping[Path, int] | None = None,
    before_replacing: Callable[[], None] | None = None,
) -> Iterator[None]:
    """Write every file beside its place, then move them all in and the outdated ones out.

    If that fails, or the body of the `with` does, all is put back as it was. A file has the permissions that
    `modes` gives it, or else those of the file that it replaces.
    """
    targets = {path.resolve(): path for path in writers}
    hidden = Drafts()
    drafts = {target: hidden.beside(target) for target in targets}
    earlier = {target: hidden.beside(target) for target in (*targets, *outdated) if target.exists()}
    with ExitStack() as undo, ExitStack() as locks:
        for folder in folders:
            if not folder.is_dir():
                with _failing_as(folder):
                    folder.mkdir()
                undo.callback(_quietly, folder.rmdir)
        _claim_folders([*targets, *outdated], hidden, locks)
        try:
            for target, path in targets.items():
                with _failing_as(path), drafts[target].open("xb") as file:
                    if modes and path in modes:
                        drafts[target].chmod(modes[path])
                    elif target in earlier:
                        shutil.copymode(target, drafts[target])
                    writers[path](file)
                    file.flush()
                    os.fsync(file.fileno())
            if before_replacing:
                before_replacing()
            # Windows refuses to replace a workbook that is open, perhaps after others have been moved.
            with ExitStack() as put_back:
                for target in dict.fromkeys([*targets, *earlier]):
                    with _failing_as(targets.get(target, target)):
                        _move_in(target, drafts.get(target), earlier.get(target), put_back)
                yield
                put_back.pop_all()
            undo.pop_all()
        finally:
            for leftover in (*drafts.values(), *earlier.values()):
                _quietly(leftover.unlink)
    for folder in {path.parent for path in outdated}:
        _quietly(folder.rmdir)  # only if nothing else is in it


def _claim_folders(paths: Sequence[Path], drafts: Drafts, locks: ExitStack) -> None:
    """Lock these files' folders, and clear old drafts. One lock serves the folders below it too."""
    held: set[Path] = set()
    names: dict[Path, list[str]] = defaultdict(list)
    for path in paths:
        names[path.parent].append(path.name)
    for top in sorted(names, key=lambda folder: len(folder.parts)):
        if held.isdisjoint(top.parents) and top.is_dir():  # locking would make a missing folder
            clear_drafts(top, {below: own for below, own in names.items() if below.is_relative_to(top)})
            locks.enter_context(locked(drafts.lock_in(top)))
            held.add(top)


def _move_in(target: Path, draft: Path | None, copy: Path | None, put_back: ExitStack) -> None:
    if copy:
        _keep_copy(target, copy)
    put_back.callback(_quietly, partial(copy.replace, target) if copy else target.unlink)
    if draft is None:
        target.unlink()
        return
    draft.replace(target)


def _keep_copy(target: Path, copy: Path) -> None:
    # On Windows, a link to a file that is open in Excel could not be removed again.
    if sys.platform != "win32":
        with suppress(OSError):  # a file system without hard links
            os.link(target, copy)
            return
    shutil.copy2(target, copy)


def _quietly(action: Callable[[], object]) -> None:
    with suppress(OSError):
        action()
