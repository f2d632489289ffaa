"""Excel 97-2003 workbooks, through xlrd, which tells an error cell from an empty one."""

import io
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.table import Skipped, Table, python_number_text
from spectrum_audit.ingest.unread import export_advice
from spectrum_audit.ingest.workbook.number_formats import BUILT_IN, if_it_matters
from spectrum_audit.ingest.workbook.rich_text import Font, in_runs
from spectrum_audit.ingest.workbook.sheet import CellFrames, Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from xlrd.book import Book
    from xlrd.sheet import Sheet


def open_xls(path: Path, name: str) -> Iterator[Table | Skipped]:
    import xlrd  # seldom needed

    data = path.read_bytes()
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        yield Skipped(name, say("is a Word document"), remedy=export_advice())
        return
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
        )
    except Exception as error:  # xlrd fails in many ways on damaged files
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise AuditError(say("{file} has a password. Save a copy without one.", file=name)) from error
        raise damaged(name, reason(error)) from error
    codes = BUILT_IN | {key: f.format_str for key, f in book.format_map.items() if f.format_str}
    formats = {at: if_it_matters(codes.get(style.format_key)) for at, style in enumerate(book.xf_list)}
    for sheet in book.sheets():
        merges = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        hidden = [index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden]
        outline = Outline(merges, hidden, bool(sheet.visibility), bool(book.datemode))
        yield SheetTable(name, sheet.name, "xls", partial(_read, book, sheet, formats), outline)


def _read(book: "Book", sheet: "Sheet", formats: Mapping[int, str | None], size: int) -> CellFrames:
    return cell_frames((list(_cells(book, sheet, index, formats)) for index in range(sheet.nrows)), size)


def _cells(
    book: "Book", sheet: "Sheet", index: int, formats: Mapping[int, str | None]
) -> Iterator[SheetCell]:
    import xlrd

    for position, cell in enumerate(sheet.row(index)):
        is_number = cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
        match cell.ctype:
            case _ if is_number:
                text = python_number_text(float(cell.value))
            case xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(int(cell.value), "#ERROR")
            case xlrd.XL_CELL_BOOLEAN:
                text = "TRUE" if cell.value else "FALSE"
            case _:
                text = str(cell.value).encode("utf-8", "replace").decode()
        runs = sheet.rich_text_runlist_map.get((index, position), ())
        own = _font(book, book.xf_list[cell.xf_index or 0].font_index)
        text = in_runs(text, ((start, _font(book, font)) for start, font in runs), own)
        yield index + 1, position, text, is_number, formats.get(cell.xf_index or 0)


def _font(book: "Book", number: int) -> Font:
    fonts = book.font_list
    return (
        Font(bool(fonts[number].struck_out), fonts[number].escapement == 1) if number < len(fonts) else Font()
    )
