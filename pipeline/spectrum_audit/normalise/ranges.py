"""Holding numbers to their valid ranges. pandera decides, but each call to it has a fixed cost."""

from collections import defaultdict
from collections.abc import Iterator
from math import isnan

import polars as pl

from spectrum_audit.normalise.numbers import UNREADABLE
from spectrum_audit.normalise.validity import passes
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS, LARGEST, Range

# The least and the greatest value that have passed. A range has no gaps, so all between them pass too.
_passed: dict[Range, tuple[float, float]] = {}


def checked(columns: list[pl.Series]) -> Iterator[pl.Series]:
    """These fields, in any order, with NaN for each value that is not valid."""
    alike = defaultdict(list)
    for values in columns:
        alike[FIELDS[values.name].valid].append(values)
    for valid, fields in alike.items():
        yield from fields if _all_pass(fields, valid) else map(_each_checked, fields)


def _all_pass(fields: list[pl.Series], valid: Range) -> bool:
    if valid.whole and any((values != values.floor()).any() for values in fields):
        return False
    ends = [end for values in fields for end in (values.min(), values.max())]
    numbers = [*(end for end in ends if isinstance(end, float) and not isnan(end)), *_passed.get(valid, ())]
    if not numbers or (extremes := (min(numbers), max(numbers))) == _passed.get(valid):
        return True
    if not passes(pl.Series(fields[0].name, extremes)).all():
        return False
    _passed[valid] = extremes
    return True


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
