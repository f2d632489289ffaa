"""xlsx and xlsm workbooks."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.prefetch import prefetched
from spectrum_audit.ingest.table import Table, number_text
from spectrum_audit.ingest.workbook.sheet import CellFrames, SheetTable
from spectrum_audit.ingest.workbook.xlsx_cells import raw_cells, shared_strings
from spectrum_audit.ingest.workbook.xlsx_styles import NumberStyles
from spectrum_audit.ingest.workbook.xml_parts import Part, attributes, local
from spectrum_audit.wording.counts import column_position

_ESCAPE = "_x(00[0-9A-Fa-f]{2})_"  # how Excel stores a control character


def is_xlsx(archive: zipfile.ZipFile) -> bool:
    names = {name.replace("\\", "/").lower() for name in archive.namelist()}
    return "xl/workbook.xml" in names


def open_xlsx(archive: zipfile.ZipFile, name: str) -> Iterator[Table]:
    related: dict[str, tuple[str, Part]] = {}
    for element in Part(archive, "xl/_rels/workbook.xml.rels", name).elements("Relationship"):
        path = posixpath.normpath(posixpath.join("/xl", element.get("Target", ""))).lstrip("/")
        related[element.get("Id", "")] = element.get("Type", "").rpartition("/")[2], Part(archive, path, name)
    by_kind = dict(related.values())
    styles, sheets = NumberStyles(from_1904=False), []
    for element in Part(archive, "xl/workbook.xml", name).elements("workbookPr", "sheet"):
        if local(element.tag) == "sheet":
            sheets.append(attributes(element))
        elif element.get("date1904") in ("1", "true"):
            styles.from_1904 = True
    if "styles" in by_kind:
        styles.read(by_kind["styles"])
    strings = pl.Series([], dtype=pl.String)
    if "sharedStrings" in by_kind:
        strings = _with_control_characters(shared_strings(by_kind["sharedStrings"], limits.BLOCK_BYTES))
    for sheet in sheets:
        if sheet.get("id") not in related:
            raise damaged(name, f"sheet '{sheet.get('name')}' is missing")
        kind, part = related[sheet["id"]]
        if kind == "worksheet":
            yield SheetTable(name, sheet.get("name", ""), "xlsx", partial(_read, part, strings, styles))


def _with_control_characters(text: pl.Series) -> pl.Series:
    escaped = text.filter(text.str.contains(_ESCAPE)).unique()
    plain = {old: re.sub(_ESCAPE, lambda match: chr(int(match[1], 16)), old) for old in escaped}
    return text.replace(plain) if plain else text


def _read(part: Part, strings: pl.Series, styles: NumberStyles, size: int) -> CellFrames:
    kind, value, text = pl.col("kind"), pl.col("value"), pl.col("text")
    is_number = (kind.is_null() | (kind == "n")) & (value != "")
    # Whole numbers stay as written: a long id has more digits than a float.
    fractional = pl.when(is_number & value.str.contains_any([".", "E", "e"])).then(value)
    index = pl.when(kind == "s").then(value).cast(pl.UInt32, strict=False)
    has_no_result = pl.col("formula").is_not_null() & (value == "") & kind.ne_missing("str")
    cell_text = (
        pl.when(has_no_result)
        .then("=" + pl.col("formula"))  # shown as the formula itself, so that it is reported
        .when(kind == "s")
        .then(pl.lit(strings).gather(index, null_on_oob=True))
        .when(kind == "b")
        .then(pl.when(value == "0").then(pl.lit("FALSE")).otherwise(pl.lit("TRUE")))
        .otherwise(pl.coalesce(number_text(fractional.cast(pl.Float64, strict=False)), value))
    )
    with closing(prefetched(raw_cells(part, size))) as frames:
        for raw, fraction in frames:
            positions = {letters: column_position(letters) for letters in raw["letters"].unique()}
            cells = raw.filter((value != "") | has_no_result).select(
                "row",
                "style",
                position=pl.col("letters").replace_strict(positions, return_dtype=pl.Int64),
                text=cell_text,
                is_number=is_number,
            )
            if cells["text"].has_nulls():
                raise damaged(part.workbook, "a cell points to text that the workbook lacks")
            if styles.special:
                is_special = pl.col("is_number") & pl.col("style").is_in(styles.special).fill_null(False)
                cells = cells.with_columns(
                    text=pl.coalesce(styles.shown(pl.when(is_special).then(text), pl.col("style")), text),
                    is_number=pl.col("is_number") & ~is_special,
                )
            if (raw["kind"] == "inlineStr").any():
                cells = cells.with_columns(_with_control_characters(cells["text"]))
            yield cells.select("row", "position", "text", "is_number"), fraction
