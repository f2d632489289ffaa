"""The fields that vary from row to row, such as the frequency.

They seldom matter, so rows are looked up without them. Only the conditions that name one are then evaluated
for every row.
"""

from collections.abc import Iterable

import polars as pl

from spectrum_audit.engine.memo import Memo
from spectrum_audit.normalise.emissions import Context
from spectrum_schemas.fields import VARYING_FIELDS


def cell_columns(context: Context, *, varying: bool) -> list[str]:
    """A column counts as varying only if it serves no other field."""
    pairs = [(name, column.name) for group in context.groups for name, column in group.items()]
    steady = dict.fromkeys(column for name, column in pairs if name not in VARYING_FIELDS)
    return list(dict.fromkeys(column for _, column in pairs if (column not in steady) == varying))


def without_varying(cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    return cells.with_columns(pl.lit(None, pl.String).alias(n) for n in cell_columns(context, varying=True))


def row_emissions(
    records: pl.DataFrame, numbers: pl.Series, memo: Memo, context: Context, columns: Iterable[str]
) -> pl.DataFrame:
    """Each emission of these records: its record's `index`, these columns, and its own varying fields."""
    fields = [
        (name, n, group[name])
        for name in VARYING_FIELDS
        for n, group in enumerate(context.groups)
        if name in group
    ]
    values = {
        column.name: context.conventions.read_valid(records[column.name], name, column)
        for name, _, column in fields
    }
    rows = pl.DataFrame({"index": pl.int_range(records.height, dtype=pl.UInt32, eager=True), **values})
    wanted = dict.fromkeys(["distinct_row", *columns, *["group"] * (len(context.groups) > 1)])
    emissions = memo.spread(memo.emissions[list(wanted)], numbers, rows)
    if len(context.groups) == 1:
        return emissions.rename({column.name: name for name, _, column in fields})
    return emissions.with_columns(
        pl.coalesce(pl.when(group=n).then(column.name) for own, n, column in fields if own == name).alias(
            name
        )
        for name in {name for name, _, _ in fields}
    )


def any_emission(emissions: pl.DataFrame, condition: pl.Expr, records: int) -> pl.Series:
    """For each record, whether the condition holds for one of its `row_emissions`."""
    at = emissions.select(pl.col("index").filter(condition)).to_series()
    return pl.repeat(False, records, eager=True).scatter(at, True)
