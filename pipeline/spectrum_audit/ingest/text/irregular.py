"""One record that polars cannot be trusted with: its cells, or what is wrong with it."""

import re
from typing import NamedTuple

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.limits import too_long
from spectrum_audit.ingest.table import Scan
from spectrum_audit.ingest.text.splitting import Dialect
from spectrum_audit.wording.sentences import say, say_count, sentences

NUL_RUN = "\0" * 64  # longer than padding: a crash or a bad copy overwrote something


class Split(NamedTuple):
    cells: list[str | None]
    damage: str | None
    has_only_surplus: bool
    has_stray_quote: bool


def split_record(text: str, dialect: Dialect, scan: Scan, *, is_unended: bool) -> Split:
    is_too_long = len(text.encode()) > limits.RECORD_BYTES
    cells = dialect.split(text[:1000] if is_too_long else text, scan.width)
    values = [cell.text for cell in cells]
    damage = None
    surplus = False
    counts = say_count(
        "{count} field where {expected:,} are expected",
        "{count} fields where {expected:,} are expected",
        len(cells),
        expected=scan.named_width,
    )
    if is_too_long:
        damage = sentences(
            too_long(),
            say("It is filled with NUL bytes: records may have been lost.") if NUL_RUN in text else "",
        )
    elif NUL_RUN in text or ("\0" in text and len(cells) != scan.width):
        damage = say_count(
            "The line holds {count} NUL byte; records may have been lost.",
            "The line holds {count} NUL bytes; records may have been lost.",
            text.count("\0"),
        )
    elif scan.record_type and values[0] != scan.record_type and text:
        damage = say("The line holds a designator but does not start with {kind}.", kind=scan.record_type)
    elif len(cells) > scan.width:
        damage = say(
            "The row has {fields}. A cell may hold a separator that is not in quotes.", fields=counts
        )
        surplus = scan.open_ended or not "".join(values[scan.width :]).strip()
    elif is_unended and len(cells) < scan.named_width:
        damage = say(
            "The file ends in the middle of this record: it has {fields}, and no line end.", fields=counts
        )
    elif is_unended and dialect.quoted and re.fullmatch('"[^"]+', text[cells[-1].start :]):
        damage = say("The file ends in the middle of this record, inside a quoted cell.")
    filled = [value or None for value in values[: scan.width]] + [None] * (scan.width - len(values))
    return Split(filled, damage, surplus, not damage and any(cell.has_stray_quote for cell in cells))
