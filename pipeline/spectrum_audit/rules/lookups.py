"""Looking emissions up in plain Python, such as among the bands, once for each distinct case."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import polars as pl

from spectrum_audit.normalise.parameters import FREQUENCIES


def with_looked_up(
    emissions: pl.DataFrame,
    look_up: Callable[..., Sequence[Any]],
    *,
    by: Sequence[str],
    where: pl.Expr,
    adds: Mapping[str, type[pl.DataType]],
) -> pl.DataFrame:
    """Add the columns that `look_up` gives, in the order of `adds`. They are null unless `where` holds.

    With `by=["symbols"]`, a thousand rows of F3E at 156.8 MHz cost one call: `look_up("F3E", [156.8e6])`.
    The last argument is always the list of the emission's frequencies, or [None].
    """
    places = emissions.select(where.fill_null(False)).to_series().arg_true()
    if places.is_empty():
        return emissions.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in adds.items())
    distinct, case_numbers = _distinct_cases(emissions[[*by, "frequency", FREQUENCIES]].gather(places))
    found = [
        tuple(look_up(*values, frequencies or [frequency]))
        for *values, frequency, frequencies in distinct.iter_rows()
    ]
    no_numbers = pl.repeat(None, emissions.height, dtype=pl.UInt32, eager=True)
    numbers = no_numbers.scatter(places, case_numbers)
    return emissions.hstack(pl.DataFrame(found, dict(adds), orient="row").gather(numbers))


def _distinct_cases(cases: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The distinct rows, and for each row its place among them."""
    # Hashing a column of lists is slow, and most registers have none.
    has_lists = cases[FREQUENCIES].count() > 0
    hashes = cases.hash_rows() if has_lists else cases.drop(FREQUENCIES).hash_rows()
    firsts = hashes.arg_unique()
    numbers = hashes.replace_strict(hashes.gather(firsts), range(len(firsts)), return_dtype=pl.UInt32)
    return cases.gather(firsts), numbers
