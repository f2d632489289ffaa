"""A merged range's value belongs to each of its rows."""

from collections.abc import Sequence

import polars as pl

_RANGES = dict.fromkeys(("top", "bottom", "position"), pl.Int64)


class MergedRanges:
    """Give it a sheet's cells in order. A row that has no cell of its own is only part of a tall one."""

    def __init__(self, ranges: Sequence[tuple[int, int, int]]) -> None:
        self._ranges = pl.DataFrame(ranges, _RANGES, orient="row").filter(pl.col("bottom") > pl.col("top"))
        self._open = pl.DataFrame()  # the values of ranges that reach past the cells so far

    def filled_down(self, cells: pl.DataFrame) -> pl.DataFrame:
        if self._ranges.is_empty() or cells.is_empty():
            return cells
        starting = self._ranges.join(cells.rename({"row": "top"}), on=["top", "position"])
        values = pl.concat([self._open, starting])
        rows = cells["row"].unique().sort()
        self._open = values.filter(pl.col("bottom") > rows[-1])
        bounds = (rows.search_sorted(values[edge], "right") for edge in ("top", "bottom"))
        below = values.with_columns(at=pl.int_ranges(*bounds)).explode("at").drop_nulls("at")
        copies = below.with_columns(row=rows.gather(below["at"]))[cells.columns]
        # A cell under a merge may keep an old value that nobody sees.
        seen = cells.join(copies, on=["row", "position"], how="anti")
        return pl.concat([seen, copies.unique(["row", "position"])]).sort("row", "position")
