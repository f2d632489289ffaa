"""Tables that are taken out of their file once, and wait in the scratch folder."""

from collections.abc import Generator, Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path

import polars as pl

from spectrum_audit.files.frames import park
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import (
    DAMAGE,
    RAW,
    TYPED_NUMBER,
    Row,
    Scan,
    Table,
    cell_column,
    with_sizes_checked,
)
from spectrum_audit.ingest.text.encoding import Decoder


class StoredTable(Table):
    """Its frames have `row` and the cell columns known so far, since a column may first appear late."""

    has_only_records = True
    is_typed = True

    def __init__(
        self, file: str, sheet: str | None, format_name: str, header_row: int, scratch: Path
    ) -> None:
        self.file = file
        self.sheet = sheet
        self.format = format_name
        self.first_row = header_row
        self.positions: dict[str, int] = {}  # by header
        self._notes: list[str] = []
        self._scratch = scratch
        self._parts: list[Path] = []

    def column(self, header: str) -> str:
        position = self.positions.setdefault(header, len(self.positions))
        limits.check_columns(self.file, position + 1)
        return cell_column(position)

    def append(self, frame: pl.DataFrame) -> None:
        if frame.height:
            self._parts.append(park(with_sizes_checked(frame), self._scratch, is_compressed=True))

    def finish(self, decoder: Decoder) -> None:
        """Record the file's encoding, which is certain only once all of it is read."""
        self.encoding = decoder.encoding or "utf-8"
        self._notes = decoder.notes()

    def _frames(self, positions: Iterable[int]) -> Generator[pl.DataFrame, None, None]:
        names = list(map(cell_column, positions))
        for done, path in enumerate(self._parts, 1):
            frame = pl.read_ipc(path.read_bytes())
            self.fraction_read = done / len(self._parts)
            lacking = sorted(set(names).difference(frame.columns))
            frame = frame.with_columns(pl.lit(None, pl.String).alias(name) for name in lacking)
            damage = [DAMAGE, RAW] if DAMAGE in frame.columns else []
            yield frame[["row", *names, *damage]]

    def rows_from(self, first: int) -> list[Row]:
        if not self.positions:
            return []
        width = len(self.positions)
        with closing(self._frames(range(width))) as frames:
            rows = (row for frame in frames for row in frame.head(limits.HEAD_ROWS).iter_rows())
            top = [
                Row(row[0], [cell or "" for cell in row[1 : width + 1]])
                for row in islice(rows, limits.HEAD_ROWS)
            ]
        return [Row(self.first_row, list(self.positions)), *top]

    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        for frame in self._frames(scan.wanted):
            yield with_typed_decimals(frame, scan)

    def notes(self) -> list[str]:
        return self._notes


def with_typed_decimals(frame: pl.DataFrame, scan: Scan) -> pl.DataFrame:
    """A program's 2.500 is two and a half, whatever the language of its users."""
    cells = (pl.col(cell_column(position)) for position in scan.numeric)
    return frame.with_columns(
        pl.when(cell.str.contains(r"^-?[0-9]+\.[0-9]+$")).then(cell + TYPED_NUMBER).otherwise(cell)
        for cell in cells
    )
