"""One lender, looked up by one key."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from spectrum_audit.ingest.table import CELL_MARK, Table, cell_column
from spectrum_audit.joins.lender import Lender
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.numbering import Numbering

NAMED, DECLARED, GUESSED = range(3)  # the proof of a join, the strongest first


@dataclass(frozen=True, eq=False)
class Join:
    """A lender, and the key by which rows find their partner in it.

    `cells` has one row for each `key`, so a join can neither add nor drop a record.
    """

    lender: Lender
    through: "Join | None"  # the join whose table holds the key; None for the audited table
    left: tuple[int, ...]  # the key there, with that join's offset
    right: tuple[int, ...]  # the key in the lender
    names: tuple[str, ...]  # of the left columns
    rank: tuple[int, int]  # its proof, and how far away the lender lies
    offset: int  # added to the lender's positions, so that no two tables' columns share one
    left_table: Table
    cells: pl.DataFrame = field(repr=False)

    @property
    def chain(self) -> list["Join"]:
        """The joins that lead from the audited table to this one."""
        return [*(self.through.chain if self.through else ()), self]

    @property
    def row_column(self) -> str:
        return f"row of {self.offset}"

    def column(self, own: Column) -> Column:
        """One of its columns, as the audited table sees it."""
        header = f"{self.lender.table.names[-1]}.{own.header}"
        return replace(own, position=own.position + self.offset, header=header, unit_position=None)

    def own_header(self, column: Column) -> str:
        return column.header.removeprefix(f"{self.lender.table.names[-1]}.")

    @property
    def left_key(self) -> pl.Expr:
        return key_text(self.left, self.left_table, self.through.offset if self.through else 0)

    @cached_property
    def _known(self) -> Numbering:
        return Numbering.of_texts(self.cells["key"])

    def partners(self, rows: pl.DataFrame) -> pl.Series:
        """Each row's place in `cells`, or null."""
        cells = rows[list(map(cell_column, self.left))]
        text = self.left_key
        # Most keys are found as they stand, and only the others are tidied.
        places = self._known.find((cells if cells.width == 1 else cells.select(text)).to_series().hash())
        others = places.is_null().arg_true()
        return places.scatter(others, self._known.find(cells.gather(others).select(text).to_series().hash()))


def joined_to(rows: pl.DataFrame, joins: Collection[Join], positions: Iterable[int]) -> pl.DataFrame:
    """Add the joined columns at these positions. A join must follow the one that it goes through."""
    wanted = {*positions, *(at for join in joins for at in join.left)}
    for join in joins:
        names = {cell_column(at - join.offset): cell_column(at) for at in wanted}
        names = {"row": join.row_column} | {old: new for old, new in names.items() if old in join.cells}
        rows = rows.hstack(join.cells[list(names)].gather(join.partners(rows)).rename(names))
    return rows


def key_text(positions: Iterable[int], table: Table, offset: int = 0) -> pl.Expr:
    """A table's key as one text, which is null unless every part is filled."""
    parts = []
    for position in positions:
        part = pl.col(cell_column(position)).str.strip_chars()
        if table.may_hold_numbers(position - offset):
            part = part.str.replace(r"^(-?[0-9]+)\.0+$", "${1}")
        parts.append(pl.when(part != "").then(part))
    return (parts[0] if len(parts) == 1 else pl.concat_str(parts, separator=CELL_MARK)).alias("key")
