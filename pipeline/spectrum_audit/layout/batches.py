"""From rows of cells to batches for the audit, each cell as a person reads it in its place."""

from bisect import bisect
from collections.abc import Generator, Iterable
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import DAMAGE, RAW, Row, Table, cell_column
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.content import filled_cells, is_designator, mostly
from spectrum_audit.layout.find import Layout, unread_designators_note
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
        self._above = pl.DataFrame(schema=dict.fromkeys(self._names, pl.String) | {DAMAGE: pl.String})
        self._has_dittos = False
        self._watched = set(layout.scan.watched)
        self._late_notes: list[str] = []
        self.count = 0  # of records, the damaged ones included

    def batches(self) -> Generator[Batch, None, None]:
        for frame in filter(len, self):
            self.count += frame.height
            rows, damaged = _apart_from_damage(self._without_dittos(self._with_changes(frame)), self._layout)
            self._watch_for_designators(rows)
            yield Batch(_with_unit_cells(rows[["row", *self._names]], self._layout.columns()), damaged)

    def notes(self) -> list[str]:
        dittos = [say("Ditto marks were read as the value above.")] if self._has_dittos else []
        return [*self._late_notes, *dittos, *super().notes()]

    def _with_changes(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows as they would be after the changes that `audit fix` is about to list."""
        for position, texts in (self._layout.changes or {}).items():
            if (name := cell_column(position)) in self._names:
                merged = self._table.merged_tops(position).items()
                by_row = {**texts, **{row: texts[top] for row, top in merged if top in texts}}
                new = pl.col("row").replace_strict(by_row, default=None, return_dtype=pl.String)
                rows = rows.with_columns(pl.coalesce(new, name).alias(name))
        return rows

    def _watch_for_designators(self, rows: pl.DataFrame) -> None:
        """Note each column that is empty at the top of the table, and holds designators further down."""
        for position in sorted(self._watched):
            cells = rows[cell_column(position)]
            if not cells.count():
                continue
            values = [Row(0, [text]) for text in cells.drop_nulls().unique(maintain_order=True).head(100)]
            if mostly(values, 0, is_designator):
                self._late_notes.append(unread_designators_note(self._layout.header, position))
            if filled_cells(values, 0):
                self._watched.remove(position)

    def _without_dittos(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Give each ditto mark the value above it. Under a damaged row there is none, so the mark stays."""
        damage = rows[DAMAGE] if DAMAGE in rows.columns else pl.lit(None, pl.String).alias(DAMAGE)
        if marked := [name for name in self._names if _has_ditto(rows[name])]:
            self._has_dittos = True
            cells = pl.concat([self._above[[*marked, DAMAGE]], rows[marked].with_columns(damage)])
            rows = rows.with_columns(cells.select(map(_as_meant, marked)).tail(rows.height))
        last = rows.tail(1)
        self._above = last if DAMAGE in rows.columns else last.with_columns(damage)
        return rows


def _as_meant(name: str) -> pl.Expr:
    """A column in which each ditto mark is the nearest value above it, unless that row is damaged."""
    cell = pl.col(name)
    is_damaged = pl.col(DAMAGE).is_not_null()
    source = pl.when(is_damaged | ~is_ditto(cell)).then(pl.int_range(pl.len())).forward_fill().fill_null(0)
    return pl.when(is_damaged.gather(source)).then(cell).otherwise(cell.gather(source))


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
