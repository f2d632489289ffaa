"""From a file to its tables. The content decides the format, never the extension."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from spectrum_audit.errors import AuditError, DamagedError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, reading
from spectrum_audit.ingest.database import pg_dump
from spectrum_audit.ingest.database.sqlite import open_sqlite
from spectrum_audit.ingest.frames import open_parquet
from spectrum_audit.ingest.inputs import Folder
from spectrum_audit.ingest.members import Members, choose_members
from spectrum_audit.ingest.objects.document import open_json
from spectrum_audit.ingest.objects.lines import is_json_lines, open_json_lines
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.text.delimited import open_text
from spectrum_audit.ingest.text.encoding import Decoder, wide_encoding
from spectrum_audit.ingest.unread import binary_refusal, text_refusal
from spectrum_audit.ingest.workbook.html import open_html
from spectrum_audit.ingest.workbook.ods import is_ods, open_ods
from spectrum_audit.ingest.workbook.package import workbook_part
from spectrum_audit.ingest.workbook.xls import open_xls
from spectrum_audit.ingest.workbook.xlsx import open_xlsx
from spectrum_audit.ingest.workbook.xml_spreadsheet import is_xml_spreadsheet, open_xml_spreadsheet
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import RESEMBLANCE

GZIP_MAGIC = b"\x1f\x8b"
_HTML = re.compile(
    r"(?is)\A\s*(?:(?:<!--.*?-->|<[?!][^>]*>)\s*)*+<(?:html|head(?!>\s*t_)|meta|body|style|div|table|h[1-6]|p|br|b"
    r"|center|font|span|script|link|title|form|section|main|article|figure|strong|t(?:r|body|head))[\s/>]"
)
_SIDE_FILES = ("-wal", "-shm", "-journal")  # of a database, which is read with them
_LIKE_A_TABLE = re.compile(
    rf"(?i){RESEMBLANCE}|<table|COPY |designator|emission|deviation|frequency|licen[cs]e.?(?:id|no)"
)
_JSON = re.compile(r'\A\s*(?:\[\s*(?:\]\s*\Z|(?:null\s*,\s*)*\{\s*["}]|\[\s*[\[{"0-9])|\{\s*(?:"|\}\s*\Z))')
_TEXT_SAMPLE = 1 << 16

Found = Iterator[Table | Skipped]


@dataclass(frozen=True)
class Opener:
    """The tables that it gives can be read until `stack` is closed."""

    settings: Settings
    scratch: Path
    stack: ExitStack

    def tables(self, source: Blob | Folder, depth: int = 0) -> Found:
        if isinstance(source, Folder):
            chosen = choose_members(source.name, source.files, self.settings)
            blobs = [partial(source.blob, name) for name in source.files]
            yield from self._members(source.name, source.files, chosen, blobs, depth - 1)
            return
        blob = source
        if depth > limits.ARCHIVE_DEPTH:
            raise AuditError(
                say(
                    "{file} is packed more than {limit} deep. Unpack it first.",
                    file=blob.name,
                    limit=limits.ARCHIVE_DEPTH,
                )
            )
        start = blob.start(4096)
        if start.startswith(GZIP_MAGIC):
            yield from self.tables(blob.gunzipped(), depth + 1)
        elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zip(blob, depth)
        elif start.startswith(b"\xd0\xcf\x11\xe0"):
            yield from open_xls(blob.on_disk(self.scratch), blob.name)
        elif start.startswith(b"PAR1") and not start[4:5].isalnum():
            yield from open_parquet(blob.on_disk(self.scratch), blob.name, self.scratch)
        elif start.startswith(b"SQLite format 3\0"):
            yield from open_sqlite(blob, self.scratch)
        elif refusal := binary_refusal(blob.name, start):
            yield refusal
        else:
            yield from self._text(blob, wide_encoding(start) or "utf-8")

    def _text(self, blob: Blob, encoding: str) -> Found:
        start = blob.start(_TEXT_SAMPLE).decode(encoding, "replace").removeprefix("\ufeff")
        decoder = partial(Decoder, blob, self.settings.encoding, ())
        if is_xml_spreadsheet(start):
            yield from open_xml_spreadsheet(blob)
        elif _HTML.match(start[:4096]):
            yield from open_html(blob, self.settings)
        elif is_json_lines(start):
            yield from open_json_lines(blob, decoder(), self.scratch)
        elif _JSON.match(start):
            yield from open_json(blob, decoder(), self.scratch)
        elif pg_dump.SIGNATURE.match(start):
            yield from pg_dump.open_sql(blob, self.settings.encoding, self.scratch)
        else:
            yield text_refusal(blob.name, start) or open_text(blob, self.settings)

    def _zip(self, blob: Blob, depth: int) -> Found:
        path = blob.on_disk(self.scratch)
        with reading(blob.name):
            archive = self.stack.enter_context(zipfile.ZipFile(path))
        if (workbook := workbook_part(archive, blob.name)) or is_ods(archive):
            parts = [info for info in archive.infolist() if info.filename.endswith((".xml", ".rels", ".bin"))]
            unpacked = sum(info.file_size for info in parts)
            limits.check_workbook_size(blob.name, unpacked)
            limits.check_compression(blob.name, blob.packed_size, unpacked)
            if workbook is None:
                yield from open_ods(archive, blob.name)
            elif workbook.path.endswith(".bin"):
                from spectrum_audit.ingest.workbook.xlsb import open_xlsb  # its library is seldom needed

                yield from open_xlsb(workbook)
            else:
                yield from open_xlsx(workbook)
            return
        members = [i for i in archive.infolist() if not i.is_dir() and not i.filename.startswith("__MACOSX/")]
        names = [info.filename for info in members]
        chosen = choose_members(blob.name, names, self.settings)
        limits.check_compression(
            blob.name, blob.packed_size, sum(members[at].file_size for at in chosen.audited)
        )
        blobs = [partial(blob.member, archive, info) for info in members]
        yield from self._members(blob.name, names, chosen, blobs, depth)

    def _members(
        self,
        container: str,
        names: Sequence[str],
        chosen: Members,
        blobs: Sequence[Callable[[], Blob]],
        depth: int,
    ) -> Found:
        audited, related, skipped = chosen
        yield from skipped
        for at in (*audited, *related):
            if names[at].endswith(_SIDE_FILES) and names[at].rpartition("-")[0] in names:
                continue
            blob = None
            try:
                found = list(self.tables(blob := blobs[at](), depth + 1))
            except AuditError as error:
                # One damaged file must not stop the audit of the others, nor pass unnoticed.
                is_needed = at not in related
                if is_needed and not isinstance(error, DamagedError) and not _is_document(blob):
                    raise
                why = say("could not be read ({cause})", cause=str(error).rstrip(".。"))
                yield Skipped(
                    f"{container.rstrip('/')}/{names[at]}", why, is_damaged=is_needed and _may_be_table(blob)
                )
                continue
            for table in found:
                if isinstance(table, Table) and at in related:
                    table.is_related_only = True
                yield table


def _start(blob: Blob | None) -> str:
    with suppress(AuditError):
        start = blob.start(_TEXT_SAMPLE) if blob else b""
        return start.decode(wide_encoding(start) or "utf-8", "replace").removeprefix("\ufeff")
    return ""


def _is_document(blob: Blob | None) -> bool:
    return bool(_JSON.match(start := _start(blob)) or _HTML.match(start[:4096]))


def _may_be_table(blob: Blob | None) -> bool:
    """Whether a member that cannot be read may have held records.

    An archive may hold a manifest or a page too, and no record is lost with those.
    """
    return not _is_document(blob) or bool(_LIKE_A_TABLE.search(_start(blob)))
