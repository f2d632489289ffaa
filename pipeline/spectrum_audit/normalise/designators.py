"""Designator cells as emissions. Registers repeat themselves, so this works on distinct cells."""

import polars as pl

from spectrum_audit.normalise.columns import Group
from spectrum_audit.normalise.lists import split_cell
from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.normalise.repairs import tidy
from spectrum_schemas.register import passes


def designator_cell(group: Group) -> pl.Expr:
    """The group's designator cell, joined first if it is stored in two columns. Never null."""
    if "designator" in group:
        return pl.col(group["designator"].name).fill_null("")
    halves = (trimmed(pl.col(group[name].name)) for name in ("bandwidth_code", "emission_class"))
    return pl.concat_str(halves, ignore_nulls=True)


def read_designators(cells: pl.Series) -> pl.DataFrame:
    """One row for each emission in these distinct cells.

    `written` is null for an empty cell, `designator` is its tidy form, and `place` counts within the cell.
    """
    written = pl.col("written")
    whole = cells.to_frame("cell").with_columns(place=pl.lit(0, pl.UInt32), written=trimmed(pl.col("cell")))
    is_one_word = written.is_null() | written.str.contains("^[A-Za-z0-9.-]+$")
    table = whole.filter(is_one_word).with_columns(designator=written.str.to_uppercase())
    if table.height < whole.height:
        pieces = [
            (cell, place, piece, tidy(piece))
            for cell, text in whole.filter(~is_one_word).select("cell", "written").iter_rows()
            for place, piece in enumerate(split_cell(text))
        ]
        table = pl.concat([table, pl.DataFrame(pieces, table.schema, orient="row")])
    return table.with_columns(is_well_formed=written.is_not_null() & passes(table["designator"]))
