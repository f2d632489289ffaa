"""What a lender's values show, whichever table asks. Many may, so each answer is worked out once."""

from functools import cache, cached_property

import polars as pl

from spectrum_audit.ingest.table import CELL_MARK, cell_column
from spectrum_audit.joins.join import key_text
from spectrum_audit.joins.keys import role_by_values
from spectrum_audit.joins.lender import Lender
from spectrum_audit.layout.names import is_counter_name
from spectrum_audit.wording.counts import listed_rows
from spectrum_schemas.vocabulary import NO_VALUE


class Lookups:
    """Answers questions about one lender's cells.

    `positions` are those of the columns that may be keys, or that options name.
    """

    def __init__(self, lender: Lender, positions: frozenset[int]) -> None:
        self._lender = lender
        self._positions = positions
        self.values = cache(self._values)
        self.by_key = cache(self._by_key)
        self.role = cache(lambda at: role_by_values(self.values(at)))

    @cached_property
    def cells(self) -> pl.DataFrame:
        return self._lender.read(self._positions)

    def _values(self, at: int) -> pl.Series:
        return self.cells.select(key_text([at], self._lender.table)).to_series().drop_nulls()

    def _by_key(self, key: tuple[int, ...], is_sure: bool) -> tuple[pl.DataFrame, dict[str, str]]:
        """The rows that have a `key` to themselves; and any one `value` that several `rows` have."""
        lender = self._lender
        cells = self.cells.with_columns(key_text(key, lender.table))
        cells = cells.filter(~pl.col("key").str.to_lowercase().is_in(NO_VALUE))
        if cells["key"].n_unique() == cells.height:
            return cells, {}
        # A row that is merely there twice does no harm, but says that one guessed column is no key.
        if is_sure or len(key) > 1:
            others = (at for at in self._positions if not is_counter_name(lender.layout.header.names[at]))
            compared = {column.name for column in lender.fields.values()} or set(map(cell_column, others))
            cells = cells.unique(["key", *compared], keep="first", maintain_order=True)
        if (repeated := cells.filter(pl.col("key").is_duplicated())).is_empty():
            return cells, {}
        value = repeated["key"][0]
        rows = listed_rows(repeated.filter(key=value)["row"].head(4).to_list(), 3)
        example = {"value": value.replace(CELL_MARK, ", ")[:60], "rows": rows}
        return cells.filter(pl.col("key").is_unique()), example
