"""The tables of a web page as a browser shows them. Many systems export one under the name of a workbook."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged, whole_document
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.unread import export_advice
from spectrum_audit.ingest.workbook.html_looks import RAISED, STRUCK, hidden_nodes, nodes_with
from spectrum_audit.ingest.workbook.rich_text import Font, marked
from spectrum_audit.ingest.workbook.sheet import Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_CHARSET = re.compile(rb"(?i)<meta[^>]+charset ?= ?[\"']?([\w-]+)")
_BLOCK = re.compile("p|div|br|hr|li|[uod]l|d[dt]|h[1-6]|pre|blockquote|address|section|center|table|tr")
_BY_EXCEL = re.compile(
    r"""(?i)content=["']?(?:Excel\.Sheet|Microsoft Excel)|schemas-microsoft-com:office:excel"""
)
_NEVER_SHOWN = ("script", "style", "template", "noscript", "rt", "rp")
_MOST_COLUMNS_SPANNED = 1000  # as in the HTML standard


def open_html(blob: Blob, settings: Settings) -> Iterator[Table | Skipped]:
    from selectolax.lexbor import LexborHTMLParser  # seldom needed

    declared = _CHARSET.search(blob.start(4096))
    decoder = Decoder(blob, settings.encoding, ())
    decoder.take_label(declared[1].decode() if declared else None)
    text = decoder.to_utf8(whole_document(blob.name, decoder.chunks(limits.MIB))).decode()
    markup = re.sub(r"(?is)<!--.*?(?:-->|\Z)|<script\b.*?(?:</script|\Z)", "", text).lower()
    if markup.count("<table") > markup.count("</table"):
        raise damaged(blob.name, say("a table is never closed"))
    is_fragment = "<tr" in markup and "<table" not in markup
    page = _Page(LexborHTMLParser(f"<table>{text}" if is_fragment else text), bool(_BY_EXCEL.search(text)))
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


def _gap_around(tag: str) -> str:
    if _BLOCK.fullmatch(tag):
        return "\n"
    return " " if tag in ("td", "th") else ""


def _span(cell: "LexborNode", name: str) -> int:
    digits = re.match(r"\s*\+?([0-9]{1,7})", cell.attributes.get(name) or "")
    return int(digits[1]) if digits else 1


def _width(cells: Iterable["LexborNode"]) -> int:
    return sum(_span(cell, "colspan") or 1 for cell in cells)


class _Cell(NamedTuple):
    row: int
    position: int
    shown: str
    whole: str  # with what is hidden in it


def _without_losing_columns(rows: Sequence[Sequence[_Cell]]) -> Iterator[list[SheetCell]]:
    """Each cell as it is shown.

    A column that shows nothing under its header is read whole, as in a workbook.
    """
    showing = {cell.position for row in rows[1:] for cell in row if cell.shown}
    for row in rows:
        yield [
            (cell.row, cell.position, cell.shown if cell.position in showing else cell.whole, False, None)
            for cell in row
        ]


class _Page:
    def __init__(self, page: "LexborHTMLParser", is_by_excel: bool) -> None:
        self.hidden = hidden_nodes(page)
        if is_by_excel:  # it puts the end of a text that its cell clips into a hidden span
            self.hidden -= {node.mem_id for node in page.css("td span")}
        self._struck = nodes_with(page, STRUCK)
        self._raised = nodes_with(page, RAISED)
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

    def _font(self, node: "LexborNode", outer: Font) -> Font:
        return Font(
            outer.is_struck or node.mem_id in self._struck, outer.is_raised or node.mem_id in self._raised
        )

    def _text(self, cell: "LexborNode", outer: Font, hidden: Collection[int]) -> str:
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
            elif (
                node.tag not in _NEVER_SHOWN and node.mem_id not in hidden and node.mem_id not in self._apart
            ):
                gap = _gap_around(node.tag or "")
                inner = [(child, self._font(node, font)) for child in node.iter(include_text=True)]
                waiting += [gap, *reversed(inner), gap]
        return re.sub(r"\s*\n\s*", "\n", re.sub(" +", " ", "".join(pieces))).strip()

    def rows(self, table: "LexborNode", outline: Outline, name: str) -> Iterator[list[SheetCell]]:
        """The caption as row 0, and then the table's rows. Their merges go into the outline."""
        for caption in _parts(table, "caption")[:1]:
            yield [(0, 0, self._text(caption, Font(), self.hidden), False, None)]
        yield from _without_losing_columns(list(self._placed_cells(table, outline, name)))

    def _cells_with_a_place(self, row: "LexborNode", width: int) -> list["LexborNode"]:
        """A row's cells. A hidden one keeps its place, unless the row has no room for it."""
        cells = _parts(row, "td", "th")
        shown = [cell for cell in cells if cell.mem_id not in self.hidden]
        return shown if len(shown) < len(cells) and _width(shown) == width else cells

    def _placed_cells(self, table: "LexborNode", outline: Outline, name: str) -> Iterator[list[_Cell]]:
        groups = _groups(table)
        width = next((_width(_parts(group[0], "td", "th")) for group in groups if group), 0)
        number = 0
        for group in groups:
            last = number + len(group)
            taken_until: dict[int, int] = {}  # by position, the last row of the cell that spans down into it
            for row in group:
                number += 1
                if row.mem_id in self.hidden:
                    outline.hidden_rows.append(number)
                font = self._font(row, Font())
                position = 0
                cells = []
                for cell in self._cells_with_a_place(row, width):
                    while taken_until.get(position, 0) >= number:
                        position += 1
                    # A span ends with its group of rows, and one of 0 reaches that end.
                    bottom = min(number + (_span(cell, "rowspan") or len(group)) - 1, last)
                    right = position + min(_span(cell, "colspan") or 1, _MOST_COLUMNS_SPANNED)
                    limits.check_columns(name, right)
                    if bottom > number:
                        outline.merges.append((number, bottom, position))
                        taken_until |= dict.fromkeys(range(position, right), bottom)
                    shown = self._text(cell, font, self.hidden)
                    cells.append(_Cell(number, position, shown, shown or self._text(cell, font, ())))
                    position = right
                yield cells
