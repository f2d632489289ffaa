"""Excel 97-2003 workbooks, through xlrd, which tells an error cell from an empty one."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.workbook.sheet import (
    CellFrames,
    SheetCell,
    SheetTable,
    cell_frames,
    python_number_text,
)
from spectrum_audit.ingest.workbook.xlsx_styles import date_text

if TYPE_CHECKING:
    from xlrd.sheet import Sheet


def open_xls(path: Path, name: str) -> Iterator[Table | Skipped]:
    import xlrd  # seldom needed

    data = path.read_bytes()
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        yield Skipped(name, "is a Word document. Export the register as CSV or xlsx")
        return
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # xlrd fails in many ways on damaged files
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise AuditError(f"{name} has a password. Save a copy without one.") from error
        raise damaged(name, reason(error)) from error
    for sheet in book.sheets():
        yield SheetTable(name, sheet.name, "xls", partial(_read, sheet, bool(book.datemode)))


def _read(sheet: "Sheet", from_1904: bool, size: int) -> CellFrames:
    return cell_frames((list(_cells(sheet, index, from_1904)) for index in range(sheet.nrows)), size)


def _cells(sheet: "Sheet", index: int, from_1904: bool) -> Iterator[SheetCell]:
    import xlrd

    for position, cell in enumerate(sheet.row(index)):
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER:
                text = python_number_text(float(cell.value))
            case xlrd.XL_CELL_DATE:
                text = date_text(float(cell.value), from_1904)
            case xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(int(cell.value), "#ERROR")
            case xlrd.XL_CELL_BOOLEAN:
                text = "TRUE" if cell.value else "FALSE"
            case _:
                text = str(cell.value).encode("utf-8", "replace").decode()
        yield index + 1, position, text, cell.ctype == xlrd.XL_CELL_NUMBER
