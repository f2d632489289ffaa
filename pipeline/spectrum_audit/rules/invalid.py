"""Keeping invalid cells from the rules.

An invalid number is read as NaN, which polars ranks above every number, so `value > limit` would be true of
it. Formulas are blocked by it. Everything after them sees no value there, and asks `is_invalid` if it cares.
"""

from math import isnan

import polars as pl

from spectrum_schemas.fields import NUMERIC_FIELDS

CHECKED_FIELDS = (*NUMERIC_FIELDS, "synchronised")


def is_invalid(field: str) -> pl.Expr:
    return (pl.col("invalid_fields") & _bit_of(field)) > 0


def without_invalid(emissions: pl.DataFrame) -> pl.DataFrame:
    """Empty the invalid values, and note in `invalid_fields` which fields had one."""
    affected = [name for name in CHECKED_FIELDS if isnan(emissions[name].sum())]
    bits = (pl.col(name).is_nan().cast(pl.UInt64) * _bit_of(name) for name in affected)
    return emissions.with_columns(
        pl.col(affected).fill_nan(None), invalid_fields=pl.sum_horizontal(pl.lit(0, pl.UInt64), *bits)
    )


def _bit_of(field: str) -> pl.Expr:
    return pl.lit(1 << CHECKED_FIELDS.index(field), pl.UInt64)
