"""From rows of cells to batches for the audit, each cell as a person reads it in its place."""

from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import DAMAGE, RAW, cell_column
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_schemas.vocabulary import NO_VALUE, any_word, words

_DITTOS = words("cells", "ditto")
_DITTO = rf"(?i)^\s*{any_word(_DITTOS)}\s*$"
_BARE_NUMBER = r"^\s*[-+±]?[0-9.,][0-9.,' ]*(?:[eE][-+]?[0-9]+)?\s*$"


class Batch(NamedTuple):
    records: pl.DataFrame  # `row`, the cell columns, and what findings carry, such as `licence_id`
    damaged: pl.DataFrame | None  # `row`, `licence_id`, `damage` and `raw`

    @property
    def height(self) -> int:
        return self.records.height + (0 if self.damaged is None else self.damaged.height)


def is_ditto(text: pl.Expr) -> pl.Expr:
    return text.str.strip_chars().str.to_lowercase().is_in(_DITTOS).fill_null(False)


def has_ditto(cells: pl.DataFrame) -> bool:
    # Most cells start with a digit, and comparing is much quicker than matching.
    others = (texts.filter((texts < "0") | (texts > ":")) for texts in cells if texts.dtype == pl.String)
    return any(texts.str.contains(_DITTO).any() for texts in others)


class DittoFiller:
    """Replaces each ditto mark by the value above. Give it the frames in order."""

    def __init__(self, columns: Iterable[str]) -> None:
        self._columns = list(columns)
        self._above = pl.DataFrame(schema=dict.fromkeys(self._columns, pl.String))

    def __call__(self, rows: pl.DataFrame) -> pl.DataFrame:
        if not self._columns or rows.is_empty():
            return rows
        cells = pl.concat([self._above, rows[self._columns]])
        if has_ditto(cells):
            source = pl.when(~is_ditto(pl.all())).then(pl.int_range(pl.len())).forward_fill().fill_null(0)
            sources = cells.select(source.name.keep())
            cells = pl.DataFrame([column.gather(sources[column.name]) for column in cells])
            rows = rows.with_columns(cells.tail(rows.height))
        self._above = cells.tail(1)
        return rows


def with_unit(text: pl.Expr, unit: pl.Expr) -> pl.Expr:
    """A number that has no unit of its own, with this one."""
    return (
        pl.when(text.str.contains(_BARE_NUMBER) & unit.is_not_null())
        .then(text.str.strip_chars() + " " + unit)
        .otherwise(text)
    )


def with_unit_cells(rows: pl.DataFrame, columns: Iterable[Column]) -> pl.DataFrame:
    """Bring the units that stand in columns of their own to their values."""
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


def apart_from_damage(rows: pl.DataFrame, layout: Layout) -> Batch:
    if DAMAGE not in rows.columns:
        return Batch(rows, None)
    # Past the first cell, a damaged row's cells may have shifted.
    is_trusted = [column.position for column in layout.licence[:1]] == [0]
    licence = pl.col(cell_column(0)) if is_trusted else pl.lit(None, pl.String)
    damaged = rows.drop_nulls(DAMAGE).select("row", DAMAGE, RAW, licence_id=licence)
    return Batch(rows.filter(pl.col(DAMAGE).is_null()), damaged)
