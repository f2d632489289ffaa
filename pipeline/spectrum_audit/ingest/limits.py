"""The stated limits on input, and the sizes that keep memory flat."""

from spectrum_audit.errors import AuditError
from spectrum_audit.wording.sentences import say

MIB = 1 << 20

RECORD_BYTES = MIB
COLUMNS = 16_384
WORKBOOK_XML_BYTES = 2048 * MIB
COMPRESSION_RATIO = 1000
COMPRESSION_GRACE_BYTES = 100 * MIB
ARCHIVE_DEPTH = 3
DOCUMENT_BYTES = 256 * MIB  # of JSON or HTML, which are read whole
JSON_DEPTH = 64
SECTIONS = 1000  # with headers that differ, in one table

HEAD_ROWS = 200  # the header is looked for in this many rows that are not blank
BLOCK_BYTES = 16 * MIB
BATCH_CELLS = 2_000_000  # polars spends 16 bytes on each, filled or not
BATCH_ROWS = 130_000  # several batches are under way at once, so this sets the peak of memory


def too_long() -> str:
    return say("The record is longer than the limit of {limit} MiB.", limit=RECORD_BYTES // MIB)


def check_columns(name: str, count: int) -> None:
    if count > COLUMNS:
        raise AuditError(
            say(
                "{file} has {count:,} columns, and the limit is {limit:,}. "
                "Export fewer columns, or name the right separator with --delimiter.",
                file=name,
                count=count,
                limit=COLUMNS,
            )
        )


def most_unpacked(packed: int) -> int:
    return max(COMPRESSION_GRACE_BYTES, packed * COMPRESSION_RATIO)


def check_compression(name: str, packed: int, unpacked: int) -> None:
    if unpacked > most_unpacked(packed):
        raise AuditError(
            say(
                "{file} unpacks to more than {ratio:,} times its size, which is the compression limit "
                "beyond {limit} MiB. If it really is a register, unpack it first.",
                file=name,
                ratio=COMPRESSION_RATIO,
                limit=COMPRESSION_GRACE_BYTES // MIB,
            )
        )


def check_workbook_size(name: str, unpacked: int) -> None:
    if unpacked > WORKBOOK_XML_BYTES:
        size = unpacked / 1024 / MIB
        raise AuditError(
            say(
                "{file} holds {size:.1f} GiB of XML, and the limit for a workbook is {limit} GiB. "
                "Export it as CSV, which has no limit.",
                file=name,
                size=size,
                limit=WORKBOOK_XML_BYTES // 1024 // MIB,
            )
        )


def check_document_size(name: str, size: int) -> None:
    if size > DOCUMENT_BYTES:
        raise AuditError(
            say(
                "{file} is larger than {limit} MiB, the limit for a JSON document or a web page. "
                "Export it as CSV or JSON Lines, which have no limit.",
                file=name,
                limit=DOCUMENT_BYTES // MIB,
            )
        )


def too_many_sections(table: str) -> AuditError:
    return AuditError(
        say(
            "{table} changes its header more than {limit:,} times. Give it one header.",
            table=table,
            limit=SECTIONS,
        )
    )
