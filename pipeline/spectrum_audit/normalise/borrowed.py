"""Cells of another table, written so that they read the same in the audited one."""

import polars as pl

from spectrum_audit.ingest.table import number_text, with_typed_mark
from spectrum_audit.layout.batches import with_unit
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.decimal_marks import DecimalMarks
from spectrum_audit.normalise.numbers import parse_numbers
from spectrum_schemas.fields import NUMERIC_FIELDS, Field
from spectrum_schemas.units import FRACTION


def with_marks_settled(cells: pl.DataFrame, layout: Layout, chosen: str | None) -> pl.DataFrame:
    """Rewrite a lender's numbers so that they read alike under the audited table's decimal mark."""
    columns = [cells[column.name] for column in layout.columns(*NUMERIC_FIELDS)]
    marks = DecimalMarks(chosen)
    marks.see(columns)
    for texts in columns:
        digits = texts.str.extract(r"^\s*([0-9]+[.,][0-9.,]+)\s*[^0-9eE]*$")
        values = pl.lit(
            parse_numbers(digits, Field("", "", quantity=FRACTION), 1.0, marks.mark).fill_nan(None)
        )
        settled = with_typed_mark(number_text(values)) + texts.str.replace(r"^\s*[0-9.,]+", "")
        cells = cells.with_columns(pl.coalesce(settled, texts).alias(texts.name))
    return cells


def in_unit_of(first: Column, name: str, other: Column, cell: pl.Expr) -> pl.Expr:
    """The other column's cell, to be read in the first's place; null if its unit would be mistaken."""
    own = Conventions().unit(name, first)
    unit = Conventions().unit(name, other)
    if own == unit:
        return cell
    if unit is None:
        return pl.when(cell.str.contains(r"\p{L}\s*$")).then(cell)
    return with_unit(cell, pl.lit(unit.name or unit.spellings))
