"""A few cells taken from a batch keep all of its text in memory, until they are copied."""

import polars as pl


def copied(text: pl.Expr) -> pl.Expr:
    return text + ""
