"""OpenDocument spreadsheets."""

import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from xml.etree.ElementTree import Element

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.table import Table
from spectrum_audit.ingest.workbook.sheet import (
    CellFrames,
    SheetCell,
    SheetTable,
    cell_frames,
    python_number_text,
)
from spectrum_audit.ingest.workbook.xml_parts import Part, attributes, children, local

_MOST_ROWS = 1 << 24  # LibreOffice's largest sheet
_MOST_REPEATED_CELLS = 20_000_000


def is_ods(archive: zipfile.ZipFile) -> bool:
    return {"content.xml", "mimetype"} <= set(archive.namelist())


def open_ods(archive: zipfile.ZipFile, name: str) -> Iterator[Table]:
    content = Part(archive, "content.xml", name)
    for index, table in enumerate(content.elements(starts=("table",))):
        sheet = attributes(table).get("name", f"Sheet{index + 1}")
        yield SheetTable(name, sheet, "ods", partial(_read, content, index))


def _read(content: Part, sheet_index: int, size: int) -> CellFrames:
    try:
        yield from cell_frames(_rows(content, sheet_index), size)
    except ValueError as error:
        raise damaged(content.workbook, reason(error)) from error


def _rows(content: Part, sheet_index: int) -> Iterator[list[SheetCell]]:
    current, number = -1, 1
    with closing(content.elements("table-row", starts=("table",))) as elements:
        for element in elements:
            if local(element.tag) == "table":
                current += 1
                if current > sheet_index:
                    return
            elif current == sheet_index:
                repeats = int(attributes(element).get("number-rows-repeated", 1))
                cells = list(_cells(element, content.workbook))
                if cells and (
                    number + repeats - 1 > _MOST_ROWS or len(cells) * repeats > _MOST_REPEATED_CELLS
                ):
                    raise AuditError(
                        f"{content.workbook} repeats row {number:,} {repeats:,} times, past the limit "
                        "for a sheet. Remove the repeats, or export the register as CSV."
                    )
                for row in range(number, number + repeats) if cells else ():
                    yield [(row, *cell) for cell in cells]
                number += repeats


def _cells(row: Element, workbook: str) -> Iterator[tuple[int, str, bool]]:
    position = 0
    for cell in row:
        stored = attributes(cell)
        repeats = int(stored.get("number-columns-repeated", 1))
        text = "\n".join(_text(paragraph) for paragraph in children(cell, "p"))
        is_number = stored.get("value-type") in ("float", "percentage", "currency") and "value" in stored
        if is_number and not text.isdigit():
            text = python_number_text(float(stored["value"]))
        elif is_number and float(text) != float(stored["value"]):
            text = stored["value"]  # shown rounded; otherwise the text keeps an id's leading zeros
        elif not text and "formula" in stored and "value-type" not in stored:
            text = "=" + stored["formula"].partition("=")[2]
        if text := text or stored.get("string-value", ""):
            limits.check_columns(workbook, position + repeats)
            yield from ((at, text, is_number) for at in range(position, position + repeats))
        position += repeats


def _text(element: Element) -> str:
    inner = {"s": " ", "tab": "\t", "line-break": "\n"}.get(local(element.tag), element.text or "")
    return inner + "".join(_text(child) + (child.tail or "") for child in element)
