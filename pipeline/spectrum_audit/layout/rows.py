"""A section's records. They are read once: what a decision has looked at is kept for the audit."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from spectrum_audit.files.frames import park
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import Table
from spectrum_audit.layout.batches import Batch, BatchReader
from spectrum_audit.layout.find import Layout

_Kept = pl.DataFrame | Path


def _load(kept: _Kept, columns: list[str] | None = None) -> pl.DataFrame:
    if isinstance(kept, pl.DataFrame):
        return kept
    with kept.open("rb") as file:
        return pl.read_ipc(file, columns=columns)


class Rows:
    def __init__(self, table: Table, layout: Layout, scratch: Path) -> None:
        self.reader = BatchReader(table, layout)
        self._unread = self.reader.batches()
        self._scratch = scratch
        self._kept: list[tuple[_Kept, _Kept | None]] = []
        self._cells = 0

    def look_ahead(self, columns: list[str] | None = None) -> Iterator[pl.DataFrame]:
        """The sound records from the first on, with these columns at least. Only those taken are read."""
        yield from (_load(records, columns) for records, _ in self._kept)
        for records, damaged in self._unread:
            self._kept.append((self._keep(records), None if damaged is None else self._keep(damaged)))
            yield records

    def are_fewer_than(self, count: int) -> bool:
        """Whether the section has fewer records than this. If so, all of them have now been read."""
        return all(self.reader.count < count for _ in self.look_ahead())

    def taken(self) -> Iterator[Batch]:
        """Every batch, for the last time."""
        while self._kept:
            records, damaged = self._kept.pop(0)
            yield Batch(_load(records), None if damaged is None else _load(damaged))
        yield from self._unread

    def close(self) -> None:
        self._unread.close()

    def _keep(self, frame: pl.DataFrame) -> _Kept:
        self._cells += frame.height * frame.width
        return frame if self._cells <= limits.BATCH_CELLS else park(frame, self._scratch)
