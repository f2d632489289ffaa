"""xlsx and xlsm workbooks."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.table import Table, number_text
from spectrum_audit.ingest.workbook.number_formats import BUILT_IN, if_it_matters
from spectrum_audit.ingest.workbook.package import links
from spectrum_audit.ingest.workbook.rich_text import in_struck_cell
from spectrum_audit.ingest.workbook.sheet import CellFrames, Outline, SheetTable
from spectrum_audit.ingest.workbook.xlsx_cells import font_of, raw_cells, shared_strings
from spectrum_audit.ingest.workbook.xml_parts import Part, attributes, children, local
from spectrum_audit.threads import prefetch, threads
from spectrum_audit.wording.counts import column_position
from spectrum_audit.wording.sentences import say

# How Excel stores a character that XML cannot hold. Half of a surrogate pair is no character.
ESCAPE = "_x([0-9A-CEFa-cef][0-9A-Fa-f]{3}|[Dd][0-7][0-9A-Fa-f]{2})_"
OUTDATED = "0"  # as a `calcId`: the saved results are real ones, but are to be worked out again
_TRUE = ("1", "true")
_MERGE = re.compile(
    rb"""<(?:\w+:)?mergeCell [^<>]*?ref=["']\$?([A-Za-z]{1,3})\$?([0-9]{1,9}):\$?[A-Za-z]+\$?([0-9]{1,9})"""
)
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^<>]*? hidden=["'][1t])[^<>]*? r=["']([0-9]{1,9})""")


@dataclass
class _Book:
    strings: pl.Series
    formats: dict[str, str]  # by a cell's style, where the format matters
    struck: list[str]  # the styles whose font is struck through
    is_uncalculated: bool  # its writer could not calculate, and saved 0 for every formula


def open_xlsx(workbook: Part) -> Iterator[Table]:
    related = links(workbook)
    name = workbook.workbook
    parts = dict(related.values())
    sheets = []
    properties = dict[str, str]()
    for element in workbook.elements("workbookPr", "calcPr", "sheet"):
        if local(element.tag) == "sheet":
            sheets.append(attributes(element))
        else:
            properties |= element.attrib
    with threads(1) as thread:
        outlines = {
            link: thread.submit(_outline, part)
            for link, (kind, part) in related.items()
            if kind == "worksheet"
        }
        strings = (
            shared_strings(parts["sharedStrings"], limits.BLOCK_BYTES) if "sharedStrings" in parts else None
        )
    book = _Book(
        pl.Series(dtype=pl.String) if strings is None else _with_control_characters(strings),
        *(read_styles(parts["styles"]) if "styles" in parts else ({}, [])),
        properties.get("fullCalcOnLoad") in _TRUE and properties.get("calcId") != OUTDATED,
    )
    for sheet in sheets:
        if sheet.get("id") not in related:
            raise damaged(name, say("sheet '{name}' is missing", name=sheet.get("name")))
        kind, part = related[sheet["id"]]
        if kind == "worksheet":
            outline = outlines[sheet["id"]].result()
            outline.is_hidden = sheet.get("state", "visible") != "visible"
            outline.from_1904 = properties.get("date1904") in _TRUE
            yield SheetTable(name, sheet.get("name", ""), "xlsx", partial(_read, part, book), outline)


def read_styles(styles: Part) -> tuple[dict[str, str], list[str]]:
    """The number formats that matter, by style, and the styles that are struck through."""
    codes = {str(number): code for number, code in BUILT_IN.items()}
    formats = {}
    fonts = set[str]()
    struck = []
    for element in styles.elements("numFmts", "fonts", "cellXfs"):
        if local(element.tag) == "fonts":
            fonts = {str(index) for index, font in enumerate(element) if font_of(font).is_struck}
            continue
        if local(element.tag) == "numFmts":
            codes |= {f.get("numFmtId", ""): f.get("formatCode", "") for f in element}
            continue
        for index, style in enumerate(children(element, "xf")):
            if code := if_it_matters(codes.get(attributes(style).get("numFmtId", "0"))):
                formats[str(index)] = code
            if style.get("fontId") in fonts:
                struck.append(str(index))
    return formats, struck


def _outline(sheet: Part) -> Outline:
    """Search a sheet for its merges and hidden rows. Merges are listed after the cells, so this is first."""
    outline = Outline()
    rest = b""
    for chunk in sheet.chunks(limits.MIB):
        xml, _, rest = (rest + chunk).rpartition(b">")
        sheet.check_element_size(len(rest))
        # A search for one letter is much quicker than one for a word.
        for letters, top, bottom in _MERGE.findall(xml) if b"g" in xml and b"mergeCell " in xml else ():
            outline.merges.append((int(top), int(bottom), column_position(letters.decode())))
        if b"d" in xml and (b'hidden="1' in xml or b'hidden="t' in xml or b"hidden='" in xml):
            outline.hidden_rows += map(int, _HIDDEN_ROW.findall(xml))
    return outline


def unescaped(text: str) -> str:
    return re.sub(ESCAPE, lambda match: chr(int(match[1], 16)), text)


def _with_control_characters(text: pl.Series) -> pl.Series:
    escaped = text.filter(text.str.contains(ESCAPE)).unique()
    plain = {old: unescaped(old) for old in escaped}
    return text.replace(plain) if plain else text


def _read(part: Part, book: _Book, size: int) -> CellFrames:
    kind = pl.col("kind")
    value = pl.col("value")
    is_number = (kind.is_null() | (kind == "n")) & (value != "")
    # Whole numbers stay as written: a long id has more digits than a float.
    fractional = pl.when(is_number & value.str.contains_any([".", "E", "e"])).then(value)
    index = pl.when(kind == "s").then(value).cast(pl.UInt32, strict=False)
    is_placeholder = (value == "") | ((value == "0") & kind.ne_missing("b") & book.is_uncalculated)
    has_no_result = pl.col("formula").is_not_null() & is_placeholder & kind.ne_missing("str")
    cell_text = (
        pl.when(has_no_result)
        .then("=" + pl.col("formula"))  # shown as the formula itself, so that it is reported
        .when(kind == "s")
        .then(pl.lit(book.strings).gather(index, null_on_oob=True))
        .when(kind == "b")
        .then(pl.when(value == "0").then(pl.lit("FALSE")).otherwise(pl.lit("TRUE")))
        .otherwise(pl.coalesce(number_text(fractional.cast(pl.Float64, strict=False)), value))
    )
    if book.struck:
        cell_text = (
            pl.when(pl.col("style").is_in(book.struck)).then(in_struck_cell(cell_text)).otherwise(cell_text)
        )
    with closing(prefetch(raw_cells(part, size))) as frames:
        for raw, fraction in frames:
            positions = {letters: column_position(letters) for letters in raw["letters"].unique()}
            cells = raw.filter((value != "") | has_no_result).select(
                "row",
                position=pl.col("letters").replace_strict(positions, return_dtype=pl.Int64),
                text=cell_text,
                is_number=is_number & ~has_no_result,
                format=pl.col("style").replace_strict(book.formats, default=None, return_dtype=pl.String)
                if book.formats
                else pl.lit(None, pl.String),
            )
            if cells["text"].has_nulls():
                raise damaged(part.workbook, say("a cell points to text that the workbook lacks"))
            if (raw["kind"] == "inlineStr").any():
                cells = cells.with_columns(_with_control_characters(cells["text"]))
            yield cells, fraction
