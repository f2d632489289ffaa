"""Working on a column's distinct texts, and spreading the answers back over its rows."""

import polars as pl


def places_in(texts: pl.Series, distinct: pl.Series) -> pl.Series:
    """Where each text stands in `distinct`, which holds them all and no null. A null stays null."""
    return texts.cast(pl.Enum(distinct)).to_physical()


def copied(text: pl.Expr) -> pl.Expr:
    """A few cells taken from a batch keep all of its text in memory, until they are copied."""
    return text + ""
