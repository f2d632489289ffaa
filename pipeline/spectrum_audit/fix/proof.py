"""Reading a corrected copy back, to prove that it differs from its original only where it says."""

import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from xml.parsers import expat

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.fix.cells import as_audited, tables_in
from spectrum_audit.fix.corrections import Outcome
from spectrum_audit.fix.workbook import sheet_parts
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import RAW, Table, cell_column
from spectrum_audit.ingest.workbook.xlsx_cells import raw_cells
from spectrum_audit.ingest.workbook.xml_parts import Part
from spectrum_audit.results.result import Result, Source
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.sentences import say

_CELL_CONTENT = {"v", "is", "t", "r", "rPr", "rPh", "phoneticPr"}  # a corrected cell is written afresh


def not_delivered(where: str) -> AuditError:
    return AuditError(
        say(
            "the copy was not written, since reading it back showed {place} to be other than it should be. "
            "List the corrections with --changes, and make them by hand.",
            place=where,
        )
    )


def _check_alike(expected: Iterator[pl.DataFrame], found: Iterator[pl.DataFrame]) -> None:
    """Refuse a copy whose rows are not those expected. The two may come in batches of different sizes."""
    sides = [filter(len, expected), filter(len, found)]
    waiting = [next(side, None) for side in sides]
    while waiting[0] is not None and waiting[1] is not None:
        count = min(waiting[0].height, waiting[1].height)
        differs = waiting[0].head(count).hash_rows() != waiting[1].head(count).hash_rows()
        if differs.any():
            raise not_delivered(say("row {row}", row=waiting[0]["row"][differs.arg_true()[0]]))
        rests = [waiting[0].slice(count), waiting[1].slice(count)]
        waiting = [rest if rest.height else next(side, None) for rest, side in zip(rests, sides, strict=True)]
    for surplus in waiting:
        if surplus is not None:
            raise not_delivered(say("row {row}", row=surplus["row"][0]))


def prove_text(original: Path, copy: Path, made: Sequence[Outcome], result: Result, scratch: Path) -> None:
    """Read both files as the audit does, and compare every cell of each section that was corrected."""
    sources = [item.source for item in result.inputs if item.source]
    ends = [*(source.layout.scan.first_row for source in sources[1:]), None]
    settings = settings_for_copy(result)
    with ExitStack() as stack:
        before, after = (tables_in(str(path), settings, scratch, stack)[0] for path in (original, copy))
        for source, end in zip(sources, ends, strict=True):
            rows = range(source.layout.scan.first_row, end or 1 << 62)
            if own := [outcome for outcome in made if outcome.place.row in rows]:
                expected = (_with_outcomes(batch, own) for batch in _cells(before, source, rows))
                _check_alike(expected, _cells(after, source, rows))


def settings_for_copy(result: Result) -> Settings:
    """How to read a copy. Mending a file's only odd characters must not change its encoding."""
    item = result.inputs[0]
    # In UTF-8 the reader also allows for stray bytes, unless it is told the encoding.
    encoding = item.encoding if item.format == "text" and item.encoding != "utf-8" else None
    return replace(result.settings, waivers=None, encoding=result.settings.encoding or encoding)


def _cells(table: Table, source: Source, rows: range) -> Iterator[pl.DataFrame]:
    """Every cell of these rows, and the text of each that is damaged."""
    scan = source.layout.with_wanted(range(source.layout.scan.width)).scan
    with closing(as_audited(table, source).batches(scan)) as batches:
        for batch in batches:
            # Line ends inside a cell are not the reader's concern.
            texts = pl.col(list(map(cell_column, scan.wanted))).fill_null("").str.replace_all("\r+\n?", "\n")
            is_damaged = pl.col(RAW).is_not_null() if RAW in batch.columns else pl.lit(False)
            yield batch.filter(pl.col("row") < rows.stop).select("row", texts, is_damaged=is_damaged)
            if batch.height and batch["row"][-1] >= rows.stop:
                return


def _with_outcomes(cells: pl.DataFrame, made: Sequence[Outcome]) -> pl.DataFrame:
    for position in {outcome.place.position for outcome in made}:
        new = {outcome.place.row: outcome.new for outcome in made if outcome.place.position == position}
        name = cell_column(position)
        texts = pl.col("row").replace_strict(new, default=None, return_dtype=pl.String)
        cells = cells.with_columns(pl.coalesce(texts.str.replace_all("\r+\n?", "\n"), name).alias(name))
    return cells


def prove_workbook(original: Path, copy: Path, made: Sequence[Outcome]) -> list[str]:
    """Compare the cells of each corrected sheet, and give whatever else of the workbook the copy lacks."""
    with zipfile.ZipFile(original) as before, zipfile.ZipFile(copy) as after:
        copies = sheet_parts(after, str(original))
        for sheet, part in sheet_parts(before, str(original)).items():
            listed = [
                f"{column_letters(o.place.position)}{o.place.row}" for o in made if o.place.sheet == sheet
            ]
            if listed:
                _check_alike(_unlisted_cells(part, listed), _unlisted_cells(copies[sheet], listed))
        return list(_losses(before, after))


def _named_cells(sheet: Part) -> Iterator[pl.DataFrame]:
    for cells, _ in raw_cells(sheet, limits.BLOCK_BYTES):
        yield cells.with_columns(name=pl.col("letters").str.to_uppercase() + pl.col("row").cast(pl.String))


def _unlisted_cells(sheet: Part, listed: list[str]) -> Iterator[pl.DataFrame]:
    is_filled = (pl.col("value") != "") | pl.col("formula").is_not_null()
    for cells in _named_cells(sheet):
        yield cells.filter(is_filled, ~pl.col("name").is_in(listed)).fill_null("")


def _losses(before: zipfile.ZipFile, after: zipfile.ZipFile) -> Iterator[str]:
    """Each part of the workbook that the copy lacks, and each kind of element of which it has fewer."""
    kept = {info.filename: info for info in after.infolist()}
    for info in before.infolist():
        name = info.filename
        if name not in kept:
            yield name
        elif (info.CRC, info.file_size) != (kept[name].CRC, kept[name].file_size):
            lost = _elements(before, name) - _elements(after, name)
            yield from (f"{element} ({name})" for element in lost if element not in _CELL_CONTENT)


def _elements(archive: zipfile.ZipFile, name: str) -> Counter[str]:
    """How many elements of each name a part has. Counting them also proves that it is still XML."""
    counts: Counter[str] = Counter()
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, _: counts.update([tag.rpartition(":")[2]])
    if name.endswith(".vml"):  # Excel's own is not always well formed, and it is only ever added to
        return counts
    try:
        with archive.open(name) as part:
            parser.ParseFile(part)
    except expat.ExpatError as error:
        raise not_delivered(name) from error
    return counts
