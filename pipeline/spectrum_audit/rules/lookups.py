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
    """Add `columns`, which `answer` gives for the emissions that are asked about. The others get nulls.

    `answer` is given the keys, and then the list of the emission's frequencies, or [None].
    """
    places = emissions.select(asked.fill_null(False)).to_series().arg_true()
    if places.is_empty():
        return emissions.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in columns.items())
    cases = emissions[[*keys, "frequency", FREQUENCIES]].gather(places)
    # Hashing a column of lists is slow, and most registers have none.
    has_lists = cases[FREQUENCIES].count() > 0
    hashes = cases.hash_rows() if has_lists else cases.drop(FREQUENCIES).hash_rows()
    firsts = hashes.arg_unique()
    answers = [
        tuple(answer(*values, frequencies or [frequency]))
        for *values, frequency, frequencies in cases.gather(firsts).iter_rows()
    ]
    numbers = hashes.replace_strict(hashes.gather(firsts), range(len(firsts)), return_dtype=pl.UInt32)
    answer_numbers = pl.repeat(None, emissions.height, dtype=pl.UInt32, eager=True).scatter(places, numbers)
    return emissions.hstack(pl.DataFrame(answers, dict(columns), orient="row").gather(answer_numbers))
