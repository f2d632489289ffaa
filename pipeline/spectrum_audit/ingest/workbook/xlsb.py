"""Binary workbooks. pyxlsb reads the records. Its sheet reader would drop formats and merges."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, cast

from pyxlsb import biff12
from pyxlsb.reader import BIFF12Reader
from pyxlsb.reader import RecordReader as Record

from spectrum_audit.errors import reason
from spectrum_audit.ingest.blob import damaged, reading
from spectrum_audit.ingest.table import Table
from spectrum_audit.ingest.workbook.number_formats import BUILT_IN, if_it_matters
from spectrum_audit.ingest.workbook.package import links
from spectrum_audit.ingest.workbook.sheet import (
    CellFrames,
    Outline,
    SheetCell,
    SheetTable,
    cell_frames,
    python_number_text,
)
from spectrum_audit.ingest.workbook.xml_parts import Part
from spectrum_audit.wording.sentences import say

# Records of [MS-XLSB] that pyxlsb has no name for.
_INLINE_STRING, _NUMBER_FORMAT, _RICH_STRING, _MERGED_RANGE = 0x06, 0x2C, 0x3E, 0x01B0
_HIDDEN_ROW = 0x10  # in the twelfth byte of a row's record
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def _records(part: Part) -> Iterator[tuple[int, Any]]:
    with reading(part.workbook), part.open() as stream:
        buffered = io.BufferedReader(cast(io.RawIOBase, stream))
        reader = BIFF12Reader(buffered)
        while (kind := reader.read_id()) is not None:
            size = reader.read_len() or 0
            part.check_element_size(size)
            if len(data := buffered.read(size)) < size:
                raise damaged(part.workbook, say("{part} ends in the middle of a record", part=part.path))
            yield kind, Record(data, "utf-16-le")


@contextmanager
def _understood(name: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, LookupError, AttributeError) as error:  # pyxlsb gives None for what a record lacks
        raise damaged(name, reason(error)) from error


def open_xlsb(workbook: Part) -> Iterator[Table]:
    related, name, from_1904 = links(workbook), workbook.workbook, False
    parts, tables = dict(related.values()), list[Table]()
    with _understood(name):
        items = _records(parts["sharedStrings"]) if "sharedStrings" in parts else ()
        strings = [_after(record, 1).read_string() for kind, record in items if kind == biff12.SI]
        formats = _formats(parts["styles"]) if "styles" in parts else {}
        for kind, record in _records(workbook):
            if kind == biff12.WORKBOOKPR:
                from_1904 = bool(record.read_int() & 1)
            elif kind == biff12.SHEET:
                state, link, title = (
                    record.read_int(),
                    related[_after(record, 4).read_string()],
                    record.read_string(),
                )
                if link.kind == "worksheet":
                    outline = replace(_outline(link.part), is_hidden=bool(state), from_1904=from_1904)
                    tables.append(
                        SheetTable(name, title, "xlsb", partial(_read, link.part, strings, formats), outline)
                    )
    yield from tables


def _after(record: Any, size: int) -> Any:
    record.skip(size)
    return record


def _formats(styles: Part) -> dict[int, str | None]:
    codes, formats = dict(BUILT_IN), dict[int, str | None]()
    for kind, record in _records(styles):
        if kind == _NUMBER_FORMAT:
            number = record.read_short()
            codes[number] = record.read_string()
        elif kind == biff12.CELLXFS:  # those before it belong to named styles
            formats.clear()
        elif kind == biff12.XF:
            formats[len(formats)] = if_it_matters(codes.get(_after(record, 2).read_short()))
        elif kind == biff12.CELLXFS_END:
            break
    return formats


def _outline(sheet: Part) -> Outline:
    outline, is_whole = Outline(), False
    for kind, record in _records(sheet):
        is_whole |= kind == biff12.SHEETDATA_END
        if kind == _MERGED_RANGE:
            outline.merges.append((record.read_int() + 1, record.read_int() + 1, record.read_int()))
        elif kind == biff12.ROW:
            row = record.read_int() + 1
            outline.hidden_rows += [row] * bool(_after(record, 7).read_byte() & _HIDDEN_ROW)
    if not is_whole:
        raise damaged(sheet.workbook, say("{part} ends in the middle of a record", part=sheet.path))
    return outline


def _read(sheet: Part, strings: Sequence[str], formats: Mapping[int, str | None], size: int) -> CellFrames:
    readers: dict[int, Callable[[Any], str | float]] = {
        biff12.NUM: Record.read_float,
        biff12.STRING: lambda record: strings[record.read_int()],
        _RICH_STRING: lambda record: _after(record, 1).read_string(),
        **dict.fromkeys((biff12.FLOAT, biff12.FORMULA_FLOAT), Record.read_double),
        **dict.fromkeys((_INLINE_STRING, biff12.FORMULA_STRING), Record.read_string),
        **dict.fromkeys((biff12.BOOL, biff12.FORMULA_BOOL), lambda r: "TRUE" if r.read_byte() else "FALSE"),
        **dict.fromkeys(
            (biff12.BOOLERR, biff12.FORMULA_BOOLERR), lambda r: _ERRORS.get(r.read_byte(), "#ERROR")
        ),
    }

    def rows() -> Iterator[list[SheetCell]]:
        number, cells = 0, list[SheetCell]()
        for kind, record in _records(sheet):
            if kind == biff12.ROW:
                yield cells
                number, cells = record.read_int() + 1, []
            elif kind in readers:
                position, style, value = (
                    record.read_int(),
                    record.read_int() & 0xFFFFFF,
                    readers[kind](record),
                )
                text = value if isinstance(value, str) else python_number_text(value)
                cells.append((number, position, text, not isinstance(value, str), formats.get(style)))
        yield cells

    with _understood(sheet.workbook):
        yield from cell_frames(rows(), size)
