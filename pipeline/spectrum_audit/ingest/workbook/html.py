"""The tables of a web page as a browser shows them. Many systems export one under the name of a workbook."""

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
from spectrum_audit.ingest.workbook.rich_text import Font, marked
from spectrum_audit.ingest.workbook.sheet import Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_CHARSET = re.compile(rb"(?i)<meta[^>]+charset ?= ?[\"']?([\w-]+)")
_BLOCK = re.compile("p|div|br|hr|li|[uod]l|d[dt]|h[1-6]|pre|blockquote|address|section|center|table|tr")
# For each look, the elements that have it by nature, and the declaration that gives it to others.
_HIDDEN = (
    "script, style, template, noscript, rt, rp, [hidden]",
    r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)",
)
_STRUCK = "s, strike, del", r"text-decoration[\w-]*\s*:[^;]*line-through"
_RAISED = "sup", r"vertical-align\s*:\s*super"
_MOST_COLUMNS_SPANNED = 1000  # as in the HTML standard


def open_html(blob: Blob, settings: Settings) -> Iterator[Table | Skipped]:
    from selectolax.lexbor import LexborHTMLParser  # seldom needed

    declared, decoder = _CHARSET.search(blob.start(4096)), Decoder(blob, settings.encoding, ())
    decoder.take_label(declared[1].decode() if declared else None)
    text = decoder.to_utf8(whole_document(blob.name, decoder.chunks(limits.MIB))).decode()
    markup = re.sub(r"(?is)<!--.*?(?:-->|\Z)|<script\b.*?(?:</script|\Z)", "", text).lower()
    if markup.count("<table") > markup.count("</table"):
        raise damaged(blob.name, say("a table is never closed"))
    page = _Page(LexborHTMLParser(text if "<table" in markup or "<tr" not in markup else f"<table>{text}"))
    if not page.tables:
        yield Skipped(blob.name, say("is a web page with no table"), remedy=export_advice())
    for number, table in page.tables.items():
        outline = Outline(is_hidden=any(node.mem_id in page.hidden for node in _lineage(table)))
        rows = list(page.rows(table, outline, blob.name))
        yield SheetTable(blob.name, f"Table {number}", "html", partial(cell_frames, rows), outline)


def _lineage(node: "LexborNode | None") -> Iterator["LexborNode"]:
    while node is not None:
        yield node
        node = node.parent


def _parts(node: "LexborNode", *tags: str) -> list["LexborNode"]:
    return [child for child in node.iter() if child.tag in tags]


def _groups(table: "LexborNode") -> list[list["LexborNode"]]:
    """Its rows, by their groups. The head is shown first and the foot last, wherever they are written."""
    return [_parts(group, "tr") for tag in ("thead", "tbody", "tfoot") for group in _parts(table, tag)]


def _is_grid(table: "LexborNode") -> bool:
    return sum(len(_parts(row, "td", "th")) > 1 for group in _groups(table) for row in group) > 1


def _span(cell: "LexborNode", name: str) -> int:
    digits = re.match(r"\s*\+?([0-9]{1,7})", cell.attributes.get(name) or "")
    return int(digits[1]) if digits else 1


class _Page:
    def __init__(self, page: "LexborHTMLParser") -> None:
        self._page = page
        self.hidden, self._struck, self._raised = (
            self._with_look(*look) for look in (_HIDDEN, _STRUCK, _RAISED)
        )
        # A small table within a cell of a real one only arranges that cell's text.
        self.tables = {
            number: table
            for number, table in enumerate(page.css("table"), 1)
            if (outer := next((node for node in _lineage(table.parent) if node.tag == "table"), None)) is None
            or not _is_grid(outer)
            or _is_grid(table)
            or table.css_first("th")
            if len(table.css("table")) == 1 or _is_grid(table)
        }
        self._apart = {table.mem_id for table in self.tables.values()}

    def _with_look(self, by_nature: str, declaration: str) -> set[int]:
        sheet = " ".join(
            node.text() for node in self._page.css("style") if node.attributes.get("media") != "print"
        )
        # What holds only in print, or on a narrow screen, is left out.
        sheet = re.sub(r"(?s)/\*.*?\*/|<!--|-->|@[^{}]*+\{(?:[^{}]*+\{[^{}]*+\})*+[^{}]*+\}", "", sheet)
        rules = (rule.partition("{") for rule in sheet.split("}"))
        nodes = [
            n
            for n in self._page.css("[style]")
            if re.search(declaration, (n.attributes["style"] or "").lower())
        ]
        for selector in (
            by_nature,
            *(selector for selector, _, body in rules if re.search(declaration, body.lower())),
        ):
            with suppress(Exception):  # a selector that the parser does not know
                nodes += self._page.css(selector.strip())
        return {node.mem_id for node in nodes}

    def _font(self, node: "LexborNode", outer: Font) -> Font:
        return Font(
            outer.is_struck or node.mem_id in self._struck, outer.is_raised or node.mem_id in self._raised
        )

    def _text(self, cell: "LexborNode", outer: Font) -> str:
        pieces: list[str] = []
        waiting: list[tuple[LexborNode, Font] | str] = [(cell, outer)]
        while waiting:
            if isinstance(item := waiting.pop(), str):
                pieces.append(item)
                continue
            node, font = item
            if node.tag == "-text":
                text = re.sub("[ \t\r\n\xa0]+", " ", node.text_content or "")
                pieces.append(marked(text, font) if text.strip() else text)
            elif node.mem_id not in self.hidden and node.mem_id not in self._apart:
                gap = "\n" if _BLOCK.fullmatch(node.tag or "") else " " * (node.tag in ("td", "th"))
                inner = [(child, self._font(node, font)) for child in node.iter(include_text=True)]
                waiting += [gap, *reversed(inner), gap]
        return re.sub(r"\s*\n\s*", "\n", re.sub(" +", " ", "".join(pieces))).strip()

    def rows(self, table: "LexborNode", outline: Outline, name: str) -> Iterator[list[SheetCell]]:
        yield [(0, 0, self._text(caption, Font()), False, None) for caption in _parts(table, "caption")[:1]]
        number = 0
        for group in _groups(table):
            last = number + len(group)
            taken_until: dict[int, int] = {}  # by position, the last row of the cell that spans down into it
            for row in group:
                number += 1
                outline.hidden_rows += [number] * (row.mem_id in self.hidden)
                position, cells = 0, list[SheetCell]()
                for cell in _parts(row, "td", "th"):
                    while taken_until.get(position, 0) >= number:
                        position += 1
                    # A span ends with its group of rows, and one of 0 reaches that end.
                    bottom = min(number + (_span(cell, "rowspan") or len(group)) - 1, last)
                    right = position + min(_span(cell, "colspan") or 1, _MOST_COLUMNS_SPANNED)
                    limits.check_columns(name, right)
                    if cell.mem_id in self.hidden and "visibility" not in (
                        cell.attributes.get("style") or ""
                    ):
                        continue  # it takes no place
                    if bottom > number:
                        outline.merges.append((number, bottom, position))
                        taken_until |= dict.fromkeys(range(position, right), bottom)
                    cells.append((number, position, self._text(cell, self._font(row, Font())), False, None))
                    position = right
                yield cells
