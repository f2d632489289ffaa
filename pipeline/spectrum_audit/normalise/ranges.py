"""Holding numbers to their valid ranges, which pandera decides."""

from collections import defaultdict
from collections.abc import Sequence
from math import isnan

import polars as pl

from spectrum_audit.normalise.numbers import UNREADABLE
from spectrum_audit.normalise.validity import passes
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS, LARGEST, Range


def with_invalid_as_nan(columns: Sequence[pl.Series]) -> list[pl.Series]:
    """These fields, in any order, with NaN for each value that is not valid."""
    by_range = defaultdict(list)
    for values in columns:
        by_range[FIELDS[values.name].valid].append(values)
    checked: list[pl.Series] = []
    for valid, fields in by_range.items():
        checked += fields if _all_pass(fields, valid) else map(_each_checked, fields)
    return checked


def _all_pass(fields: list[pl.Series], valid: Range) -> bool:
    """Whether every value is valid. A range has no gaps, so only the extremes need checking."""
    if valid.whole and any((values != values.floor()).any() for values in fields):
        return False
    ends = [end for values in fields for end in (values.min(), values.max())]
    numbers = [end for end in ends if isinstance(end, float) and not isnan(end)]
    return not numbers or bool(passes(pl.Series(fields[0].name, numbers)).all())


def _each_checked(values: pl.Series) -> pl.Series:
    if values.null_count() == len(values) or (is_valid := passes(values.drop_nulls())).all():
        return values
    return values.scatter(values.is_not_null().arg_true().filter(~is_valid), UNREADABLE)


def range_in_words(valid: Range) -> str:
    words = (
        say("at least {low:g}", low=valid.low)
        if valid.includes_low
        else say("above {low:.0f}", low=valid.low)
    )
    if valid.high != LARGEST:
        words = say("{least} and at most {high:g}", least=words, high=valid.high)
    return say("a whole number {range}", range=words) if valid.whole else words
