"""A cell with its number multiplied, and otherwise written as it was."""

import re
from decimal import Decimal
from math import isclose

import polars as pl

from spectrum_audit.normalise.numbers import parse_numbers
from spectrum_schemas.fields import Field
from spectrum_schemas.units import BIT_RATE, FREQUENCY, RATIO, SYMBOL_RATE, TIME

NUMBER = re.compile(r"[0-9]*[.,]?[0-9](?:[0-9.,]*[0-9])?(?:[eE][-+]?[0-9]+)?")
_ANY_NUMBER = Field("", "", quantity=RATIO)


def numbers_in(texts: pl.Series, decimal: str = ".") -> pl.Series:
    """The number in each text that has exactly one, whatever stands around it."""
    digits = texts.str.extract(f"({NUMBER.pattern})")
    has_several = texts.str.count_matches(NUMBER.pattern).fill_null(0) > 1
    return parse_numbers(digits.set(has_several, None), _ANY_NUMBER, 1.0, decimal).fill_nan(None)


def number_in(text: str, decimal: str = ".") -> float | None:
    number: float | None = numbers_in(pl.Series([text]), decimal).item()
    return number


def rescale(texts: pl.Series, factors: pl.Series, decimal: str) -> pl.Series:
    """Multiply each text's number by its factor: `2.5 kHz` by 2 is `5 kHz`.

    Null where that cannot be done.
    """
    rescaled = pl.repeat(None, len(texts), dtype=pl.String, eager=True)
    places = factors.is_not_null().arg_true()
    if places.is_empty():
        return rescaled
    texts = texts.gather(places)
    products = numbers_in(texts, decimal) * factors.gather(places)
    digits = {
        product: f"{Decimal(f'{product:.10g}'):f}".replace(".", decimal)
        for product in products.drop_nulls().unique()
    }
    new_numbers = products.replace_strict(digits, default=None, return_dtype=pl.String)
    around = texts.str.extract_groups(f"(?s)^(?P<before>.*?){NUMBER.pattern}(?P<after>.*)$").struct.unnest()
    return rescaled.scatter(places, around["before"] + new_numbers + around["after"])


def with_unit_mended(texts: pl.Series, factors: pl.Series) -> pl.Series:
    """Each text with another unit in place of its own, where that alone multiplies it by its factor.

    `7 kHz` by 1,000 is `7 MHz`. Null for any other.
    """
    cases = pl.DataFrame({"text": texts, "factor": factors})
    with_units = cases.drop_nulls().filter(pl.col("text").str.contains(r"\p{L}$")).unique()
    mended = [_in_other_unit(text, factor) for text, factor in with_units.iter_rows()]
    known = with_units.with_columns(mended=pl.Series(mended, dtype=pl.String))
    return cases.join(known, on=["text", "factor"], how="left", maintain_order="left")["mended"]


def _in_other_unit(text: str, factor: float) -> str | None:
    parts = re.fullmatch(r"(\W*[0-9.,]+ ?)(\D+)", text)
    for quantity in (FREQUENCY, BIT_RATE, SYMBOL_RATE, TIME) if parts else ():
        if parts and (unit := quantity.find(parts[2])):
            others = (other for other in quantity.units if isclose(other.factor, unit.factor * factor))
            return next((parts[1] + other.name for other in others), None)
    return None
