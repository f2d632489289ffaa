"""From a file to its tables. The content decides the format, never the extension."""

import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, reading, spool
from spectrum_audit.ingest.frames import open_parquet
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.text.delimited import open_text
from spectrum_audit.ingest.text.encoding import wide_encoding
from spectrum_audit.ingest.workbook.html import open_html
from spectrum_audit.ingest.workbook.ods import is_ods, open_ods
from spectrum_audit.ingest.workbook.package import workbook_part
from spectrum_audit.ingest.workbook.xls import open_xls
from spectrum_audit.ingest.workbook.xlsb import open_xlsb
from spectrum_audit.ingest.workbook.xlsx import open_xlsx
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import counted, listed

STANDARD_INPUT = "-"
GZIP_MAGIC = b"\x1f\x8b"

_UNPACK = "Unpack it first; zip and gz are read directly"
_EXPORT = "Export the register as CSV or xlsx"
_UNSUPPORTED = {
    rb"%PDF-": f"is a PDF document. {_EXPORT}",
    rb"SQLite format 3\0": f"is an SQLite database. {_EXPORT}",
    rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype))": f"is XML, not a table. {_EXPORT}",
    rb"(?is:(\xef\xbb\xbf)?(?=MIME-Version:|From:).*multipart/related)": (
        f"is a web archive (MHTML). {_EXPORT}"
    ),
    rb"(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*\"": f"is JSON, not a table. {_EXPORT}",
    rb"7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]": (
        f"is packed as 7z, rar, bz2, xz, zstd or tar. {_UNPACK}"
    ),
}
_HTML = re.compile(
    rb"(?is)\A[\xef\xbb\xbf\xff\xfe\s]*(?:<[?!][^>]*>\s*)*<(?:html|head|meta|body|style|div|table)\b"
)
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19\x1c\x1d]")


def open_input(source: str, scratch: Path) -> Blob:
    if source == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise AuditError("nothing is piped to standard input. Pipe a register in, or name a file.")
        return Blob.of_file(spool(sys.stdin.buffer, scratch), source)
    path = Path(source)
    # A name that is not valid in the locale's encoding could not be written to a report.
    name = source.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    with reading(name):
        if path.is_dir():
            raise AuditError(f"{name} is a folder. Name the files in it, as in {Path(name, '*.csv')}.")
        if not path.exists():
            raise AuditError(f"{name} does not exist. Check the name and the working folder.")
        if not path.is_file():
            with path.open("rb") as pipe:
                path = spool(pipe, scratch)
        return Blob.of_file(path, name)


def tables(blob: Blob, settings: Settings, scratch: Path, depth: int = 0) -> Iterator[Table | Skipped]:
    """Each table in the blob. One is readable only until the next is asked for."""
    if depth > limits.ARCHIVE_DEPTH:
        raise AuditError(f"{blob.name} is packed more than {limits.ARCHIVE_DEPTH} deep. Unpack it first.")
    start = blob.start(4096)
    if start.startswith(GZIP_MAGIC):
        yield from tables(blob.gunzipped(), settings, scratch, depth + 1)
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield from _zip_tables(blob, settings, scratch, depth)
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        yield from open_xls(blob.on_disk(scratch), blob.name)
    elif start.startswith(b"PAR1") and not start[4:5].isalnum():
        yield open_parquet(blob.on_disk(scratch), blob.name)
    elif _HTML.search(start[:2048].replace(b"\0", b"")):
        yield from open_html(blob, settings)
    elif problem := _not_text(start):
        yield Skipped(blob.name, problem)
    else:
        yield open_text(blob, settings)


def _not_text(start: bytes) -> str | None:
    for signature, problem in _UNSUPPORTED.items():
        if re.match(signature, start):
            return problem
    if not wide_encoding(start) and len(_CONTROL_BYTES.findall(start)) > max(3, len(start) / 30):
        return f"is binary data in a format that is not supported. {_EXPORT}"
    return None


def _zip_tables(blob: Blob, settings: Settings, scratch: Path, depth: int) -> Iterator[Table | Skipped]:
    path = blob.on_disk(scratch)
    with reading(blob.name):
        archive = zipfile.ZipFile(path)
    with archive:
        if (workbook := workbook_part(archive, blob.name)) or is_ods(archive):
            parts = [info for info in archive.infolist() if info.filename.endswith((".xml", ".rels", ".bin"))]
            unpacked = sum(info.file_size for info in parts)
            limits.check_workbook_size(blob.name, unpacked)
            limits.check_compression(blob.name, blob.packed_size, unpacked)
            if workbook is None:
                yield from open_ods(archive, blob.name)
            else:
                yield from open_xlsb(workbook) if workbook.path.endswith(".bin") else open_xlsx(workbook)
        else:
            members, passed_over = _choose_members(archive, blob.name, settings)
            limits.check_compression(blob.name, blob.packed_size, sum(info.file_size for info in members))
            yield from passed_over
            for info in members:
                yield from tables(blob.member(archive, info), settings, scratch, depth + 1)


def _choose_members(
    archive: zipfile.ZipFile, name: str, settings: Settings
) -> tuple[list[zipfile.ZipInfo], list[Skipped]]:
    """All members, unless a profile knows which one of many tables holds the emissions."""
    members = [i for i in archive.infolist() if not i.is_dir() and not i.filename.startswith("__MACOSX/")]
    base_names = [PurePosixPath(info.filename).name.lower() for info in members]
    for profile in settings.profiles:
        wanted = {member.lower() for member in profile.members}
        chosen = [info for info, base in zip(members, base_names, strict=True) if base in wanted]
        others = [info.filename for info in members if info not in chosen]
        if chosen:
            reason = f"has {counted(len(others), 'other file')}, not opened: {listed(others, 5)}"
            return chosen, [Skipped(name, reason)] if others else []
        is_marked = profile.archive_marker in base_names
        if is_marked and all(base == profile.archive_marker or base.endswith(".dat") for base in base_names):
            return [], [Skipped(name, f"has no {' or '.join(profile.members)}", is_empty_register=True)]
    return members, [] if members else [Skipped(name, "is an empty archive", is_empty_register=True)]
