"""How finely a column of widths is written, which is how closely a designator must agree with it."""

from collections.abc import Iterable

import polars as pl

from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.numbers import other_mark


def finest_step(column: Column, batches: Iterable[pl.DataFrame], decimal: str) -> float:
    """The hertz in the last digit of the finest cell. A workbook drops the others' last zeros."""
    last_digits: set[str] = set()  # each way in which a number is written, as in 0.01 or 1 kHz
    for records in batches:
        texts = records[column.name].drop_nulls().unique()
        digits = texts.str.strip_chars().str.replace("e0", "").str.replace_all("[0-9]", "0").unique()
        digits = digits.str.replace("^0+", "0").filter(digits.str.contains(r"^[0.,]*0(?: ?[^0eE.,]+)?$"))
        last_digits.update(digits.str.replace("0([^0]*)$", "1${1}"))
    texts = pl.Series(sorted(last_digits), dtype=pl.String)
    # A mark that groups thousands says nothing of the precision.
    texts = texts.str.replace_all(f"[{other_mark(decimal)}](00[01])", "${1}")
    steps = Conventions(decimal).parse("necessary_bandwidth", column, texts).drop_nulls().drop_nans()
    return min(steps, default=0.0)
