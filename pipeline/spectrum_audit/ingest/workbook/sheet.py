"""A workbook's sheet as a table. Cells are kept as a list, never a grid, so a far-off one costs nothing."""

from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import (
    CELL_MARK,
    Row,
    Scan,
    Table,
    as_damaged,
    cell_column,
    unusual_rows,
    with_lines,
)
from spectrum_audit.ingest.workbook.merges import MergedRanges
from spectrum_audit.ingest.workbook.number_formats import as_read
from spectrum_audit.ingest.workbook.resuming import ResumingReader
from spectrum_audit.ingest.workbook.rich_text import as_seen
from spectrum_audit.wording.counts import column_letters, listed
from spectrum_audit.wording.sentences import say

# `format` is the number format's code, where that matters.
CELLS = pl.Schema(
    {"row": pl.Int64, "position": pl.Int64, "text": pl.String, "is_number": pl.Boolean, "format": pl.String}
)

# Given about how many bytes to read at a time: frames of whole rows, each with the fraction read so far.
CellFrames = Generator[tuple[pl.DataFrame, float], None, None]
CellReader = Callable[[int], CellFrames]
SheetCell = tuple[int, int, str, bool, str | None]


@dataclass
class Outline:
    """What must be known of a sheet before its cells are read."""

    merges: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, position
    hidden_rows: list[int] = field(default_factory=list)
    is_hidden: bool = False
    from_1904: bool = False  # the year from which dates count


def cell_frames(rows: Iterable[list[SheetCell]], size: int) -> CellFrames:
    """Batch the rows of a reader that goes cell by cell."""
    cells: list[SheetCell] = []
    for row in rows:
        cells += row
        if len(cells) * 100 > size:
            yield pl.DataFrame(cells, CELLS, orient="row"), 0.0
            cells = []
    yield pl.DataFrame(cells, CELLS, orient="row"), 1.0


class SheetTable(Table):
    has_grid = True

    def __init__(self, file: str, sheet: str, format_name: str, read: CellReader, outline: Outline) -> None:
        self.file = file
        self.sheet = sheet
        self.format = format_name
        self.is_hidden = outline.is_hidden
        self.hidden_rows = outline.hidden_rows
        self._read = read
        self._outline = outline
        self.struck_rows: set[int] = set()
        self._amended: dict[str, None] = {}
        self._later_sections: ResumingReader | None = None
        self._stray_rows = 0
        self._stray_cells: list[str] = []

    def _filled_cells(self, size: int, first_row: int) -> Generator[pl.DataFrame, None, None]:
        """The filled cells from this row on."""
        if self._later_sections and first_row > 1:
            return self._later_sections.cells_from(first_row)
        return self._read_afresh(size, first_row)

    def _read_afresh(self, size: int, first_row: int) -> Generator[pl.DataFrame, None, None]:
        merges = MergedRanges(self._outline.merges)
        with closing(self._read(size)) as frames:
            for cells, self.fraction_read in frames:
                filled = as_seen(merges.filled_down(cells.filter(pl.col("text").str.strip_chars() != "")))
                filled = filled.filter(pl.col("text") != "") if "is_struck" in filled.columns else filled
                if not (filled := filled.filter(pl.col("row") >= first_row)).is_empty():
                    limits.check_columns(self.label, filled.select(pl.col("position").max()).item() + 1)
                    yield filled if filled["row"].is_sorted() else filled.sort("row", "position")

    def _as_read(self, cells: pl.DataFrame, parameters: Collection[int] = ()) -> pl.DataFrame:
        is_parameter = pl.col("position").is_in(list(parameters))
        return as_read(cells.with_columns(is_parameter=is_parameter), self._outline.from_1904)

    def rows_from(self, first: int) -> list[Row]:
        """The first filled rows from this one on. A caption is row 0, and is given with row 1."""
        if first > 1 and not self._later_sections:
            self._later_sections = ResumingReader(partial(self._read_afresh, limits.BLOCK_BYTES // 2, 0))
        rows: list[Row] = []
        with closing(self._filled_cells(1 << 17, first if first > 1 else 0)) as frames:
            for cells in frames:
                for number, found in groupby(self._as_read(cells).iter_rows(), key=lambda cell: cell[0]):
                    texts = {position: text for _, position, text, *_ in found}
                    rows.append(Row(number, [texts.get(at, "") for at in range(max(texts) + 1)]))
                    if len(rows) == limits.HEAD_ROWS:
                        return rows
        return rows

    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        text = pl.col("text")
        position = pl.col("position")
        self._stray_rows = 0
        self._stray_cells = []
        for filled in self._filled_cells(limits.BLOCK_BYTES // 2, scan.first_row):
            cells = self._inside(filled, scan.width).with_columns(index=pl.col("row").rle_id())
            rows = cells.filter(pl.col("index").is_first_distinct()).select("row")
            long = cells.filter(text.str.len_bytes() > limits.RECORD_BYTES).unique("row")
            if long.height:
                rows = as_damaged(
                    rows,
                    rows.join(long, on="row", how="left", maintain_order="left")["text"],
                    limits.too_long(),
                )
            cells = self._as_read(cells.filter(position.is_in(scan.parsed)), scan.numeric)
            if "is_struck" in cells.columns:
                self.struck_rows.update(cells.filter("is_struck")["row"])
                amended = cells.filter("is_amended").select("position", "row").iter_rows()
                self._amended |= dict.fromkeys(f"{column_letters(at)}{row}" for at, row in amended)
            for wanted in scan.parsed:
                found = cells[["index", "text"]].filter(cells["position"] == wanted)
                at = pl.repeat(None, rows.height, dtype=pl.UInt32, eager=True)
                at.scatter(found["index"], pl.int_range(found.height, dtype=pl.UInt32, eager=True))
                rows = rows.hstack([found["text"].gather(at).alias(cell_column(wanted))])
            odd = unusual_rows(rows, scan)
            lines = filled.filter(pl.col("row").is_in(rows["row"].gather(odd).implode()))
            lines = lines.group_by("row", maintain_order=True).agg(text.str.strip_chars().str.join(CELL_MARK))
            yield with_lines(rows, odd, lines["text"])

    def _inside(self, cells: pl.DataFrame, width: int) -> pl.DataFrame:
        """Leave out the cells to the right of the table. A row that has no others is not a record."""
        outside = cells.filter(pl.col("position") >= width)
        if outside.is_empty():
            return cells
        inside = cells.filter(pl.col("position") < width)
        strays = outside.join(inside, on="row", how="anti", maintain_order="left")
        strays = strays.filter(pl.col("row").is_first_distinct())
        self._stray_rows += strays.height
        self._stray_cells += [f"{column_letters(at)}{row}" for row, at, *_ in strays.head(5).iter_rows()]
        return inside

    def merged_tops(self, position: int) -> dict[int, int]:
        merges = (merge for merge in self._outline.merges if merge[2] == position)
        return {row: top for top, bottom, _ in merges for row in range(top + 1, bottom + 1)}

    def notes(self) -> list[str]:
        notes = []
        if strays := listed(self._stray_cells, 5, self._stray_rows):
            notes.append(say("Passed over cells outside the table: {cells}.", cells=strays))
        if amended := listed(list(self._amended), 5):
            notes.append(say("Struck-through text was taken as deleted in: {cells}.", cells=amended))
        return notes
