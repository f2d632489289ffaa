"""From rows of cells to batches for the audit, each cell as a person reads it in its place."""

from bisect import bisect
from collections.abc import Generator, Iterable
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import DAMAGE, RAW, Table, cell_column
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.records import RecordReader
from spectrum_audit.wording.sentences import say
from spectrum_schemas.vocabulary import NO_VALUE, any_word, words

_DITTO = rf"(?i)^\s*{any_word(words('cells', 'ditto'))}\s*$"
_SPACES = filter(str.isspace, map(chr, range(0x3001)))
_DITTO_STARTS = sorted({*_SPACES, *(c[0] for word in words("cells", "ditto") for c in (word, word.upper()))})
_BARE_NUMBER = r"^\s*[-+±]?[0-9.,][0-9.,' ]*(?:[eE][-+]?[0-9]+)?\s*$"


class Batch(NamedTuple):
    records: pl.DataFrame  # `row` and the cell columns
    damaged: pl.DataFrame | None  # `row`, `licence_id`, `damage` and `raw`

    @property
    def height(self) -> int:
        return self.records.height + (0 if self.damaged is None else self.damaged.height)


class BatchReader(RecordReader):
    """Sets damaged records apart, and brings the values of ditto marks and of unit columns to their cells."""

    def __init__(self, table: Table, layout: Layout) -> None:
        super().__init__(table, layout)
        self._names = list(map(cell_column, layout.scan.wanted))
        self._above = pl.DataFrame(schema=dict.fromkeys(self._names, pl.String))
        self._has_dittos = False
        self.count = 0  # of records, the damaged ones included

    def batches(self) -> Generator[Batch, None, None]:
        for frame in filter(len, self):
            self.count += frame.height
            rows, damaged = _apart_from_damage(frame, self._layout)
            rows = self._without_dittos(rows[["row", *self._names]])
            yield Batch(_with_unit_cells(rows, self._layout.columns()), damaged)

    def notes(self) -> list[str]:
        return [say("Ditto marks were read as the value above.")] * self._has_dittos + super().notes()

    def _without_dittos(self, rows: pl.DataFrame) -> pl.DataFrame:
        if marked := [name for name in self._names if _has_ditto(rows[name])]:
            self._has_dittos = True
            cells = pl.concat([self._above[marked], rows[marked]])
            source = pl.when(~is_ditto(pl.all())).then(pl.int_range(pl.len())).forward_fill().fill_null(0)
            sources = cells.select(source.name.keep())
            rows = rows.with_columns(cell.gather(sources[cell.name]).tail(rows.height) for cell in cells)
        self._above = rows.tail(1) if rows.height else self._above
        return rows


def is_ditto(text: pl.Expr) -> pl.Expr:
    return text.str.contains(_DITTO).fill_null(False)


def _has_ditto(texts: pl.Series) -> bool:
    if (texts := texts.drop_nulls()).is_empty():
        return False
    # Comparing is much quicker than matching, and most texts start much as the first one does.
    at = bisect(_DITTO_STARTS, texts[0][:1])
    if 0 < at < len(_DITTO_STARTS):
        is_other = (texts < chr(ord(_DITTO_STARTS[at - 1]) + 1)) | (texts >= _DITTO_STARTS[at])
        texts = texts.filter(is_other) if is_other.any() else texts.clear()
    return bool(len(texts) and texts.str.contains(_DITTO).any())


def with_unit(text: pl.Expr, unit: pl.Expr) -> pl.Expr:
    """A number that has no unit of its own, with this one."""
    return (
        pl.when(text.str.contains(_BARE_NUMBER) & unit.is_not_null())
        .then(text.str.strip_chars() + " " + unit)
        .otherwise(text)
    )


def _with_unit_cells(rows: pl.DataFrame, columns: Iterable[Column]) -> pl.DataFrame:
    units = {
        c.name: pl.col(cell_column(c.unit_position)).str.strip_chars()
        for c in columns
        if c.unit_position is not None
    }
    values = [
        with_unit(pl.col(name), pl.when(~unit.str.to_lowercase().is_in(NO_VALUE)).then(unit)).alias(name)
        for name, unit in units.items()
    ]
    return rows.with_columns(values) if values else rows


def _apart_from_damage(rows: pl.DataFrame, layout: Layout) -> Batch:
    if DAMAGE not in rows.columns or not rows[DAMAGE].count():
        return Batch(rows, None)
    # Past the first cell, a damaged row's cells may have shifted.
    is_trusted = [column.position for column in layout.licence[:1]] == [0]
    licence = pl.col(cell_column(0)) if is_trusted else pl.lit(None, pl.String)
    damaged = rows.drop_nulls(DAMAGE).select("row", DAMAGE, RAW, licence_id=licence)
    return Batch(rows[["row", *map(cell_column, layout.scan.wanted)]].filter(rows[DAMAGE].is_null()), damaged)
