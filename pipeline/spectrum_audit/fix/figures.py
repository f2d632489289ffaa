"""A figure that a reviewer gave, written in its column's own unit and decimal mark."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.parameters import UNKNOWN_FORMULA, read_parameters
from spectrum_audit.normalise.rescaling import NUMBER, number_in
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.units import Quantity, Unit

Meaning = tuple[float | str, ...]  # what the audit reads in a cell, in base units; it may list several values

_TYPED = re.compile(rf"[±+]?\s*(?P<digits>{NUMBER.pattern})\s*(?P<unit>\D*)")
_SHOWN = re.compile(rf"(?P<sign>±?)\W*{NUMBER.pattern}(?P<after> ?(?P<unit>[^\s(]*))")
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_FRACTION = re.compile("[1-9][0-9]*/[1-9][0-9]*")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


class Figure(NamedTuple):
    field: str
    meaning: Meaning | None  # None if that depends on a unit in another cell
    text: str  # for a cell that writes its own unit
    digits: str  # for a cell that has its unit from elsewhere
    number: float | None = None  # what `digits` stand for


class Target(NamedTuple):
    """The cell that a figure is for."""

    field: str
    column: Column
    decimal: str
    shown: str


@lru_cache(maxsize=4096)
def meaning_of(text: str, field: str, column: Column, decimal: str) -> Meaning:
    """What the audit reads in this text. It is empty if the text has no value, or one that cannot be used."""
    cells = pl.DataFrame({column.name: [text]}).with_row_index("distinct_row")
    values = tuple(read_parameters(cells, {field: column}, Conventions(decimal))[field].drop_nulls())
    is_unusable = any(
        value == UNKNOWN_FORMULA if isinstance(value, str) else math.isnan(value) for value in values
    )
    return () if is_unusable else values


def means_the_same(one: Meaning, other: Meaning) -> bool:
    return len(one) == len(other) and all(
        a == b if isinstance(a, str) or isinstance(b, str) else math.isclose(a, b, rel_tol=1e-8)
        for a, b in zip(one, other, strict=True)
    )


def suggested_figure(text: str, target: Target) -> Figure | None:
    """The report's own correction. It is in the cell's terms already, and may mend the cell's unit."""
    figure = _converted(text, target, target.decimal)
    return figure._replace(text=text) if figure else _as_written(text, target)


def typed_figure(text: str, target: Target, *, is_number: bool) -> Figure | None:
    """One number with or without a unit, a code rate, or the name of a formula. None for anything else."""
    text = text.translate(_FROM_FULL_WIDTH)
    if target.field == "formula" or (target.field == "fec_rate" and _FRACTION.fullmatch(text)):
        return _as_written(text, target)
    return _converted(text, target, "." if is_number else target.decimal)


def is_ambiguous(text: str, decimal: str) -> bool:
    """Whether this is a text such as 2.125 for a register with decimal commas, where it would be 2125."""
    typed = _TYPED.fullmatch(text.translate(_FROM_FULL_WIDTH))
    return bool(typed and decimal == "," and _THOUSANDS_OR_DECIMALS.fullmatch(typed["digits"]))


def _as_written(text: str, target: Target) -> Figure | None:
    meaning = meaning_of(text, target.field, target.column, target.decimal)
    return Figure(target.field, meaning, text, text) if meaning else None


def _converted(text: str, target: Target, typed_decimal: str) -> Figure | None:
    """One number, brought to the unit that the cell shows. Without a unit, it is taken to be in that one."""
    typed = _TYPED.fullmatch(text)
    quantity = FIELDS[target.field].quantity
    number = number_in(typed["digits"], typed_decimal) if typed else None
    if not typed or not quantity or number is None:
        return None
    typed_unit = _unit_in(typed["unit"], quantity)
    if typed["unit"] and not typed_unit:
        return None
    shown = _SHOWN.match(target.shown)
    shown_unit = _unit_in(shown["unit"], quantity) if shown else None
    unit = shown_unit or _unit_of_column(target, quantity)
    if unit is None:
        return _in_its_own_unit(number, typed["unit"], target)
    if typed_unit:
        number *= typed_unit.factor / unit.factor
    elif unit.name == "%" and number <= 1:  # both 0.2 and 20 are 20%
        number *= 100
    meaning = _meaning_of_number(number, unit.name if shown_unit or typed_unit else "", target)
    digits = _digits(number, target.decimal)
    own = shown["sign"] + digits + shown["after"] if shown and shown_unit else digits
    return Figure(target.field, meaning, own, digits, number) if meaning else None


def _unit_in(text: str, quantity: Quantity) -> Unit | None:
    return quantity.find(text) if text else None


def _unit_of_column(target: Target, quantity: Quantity) -> Unit | None:
    """The unit of the column's bare numbers, unless each row has its own or none is known."""
    if target.column.unit_position is not None:
        return None
    return target.column.unit or (None if FIELDS[target.field].needs_unit else quantity.base)


def _in_its_own_unit(number: float, unit: str, target: Target) -> Figure | None:
    digits = _digits(number, target.decimal)
    if unit:
        return _as_written(f"{digits} {unit}", target)
    return Figure(target.field, None, digits, digits, number)


def _meaning_of_number(number: float, unit: str, target: Target) -> Meaning:
    # With an exponent, no decimal mark can be taken for another.
    return meaning_of(f"{number:.10e} {unit}".strip(), target.field, target.column, ".")


def _digits(number: float, decimal: str) -> str:
    return f"{Decimal(f'{number:.10g}'):f}".replace(".", decimal)
