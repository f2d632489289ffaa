"""Whether a parameter's value is ordinary for its emission, as its field and its formula declare."""

from functools import cache

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.rules.correcting.candidates import MODULATING_FREQUENCIES, SCALABLE_FIELDS
from spectrum_schemas.fields import FIELDS

_FORMULA = pl.col("lead_formula")  # the one that the faulty emission was compared with, if any
CUSTOMARY_WIDTH = pl.coalesce(
    pl.when(formula.name == _FORMULA).then(formula.customary)
    for formula in FORMULAS.values()
    if formula.customary is not None
)


def is_read_by_formula(field: str) -> pl.Expr:
    readers = [formula.name for formula in FORMULAS.values() if field in formula.fields]
    return _FORMULA.is_in(readers).fill_null(False)


@cache
def is_odd(field: str) -> pl.Expr:
    """Whether a field has a value that is not ordinary."""
    value = pl.col(field)
    tests = [~value.is_between(*FIELDS[field].usual)]
    for formula in FORMULAS.values():
        if field in formula.ordinary:
            tests.append((formula.name == _FORMULA) & ~formula.ordinary[field])
    # Zero is how a register says that the audio has no lower limit.
    return (pl.any_horizontal(tests) & (value > 0)).fill_null(False)


def filled_fields(emissions: pl.DataFrame) -> list[str]:
    return [name for name in SCALABLE_FIELDS if emissions[name].count()]


def has_odd_figure(fields: list[str]) -> pl.Expr:
    """Whether the formula rests on a value that is not ordinary."""
    return pl.any_horizontal(False, *(is_odd(name) & is_read_by_formula(name) for name in fields))


def has_only_odd_frequencies(fields: list[str]) -> pl.Expr:
    """Whether every modulating frequency and deviation that the formula reads is odd."""
    names = [name for name in fields if name in MODULATING_FREQUENCIES]
    tests = (is_odd(name) | pl.col(name).is_null() | ~is_read_by_formula(name) for name in names)
    return pl.all_horizontal(True, *tests)
