"""Binary workbooks. pyxlsb reads the records. Its sheet reader would drop formats and merges."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

from pyxlsb import biff12
from pyxlsb.reader import BIFF12Reader
from pyxlsb.reader import RecordReader as Record

from spectrum_audit.ingest.blob import damaged, damaged_on, reading
from spectrum_audit.ingest.table import Table, python_number_text
from spectrum_audit.ingest.workbook.number_formats import BUILT_IN, if_it_matters
from spectrum_audit.ingest.workbook.package import links
from spectrum_audit.ingest.workbook.rich_text import Font, in_runs
from spectrum_audit.ingest.workbook.sheet import CellFrames, Outline, SheetCell, SheetTable, cell_frames
from spectrum_audit.ingest.workbook.xml_parts import Part
from spectrum_audit.wording.sentences import say

# Records of [MS-XLSB] that pyxlsb has no name for.
_INLINE_STRING = 0x06
_NUMBER_FORMAT = 0x2C
_RICH_STRING = 0x3E
_MERGED_RANGE = 0x01B0
_FONT = 0x2B
# SheetJS writes a cell that follows another with no column. Each is numbered 11 above its full form.
_SHORT_CELLS = range(0x0C, 0x13)
_HIDDEN_ROW = 0x10  # in the twelfth byte of a row's record
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_CUT_SHORT = (TypeError, LookupError, AttributeError)  # pyxlsb gives None for what a record lacks

_Rich = tuple[str, list[tuple[int, int]]]  # a text, and where each further font starts


@dataclass
class _Styles:
    fonts: dict[int, Font] = field(default_factory=dict)
    cells: dict[int, tuple[str | None, Font]] = field(default_factory=dict)  # the number format, and the font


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


def open_xlsb(workbook: Part) -> Iterator[Table]:
    related = links(workbook)
    name = workbook.workbook
    from_1904 = False
    parts = dict(related.values())
    tables = list[Table]()
    with damaged_on(name, *_CUT_SHORT):
        items = _records(parts["sharedStrings"]) if "sharedStrings" in parts else ()
        strings = [_rich_string(record) for kind, record in items if kind == biff12.SI]
        styles = _styles(parts["styles"]) if "styles" in parts else _Styles()
        for kind, record in _records(workbook):
            if kind == biff12.WORKBOOKPR:
                from_1904 = bool(record.read_int() & 1)
            elif kind == biff12.SHEET:
                state = record.read_int()
                link = related[_after(record, 4).read_string()]
                title = record.read_string()
                if link.kind == "worksheet":
                    outline = replace(_outline(link.part), is_hidden=bool(state), from_1904=from_1904)
                    tables.append(
                        SheetTable(name, title, "xlsb", partial(_read, link.part, strings, styles), outline)
                    )
    yield from tables


def _after(record: Any, size: int) -> Any:
    record.skip(size)
    return record


def _rich_string(record: Any) -> _Rich:
    has_runs = record.read_byte() & 1
    text = record.read_string()
    count = record.read_int() if has_runs else 0
    return text, [(record.read_short(), record.read_short()) for _ in range(min(count, len(text)))]


def _styles(part: Part) -> _Styles:
    codes = dict(BUILT_IN)
    styles = _Styles()
    for kind, record in _records(part):
        if kind == _NUMBER_FORMAT:
            number = record.read_short()
            codes[number] = record.read_string()
        elif kind == _FONT:
            flags = _after(record, 2).read_short()
            script = _after(record, 2).read_short()
            styles.fonts[len(styles.fonts)] = Font(bool(flags & 8), script == 1)
        elif kind == biff12.CELLXFS:  # those before it belong to named styles
            styles.cells.clear()
        elif kind == biff12.XF:
            code = if_it_matters(codes.get(_after(record, 2).read_short()))
            styles.cells[len(styles.cells)] = code, styles.fonts.get(record.read_short(), Font())
        elif kind == biff12.CELLXFS_END:
            break
    return styles


def _outline(sheet: Part) -> Outline:
    outline = Outline()
    is_whole = False
    for kind, record in _records(sheet):
        is_whole |= kind == biff12.SHEETDATA_END
        if kind == _MERGED_RANGE:
            outline.merges.append((record.read_int() + 1, record.read_int() + 1, record.read_int()))
        elif kind == biff12.ROW:
            row = record.read_int() + 1
            if _after(record, 7).read_byte() & _HIDDEN_ROW:
                outline.hidden_rows.append(row)
    if not is_whole:
        raise damaged(sheet.workbook, say("{part} ends in the middle of a record", part=sheet.path))
    return outline


def _read(sheet: Part, strings: Sequence[_Rich], styles: _Styles, size: int) -> CellFrames:
    readers: dict[int, Callable[[Any], str | float | _Rich]] = {
        biff12.NUM: Record.read_float,
        biff12.STRING: lambda record: strings[record.read_int()],
        _RICH_STRING: _rich_string,
        **dict.fromkeys((biff12.FLOAT, biff12.FORMULA_FLOAT), Record.read_double),
        **dict.fromkeys((_INLINE_STRING, biff12.FORMULA_STRING), Record.read_string),
        **dict.fromkeys((biff12.BOOL, biff12.FORMULA_BOOL), lambda r: "TRUE" if r.read_byte() else "FALSE"),
        **dict.fromkeys(
            (biff12.BOOLERR, biff12.FORMULA_BOOLERR), lambda r: _ERRORS.get(r.read_byte(), "#ERROR")
        ),
    }

    def rows() -> Iterator[list[SheetCell]]:
        number = 0
        position = -1
        cells = list[SheetCell]()
        for kind, record in _records(sheet):
            is_short = kind in _SHORT_CELLS
            full = kind - 11 if is_short else kind
            if kind == biff12.ROW:
                yield cells
                number = record.read_int() + 1
                position = -1
                cells = []
            elif full in readers or full == biff12.BLANK:
                position = position + 1 if is_short else record.read_int()
                code, font = styles.cells.get(record.read_int() & 0xFFFFFF, (None, Font()))
                value = readers[full](record) if full in readers else ""
                is_number = not isinstance(value, str | tuple)
                text, runs = (
                    value
                    if isinstance(value, tuple)
                    else (value if isinstance(value, str) else python_number_text(value), [])
                )
                fonts = ((start, styles.fonts.get(index, Font())) for start, index in runs)
                cells.append((number, position, in_runs(text, fonts, font), is_number, code))
        yield cells

    with damaged_on(sheet.workbook, *_CUT_SHORT):
        yield from cell_frames(rows(), size)
