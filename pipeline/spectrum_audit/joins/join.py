"""One related table, held in memory and looked up for each batch."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import cell_column
from spectrum_audit.joins.keys import Key, Side, key_text
from spectrum_audit.joins.related import RelatedTable
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.numbering import Numbering
from spectrum_audit.wording.sentences import say, say_count


class Join:
    """`cells` has one row for each `key`, so a join can neither add nor drop a record."""

    def __init__(
        self, related: RelatedTable, key: Key, cells: pl.DataFrame, offset: int, *, is_typed: bool
    ) -> None:
        self.related = related
        self.key = key
        self.side = Side(related.table, related.header, offset)
        self.row_column = f"row of {offset}"
        self._known = Numbering.of_texts(cells["key"])
        self._cells = cells.drop("key")
        self._key_text = key_text(key.left, is_typed=is_typed)
        self.restart()

    def restart(self) -> None:
        self.rows = self.rows_with_key = self.rows_found = 0

    def holds(self, position: int) -> bool:
        return 0 <= position - self.side.offset < limits.COLUMNS

    def column(self, own: Column) -> Column:
        """One of its columns, as the audited table sees it."""
        header = f"{self.related.table.names[-1]}.{own.header}"
        return replace(own, position=own.position + self.side.offset, header=header, unit_position=None)

    def keep_only(self, positions: Iterable[int]) -> None:
        names = {cell_column(at - self.side.offset): cell_column(at) for at in positions if self.holds(at)}
        self._cells = self._cells.select(
            pl.col(old).alias(new) for old, new in {"row": self.row_column, **names}.items()
        )

    def __call__(self, rows: pl.DataFrame) -> pl.DataFrame:
        # Most keys are found as they stand, and only the others are tidied.
        cells = rows[list(map(cell_column, self.key.left))]
        places = self._known.find(
            (cells if cells.width == 1 else cells.select(self._key_text)).to_series().hash()
        )
        others = places.is_null().arg_true()
        keys = cells.gather(others).select(self._key_text).to_series()
        places.scatter(others, self._known.find(keys.hash()))
        self.rows += rows.height
        self.rows_with_key += rows.height - keys.null_count()
        self.rows_found += places.count()
        return rows.hstack(self._cells.gather(places))

    @property
    def is_borne_out(self) -> bool:
        if not self.key.is_guess or not self.rows_with_key:
            return True
        return self.rows_found > (0 if self.related.request else self.rows_with_key / 2)

    def notes(self) -> Iterator[str]:
        facts = {"table": self.related.table.short_label, "key": self.key.name}
        if lonely := self.rows - self.rows_found:
            yield say_count(
                "Joined {table} by {key}; {count} row found no partner.",
                "Joined {table} by {key}; {count} rows found no partner.",
                lonely,
                **facts,
            )
        else:
            yield say("Joined {table} by {key}.", **facts)
        if damaged := self.related.damaged_rows:
            yield say_count(
                "{table} has {count} damaged row, which was left out.",
                "{table} has {count} damaged rows, which were left out.",
                damaged,
                **facts,
            )
