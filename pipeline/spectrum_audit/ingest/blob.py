"""Bytes that can be read more than once: a file, or a member of an archive."""

import gzip
import lzma
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path
from typing import IO, cast

from spectrum_audit.errors import AuditError, DamagedError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.wording.sentences import say

Stream = IO[bytes] | BufferedIOBase

# zipfile raises the last two for a password and for a compression method that it lacks.
_READ_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    NotImplementedError,
)


def damaged(name: str, cause: str) -> AuditError:
    return DamagedError(
        say("{file} is damaged or cut off ({cause}). Export or download it again.", file=name, cause=cause)
    )


@contextmanager
def damaged_on(name: str, *errors: type[BaseException]) -> Iterator[None]:
    """Take a library's errors of these kinds to mean that the file is damaged."""
    try:
        yield
    except errors as error:
        raise damaged(name, reason(error)) from error


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn a failure to read or unpack into a message about the file."""
    try:
        yield
    except _READ_ERRORS as error:
        if isinstance(error, RuntimeError) or getattr(error, "errno", None):
            cause = say("it has a password") if "password" in str(error) else reason(error)
            remedy = (
                say("Unpack it first.")
                if isinstance(error, RuntimeError)
                else say("Check its path and rights.")
            )
            raise AuditError(
                say("cannot read {file}: {cause}. {remedy}", file=name, cause=cause, remedy=remedy)
            ) from error
        raise damaged(name, reason(error)) from error


def _packed_so_far(stream: Stream) -> int:
    """How much of a gz file has been read, by which its ratio is watched as it unpacks."""
    packed = stream.fileobj if isinstance(stream, gzip.GzipFile) else None
    return cast(Stream, packed).tell() if packed else sys.maxsize


def _to_line_end(file: Stream, size: int) -> int:
    """A size that ends with a line, if one ends nearby. That saves the reader a copy of each block."""
    start = file.tell()
    file.seek(start + size)
    extra = len(file.readline(size // 64))
    file.seek(start)
    return size + extra


@dataclass(frozen=True)
class Blob:
    name: str
    open: Callable[[], AbstractContextManager[Stream]]
    packed_size: int  # on disk, before any unpacking
    size: int | None = None
    path: Path | None = None
    is_member: bool = False  # of an archive or a folder
    beside: Callable[[str], "Blob | None"] = lambda _: None  # the file whose name has this ending more

    @classmethod
    def of_file(cls, path: Path, name: str) -> "Blob":
        size = path.stat().st_size

        def beside(ending: str) -> Blob | None:
            other = Path(f"{path.resolve()}{ending}")
            return cls.of_file(other, name + ending) if other.is_file() else None

        return cls(name, lambda: path.open("rb"), size, size, path, beside=beside)

    def member(self, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> "Blob":
        name = f"{self.name}/{info.filename}"
        limits.check_compression(name, info.compress_size, info.file_size)

        def beside(ending: str) -> Blob | None:
            other = archive.NameToInfo.get(info.filename + ending)
            return self.member(archive, other) if other else None

        return Blob(name, lambda: archive.open(info), self.packed_size, info.file_size, None, True, beside)

    def gunzipped(self) -> "Blob":
        @contextmanager
        def open_unpacked() -> Iterator[Stream]:
            with self.open() as packed, gzip.open(packed) as stream:
                yield stream

        unpacked = Blob(self.name, open_unpacked, self.packed_size, is_member=self.is_member)
        if self._declared_gz_size() > limits.most_unpacked(self.packed_size):
            # A cut file declares nonsense, so unpacking decides. That is far quicker than auditing.
            for _ in unpacked.chunks(limits.MIB):
                pass
        return unpacked

    def _declared_gz_size(self) -> int:
        """The unpacked size that a gz file on disk gives in its last four bytes."""
        if not self.path:
            return 0
        with reading(self.name), self.open() as packed:
            packed.seek(max(self.packed_size - 4, 0))
            return int.from_bytes(packed.read(4), "little")

    def start(self, size: int) -> bytes:
        with reading(self.name), self.open() as stream:
            return stream.read(size)

    def chunks(self, size: int) -> Generator[bytes, None, None]:
        total = 0
        with reading(self.name), self.open() as stream:
            while chunk := stream.read(_to_line_end(stream, size) if self.path else size):
                total += len(chunk)
                if self.path is None:
                    limits.check_compression(self.name, min(self.packed_size, _packed_so_far(stream)), total)
                yield chunk

    def on_disk(self, folder: Path) -> Path:
        """A path to these bytes, for the formats that need to seek."""
        if self.path:
            return self.path
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as copy:
            copy.writelines(self.chunks(limits.MIB))
        return Path(copy.name)


def spool(stream: Stream, folder: Path) -> Path:
    """Copy a pipe to a file, since a pipe can be read only once."""
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as copy:
        shutil.copyfileobj(stream, copy, limits.MIB)
    return Path(copy.name)


def whole_document(name: str, chunks: Iterable[bytes]) -> bytes:
    """Join the chunks of a format that cannot be read a piece at a time, up to the limit."""
    data = bytearray()
    for chunk in chunks:
        data += chunk
        limits.check_document_size(name, len(data))
    return bytes(data)
