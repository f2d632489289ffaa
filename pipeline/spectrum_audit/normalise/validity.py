"""Who decides whether a value is valid. pandera is slow to load, so that waits until it is asked."""

from collections.abc import Callable

import polars as pl

from spectrum_schemas.designator import DESIGNATOR

Check = Callable[[pl.Series], pl.Series]


def passes(values: pl.Series) -> pl.Series:
    """Whether each value passes the `Register` model's checks for the column of that name."""
    from spectrum_schemas import register

    return register.passes(values)


def fits_grammar(designators: pl.Series) -> pl.Series:
    """The model's own pattern, without pandera: for a designator that is typed, not for a register."""
    return designators.str.contains(f"^{DESIGNATOR}$")
