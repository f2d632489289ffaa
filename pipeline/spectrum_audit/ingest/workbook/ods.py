"""OpenDocument spreadsheets."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import starmap
from xml.etree.ElementTree import Element

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.table import Table, python_number_text
from spectrum_audit.ingest.workbook.ods_styles import STYLE_ELEMENTS, Styles
from spectrum_audit.ingest.workbook.rich_text import Font, marked
from spectrum_audit.ingest.workbook.sheet import CellFrames, Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.ingest.workbook.xml_parts import Part, attributes, children, local
from spectrum_audit.wording.sentences import say

_MOST_ROWS = 1 << 24  # LibreOffice's largest sheet
_MOST_REPEATED_CELLS = 20_000_000


def is_ods(archive: zipfile.ZipFile) -> bool:
    names = set(archive.namelist())
    return "mimetype" in names and not names.isdisjoint(("content.xml", "encrypted-package"))


def open_ods(archive: zipfile.ZipFile, name: str) -> Iterator[Table]:
    if "META-INF/manifest.xml" in archive.namelist():
        for _ in Part(archive, "META-INF/manifest.xml", name).elements("encryption-data"):
            raise AuditError(
                say(
                    "{file} is an encrypted ods workbook: it has a password. Save a copy without one.",
                    file=name,
                )
            )
    content = Part(archive, "content.xml", name)
    styles = Styles()
    if "styles.xml" in archive.namelist():
        for element in Part(archive, "styles.xml", name).elements(*STYLE_ELEMENTS):
            styles.add(element)
    with _understood(name):
        sheets = _outlines(content, styles)
    for index, (sheet, outline) in enumerate(sheets):
        yield SheetTable(name, sheet, "ods", partial(_read, content, index, styles), outline)


@contextmanager
def _understood(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise damaged(name, reason(error)) from error


def _outlines(content: Part, styles: Styles) -> list[tuple[str, Outline]]:
    """Each sheet's name and outline. The styles that it meets are added to `styles`."""
    sheets: list[tuple[str, Outline]] = []
    number = 1
    for element in content.elements("table-row", *STYLE_ELEMENTS, starts=("table",)):
        stored = attributes(element)
        if local(element.tag) == "table":
            outline = Outline(is_hidden=stored.get("style-name") in styles.hidden_sheets)
            sheets.append((stored.get("name", f"Sheet{len(sheets) + 1}"), outline))
            number = 1
        elif local(element.tag) != "table-row":
            styles.add(element)
        elif sheets:
            outline = sheets[-1][1]
            repeats = int(stored.get("number-rows-repeated", 1))
            for position, _, cell in _place(element):
                if (span := int(attributes(cell).get("number-rows-spanned", 1))) > 1:
                    outline.merges.append((number, number + span - 1, position))
            if stored.get("visibility", "visible") != "visible" and any(map(len, element)):
                outline.hidden_rows += range(number, min(number + repeats, _MOST_ROWS))
            number += repeats
    return sheets


def _read(content: Part, sheet_index: int, styles: Styles, size: int) -> CellFrames:
    with _understood(content.workbook):
        yield from cell_frames(_rows(content, sheet_index, styles), size)


def _rows(content: Part, sheet_index: int, styles: Styles) -> Iterator[list[SheetCell]]:
    current = -1
    number = 1
    column_styles: list[str] = []
    with closing(content.elements("table-row", "table-column", starts=("table",))) as elements:
        for element in elements:
            name = local(element.tag)
            stored = attributes(element)
            current += name == "table"
            if current > sheet_index:
                return
            if current == sheet_index and name == "table-column" and len(column_styles) < limits.COLUMNS:
                repeats = min(int(stored.get("number-columns-repeated", 1)), limits.COLUMNS)
                column_styles += [stored.get("default-cell-style-name", "")] * repeats
            elif current == sheet_index and name == "table-row":
                repeats = int(stored.get("number-rows-repeated", 1))
                cells = list(_cells(element, styles, column_styles, content.workbook))
                if cells and (
                    number + repeats - 1 > _MOST_ROWS or len(cells) * repeats > _MOST_REPEATED_CELLS
                ):
                    raise AuditError(
                        say(
                            "{file} repeats row {row:,} {count:,} times, past the limit for a sheet. "
                            "Remove the repeats, or export the register as CSV.",
                            file=content.workbook,
                            row=number,
                            count=repeats,
                        )
                    )
                for row in range(number, number + repeats) if cells else ():
                    yield [(row, *cell) for cell in cells]
                number += repeats


def _place(row: Element) -> Iterator[tuple[int, int, Element]]:
    """Each cell that shows, with its first position and the one after its last repeat."""
    end = 0
    for cell in row:
        start = end
        end = end + int(attributes(cell).get("number-columns-repeated", 1))
        if local(cell.tag) == "table-cell":
            yield start, end, cell


def _cells(
    row: Element, styles: Styles, column_styles: Sequence[str], workbook: str
) -> Iterator[tuple[int, str, bool, str | None]]:
    for start, end, cell in _place(row):
        stored = attributes(cell)
        font = styles.font_of(stored.get("style-name") or "".join(column_styles[start : start + 1]), Font())
        runs = [run for p in children(cell, "p") for run in (("\n", Font()), *_runs(p, font, styles))][1:]
        shown = "".join(text for text, _ in runs)
        kind = stored.get("value-type")
        text = shown or stored.get("string-value", "")
        fallback = None
        if is_number := kind in ("float", "percentage", "currency") and "value" in stored:
            text = (
                shown
                if shown.isdigit() and float(shown) == float(stored["value"])
                else python_number_text(float(stored["value"]))
            )
            fallback = "0%" if kind == "percentage" else None
        elif kind == "date":
            text = stored.get("date-value", shown)[:10]
        elif not shown and "formula" in stored and kind is None:
            text = "=" + stored["formula"].partition("=")[2]
        text = "".join(starmap(marked, runs)) if text == shown else marked(text, font)
        if text:
            limits.check_columns(workbook, end)
            for at in range(start, end):
                style = stored.get("style-name") or "".join(column_styles[at : at + 1])
                yield at, text, is_number, styles.format_of(style) or fallback


def _runs(element: Element, outer: Font, styles: Styles) -> Iterator[tuple[str, Font]]:
    font = styles.font_of(attributes(element).get("style-name", ""), outer)
    yield {"s": " ", "tab": "\t", "line-break": "\n"}.get(local(element.tag), element.text or ""), font
    for child in element:
        yield from _runs(child, font, styles)
        yield child.tail or "", font
