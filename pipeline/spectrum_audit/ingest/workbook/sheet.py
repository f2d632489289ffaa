"""A workbook's sheet as a table. Cells are kept as a list, never a grid, so a far-off one costs nothing."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import cached_property
from itertools import groupby

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import ReadPlan, Row, Table, cell_column, with_typed_mark
from spectrum_audit.wording.counts import column_letters, listed

CELLS = pl.Schema({"row": pl.Int64, "position": pl.Int64, "text": pl.String, "is_number": pl.Boolean})

# Given about how many bytes to read at a time: frames of whole rows, each with the fraction read so far.
CellFrames = Generator[tuple[pl.DataFrame, float], None, None]
CellReader = Callable[[int], CellFrames]
SheetCell = tuple[int, int, str, bool]


def python_number_text(number: float) -> str:
    return str(int(number)) if number.is_integer() and abs(number) < 1e18 else repr(number)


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
    def __init__(self, file: str, sheet: str, format_name: str, read: CellReader) -> None:
        self.file = file
        self.sheet = sheet
        self.format = format_name
        self._read = read
        self._stray_rows = 0
        self._stray_cells: list[str] = []

    def _filled(self, size: int) -> Generator[pl.DataFrame, None, None]:
        with closing(self._read(size)) as frames:
            for cells, self.fraction_read in frames:
                filled = cells.filter(pl.col("text").str.strip_chars() != "")
                if not filled.is_empty():
                    limits.check_columns(self.label, filled.select(pl.col("position").max()).item() + 1)
                    yield filled

    @cached_property
    def head(self) -> list[Row]:
        rows: list[Row] = []
        with closing(self._filled(1 << 17)) as frames:
            for cells in frames:
                for number, found in groupby(cells.iter_rows(), key=lambda cell: cell[0]):
                    texts = {position: text for _, position, text, _ in found}
                    rows.append(Row(number, [texts.get(at, "") for at in range(max(texts) + 1)]))
                    if len(rows) == limits.HEAD_ROWS:
                        return rows
        return rows

    def batches(self, plan: ReadPlan) -> Iterator[pl.DataFrame]:
        text, position = pl.col("text"), pl.col("position")
        self._stray_rows, self._stray_cells = 0, []
        for filled in self._filled(limits.BLOCK_BYTES // 2):
            cells = self._inside(filled.filter(pl.col("row") >= plan.first_row), plan.width)
            if not cells["row"].is_sorted():
                cells = cells.sort("row", "position")
            cells = cells.with_columns(index=pl.col("row").rle_id())
            # `lead` stands in for the columns that are not wanted.
            rows = cells.filter(pl.col("index").is_first_distinct()).select("row", lead=text)
            columns = []
            for wanted in plan.wanted:
                found = cells.filter(position == wanted)
                if wanted in plan.numeric:
                    found = found.with_columns(
                        pl.when("is_number").then(with_typed_mark(text)).otherwise(text)
                    )
                at = pl.repeat(None, rows.height, dtype=pl.UInt32, eager=True)
                at.scatter(found["index"], pl.int_range(found.height, dtype=pl.UInt32, eager=True))
                columns.append(found["text"].gather(at).alias(cell_column(wanted)))
            yield rows.hstack(columns)

    def _inside(self, cells: pl.DataFrame, width: int) -> pl.DataFrame:
        """Without the cells to the right of the table. A row that has no others is not a record."""
        outside = cells.filter(pl.col("position") >= width)
        if outside.is_empty():
            return cells
        inside = cells.filter(pl.col("position") < width)
        strays = outside.join(inside, on="row", how="anti", maintain_order="left")
        strays = strays.filter(pl.col("row").is_first_distinct())
        self._stray_rows += strays.height
        self._stray_cells += [f"{column_letters(at)}{row}" for row, at, *_ in strays.head(5).iter_rows()]
        return inside

    def notes(self) -> list[str]:
        if not self._stray_rows:
            return []
        return [f"Passed over cells outside the table: {listed(self._stray_cells, 5, self._stray_rows)}."]
