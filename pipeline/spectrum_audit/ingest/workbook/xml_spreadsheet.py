"""Excel's XML Spreadsheet 2003, which many web applications save as `.xls`."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from xml.etree.ElementTree import Element, ParseError, fromstring

from spectrum_audit.errors import reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged, whole_document
from spectrum_audit.ingest.table import Table, python_number_text
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.workbook.number_formats import DATE, if_it_matters
from spectrum_audit.ingest.workbook.rich_text import Font, marked
from spectrum_audit.ingest.workbook.sheet import Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.ingest.workbook.xml_parts import attributes, children, local
from spectrum_audit.wording.sentences import say

_Style = tuple[str | None, Font]  # the number format, and the font
_NAMED_FORMATS = {
    "Percent": "0%",
    **dict.fromkeys(("General Date", "Short Date", "Medium Date", "Long Date"), DATE),
}
_DECLARATION = re.compile(r"""\s*<\?xml(?:[^>]*?encoding=["']([\w-]+))?[^>]*>""")


def is_xml_spreadsheet(start: str) -> bool:
    prologue = r"(?s)\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+"
    return bool(re.match(prologue + r"<(?:\w+:)?Workbook\b[^>]*microsoft-com:office:spreadsheet", start))


def open_xml_spreadsheet(blob: Blob) -> Iterator[Table]:
    # A document type cannot follow the root's start, so there are no entities to expand.
    decoder = Decoder(blob, None, ())
    data = whole_document(blob.name, decoder.chunks(limits.MIB))
    declared = _DECLARATION.match(data[:1000].decode("latin-1"))
    decoder.take_label(declared and declared[1])
    try:
        book = fromstring(decoder.to_utf8(data[declared.end() if declared else 0 :]))
        styles = _styles(book)
        for sheet in children(book, "Worksheet"):
            options = (
                part for found in children(sheet, "WorksheetOptions") for part in children(found, "Visible")
            )
            outline = Outline(is_hidden=any("Hidden" in (part.text or "") for part in options))
            rows = [
                row for table in children(sheet, "Table") for row in _rows(table, styles, outline, blob.name)
            ]
            name = attributes(sheet).get("Name") or say("Sheet")
            yield SheetTable(blob.name, name, "xml-spreadsheet", partial(cell_frames, rows), outline)
    except (ParseError, ValueError, RecursionError) as error:
        raise damaged(blob.name, reason(error)) from error


def _styles(book: Element) -> dict[str, _Style]:
    styles: dict[str, _Style] = {}
    for style in (style for found in children(book, "Styles") for style in found):
        code, font = styles.get(attributes(style).get("Parent", ""), (None, Font()))
        for stored in map(attributes, children(style, "NumberFormat")):
            name = stored.get("Format", "")
            # The other named formats, such as Fixed and Standard, change nothing that matters.
            code = _NAMED_FORMATS.get(name) or (
                None if re.fullmatch("[A-Z][a-z][A-Za-z /]+", name) else if_it_matters(name)
            )
        for stored in map(attributes, children(style, "Font")):
            font = Font(stored.get("StrikeThrough") == "1", stored.get("VerticalAlign") == "Superscript")
        styles[attributes(style).get("ID", "")] = code, font
    return styles


def _rows(
    table: Element, styles: Mapping[str, _Style], outline: Outline, name: str
) -> Iterator[list[SheetCell]]:
    number = 0
    for row in children(table, "Row"):
        of_row = attributes(row)
        column = 0
        cells = list[SheetCell]()
        number = int(of_row.get("Index", number + 1))
        if of_row.get("Hidden") == "1":
            outline.hidden_rows.append(number)
        for cell in children(row, "Cell"):
            stored = attributes(cell)
            limits.check_columns(name, column := int(stored.get("Index", column + 1)))
            code, font = styles.get(stored.get("StyleID") or of_row.get("StyleID", ""), (None, Font()))
            if down := int(stored.get("MergeDown", 0)):
                outline.merges.append((number, number + down, column - 1))
            text, is_number = _value(next(children(cell, "Data"), None), font)
            cells.append(
                (
                    number,
                    column - 1,
                    text if text or len(cell) else stored.get("Formula", ""),
                    is_number,
                    code,
                )
            )
            column += int(stored.get("MergeAcross", 0))
        number += int(of_row.get("Span", 0))
        yield cells


def _value(data: Element | None, font: Font) -> tuple[str, bool]:
    """The text, and whether it is a number."""
    if data is None:
        return "", False
    kind = attributes(data).get("Type")
    text = (data.text or "").strip()
    if kind == "Number" and re.fullmatch(r"-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?", text):
        return marked(text if text.isdecimal() else python_number_text(float(text)), font), True
    if kind in ("DateTime", "Boolean"):
        return marked(text[:10] if kind == "DateTime" else "FALSE" if text == "0" else "TRUE", font), False
    return _runs(data, Font() if len(data) else font), False


def _runs(element: Element, outer: Font) -> str:
    font = Font(outer.is_struck or local(element.tag) == "S", outer.is_raised or local(element.tag) == "Sup")
    return marked(element.text or "", font) + "".join(
        _runs(c, font) + marked(c.tail or "", font) for c in element
    )
