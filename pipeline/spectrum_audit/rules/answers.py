"""Asking a question of plain Python once for each distinct case."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import polars as pl

from spectrum_audit.normalise.parameters import FREQUENCIES


def with_answers(
    emissions: pl.DataFrame,
    asked: pl.Expr,
    keys: Sequence[str],
    answer: Callable[..., Sequence[Any]],
    columns: Mapping[str, type[pl.DataType]],
) -> pl.DataFrame:
    """`answer` is given the keys and then the frequencies, or [None]. Emissions not asked about get nulls."""
    at = emissions.select(asked.fill_null(False)).to_series().arg_true()
    if at.is_empty():
        return emissions.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in columns.items())
    listed = [FREQUENCIES] * bool(emissions[FREQUENCIES].count())
    cases = (
        emissions[[*keys, "frequency", *listed]].gather(at).with_columns(pl.col("frequency").fill_nan(None))
    )
    firsts = (hashes := cases.hash_rows()).arg_unique()
    numbers = hashes.replace_strict(hashes.gather(firsts), range(len(firsts)), return_dtype=pl.UInt32)
    answers = [
        answer(*case[: len(keys)], (listed and case[-1]) or [case[len(keys)]])
        for case in cases.gather(firsts).iter_rows()
    ]
    places = pl.repeat(None, emissions.height, dtype=pl.UInt32, eager=True).scatter(at, numbers)
    return emissions.hstack(
        pl.DataFrame(list(map(tuple, answers)), dict(columns), orient="row").gather(places)
    )
