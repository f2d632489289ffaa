"""The tables of a web page, which many systems export under the name of a workbook."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged, whole_document
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.unread import export_advice
from spectrum_audit.ingest.workbook.sheet import Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode

_CHARSET = re.compile(rb"(?i)<meta[^>]+charset=[\"']?([\w-]+)")


def open_html(blob: Blob, settings: Settings) -> Iterator[Table | Skipped]:
    from selectolax.lexbor import LexborHTMLParser  # seldom needed

    declared = _CHARSET.search(blob.start(4096))
    decoder = Decoder(blob, settings.encoding, ())
    with suppress(LookupError):
        decoder.encoding = decoder.encoding or (
            codecs.lookup(declared[1].decode()).name if declared else None
        )
    text = decoder.to_utf8(whole_document(blob.name, decoder.chunks(limits.MIB))).decode()
    if len(re.findall("(?i)<table", text)) > len(re.findall("(?i)</table", text)):
        raise damaged(blob.name, say("a table is never closed"))
    tables = LexborHTMLParser(re.sub(r"(?i)<br\b[^>]*>", "\u2028", text)).css("table")
    if not tables:
        yield Skipped(blob.name, say("is a web page with no table"), remedy=export_advice())
    for number, table in enumerate(tables, 1):
        if len(table.css("table")) == 1:  # one that holds others only arranges the page
            outline = Outline()
            rows = list(_rows(table, outline, blob.name))
            yield SheetTable(blob.name, f"Table {number}", "html", partial(cell_frames, rows), outline)


def _span(cell: "LexborNode", name: str) -> int:
    text = (cell.attributes.get(name) or "").strip()
    return max(int(text), 1) if text.isascii() and text.isdigit() and len(text) < 8 else 1


def _rows(table: "LexborNode", outline: Outline, name: str) -> Iterator[list[SheetCell]]:
    taken_until: dict[int, int] = {}  # by position, the last row of the cell that spans down into it
    for number, row in enumerate(table.css("tr"), 1):
        if re.search(r"display:\s*none", row.attributes.get("style") or "") or "hidden" in row.attributes:
            outline.hidden_rows.append(number)
        position, cells = 0, list[SheetCell]()
        for cell in row.css("td, th"):
            while taken_until.get(position, 0) >= number:
                position += 1
            bottom, right = number + _span(cell, "rowspan") - 1, position + _span(cell, "colspan")
            limits.check_columns(name, right)
            if bottom > number:
                outline.merges.append((number, bottom, position))
                taken_until |= dict.fromkeys(range(position, right), bottom)
            text = re.sub("[ \t\r\n\xa0]+", " ", cell.text()).replace("\u2028", "\n").strip()
            cells.append((number, position, text, False, None))
            position = right
        yield cells
