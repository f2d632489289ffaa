"""What the user names: a file, a folder or a pipe."""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from threading import Event

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, reading, spool
from spectrum_audit.ingest.own_reports import is_own_report
from spectrum_audit.wording.sentences import say

STANDARD_INPUT = "-"


@dataclass(frozen=True)
class Folder:
    name: str
    path: Path
    files: Sequence[str]  # relative to it

    def blob(self, file: str) -> Blob:
        name = f"{self.name.rstrip('/')}/{_printable(file)}"
        with reading(name):
            return replace(Blob.of_file(self.path / file, name), is_member=True)


def _printable(name: str) -> str:
    """A name that is not valid in the locale's encoding could not be written to a report."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def open_input(source: str, scratch: Path) -> Blob | Folder:
    if source == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise AuditError(say("nothing is piped to standard input. Pipe a register in, or name a file."))
        return Blob.of_file(spool(sys.stdin.buffer, scratch), source)
    path = Path(source)
    name = _printable(source)
    with reading(name):
        if path.is_dir():
            return Folder(
                name, path, [file.relative_to(path).as_posix() for file in _files_in(path, scratch)]
            )
        if not path.exists():
            raise AuditError(say("{file} does not exist. Check the name and the working folder.", file=name))
        if not path.is_file():
            with path.open("rb") as pipe:
                path = spool(pipe, scratch)
        return Blob.of_file(path, name)


def _files_in(folder: Path, scratch: Path) -> Iterator[Path]:
    """The files under a folder, but for hidden ones, lock files, settings and earlier reports."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX")) or path.suffix == ".toml":
            continue
        if path.is_dir() and not path.is_symlink() and not path.samefile(scratch):
            yield from _files_in(path, scratch)
        elif path.is_file() and not is_own_report(path):
            yield path


def _blobs(source: Blob | Folder) -> list[Blob]:
    return [source] if isinstance(source, Blob) else list(map(source.blob, source.files))


def checksum(source: Blob | Folder, stop: Event) -> str:
    """A file's SHA-256; for a folder, that of its files one after the other."""
    hashed = hashlib.sha256()
    for blob in _blobs(source):
        for chunk in takewhile(lambda _: not stop.is_set(), blob.chunks(4 * limits.MIB)):
            hashed.update(chunk)
    return hashed.hexdigest()


def _stamp(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        facts = path.stat()
        return facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns
    return None


@contextmanager
def unchanged(source: Blob | Folder) -> Iterator[None]:
    """Refuse what was read of a file that changed meanwhile. That also explains any other failure."""
    stamps = [(blob.name, blob.path, _stamp(blob.path)) for blob in _blobs(source) if blob.path]

    def check() -> None:
        for name, path, stamp in stamps:
            if _stamp(path) != stamp:
                raise AuditError(
                    say(
                        "{file} changed while it was being read. Run the audit once the export has finished.",
                        file=name,
                    )
                )

    try:
        yield
    except (Exception, pl.exceptions.PanicException):
        check()
        raise
    check()
