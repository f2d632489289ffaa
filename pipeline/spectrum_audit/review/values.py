"""The value that a finding suggests for a parameter, written as its cell writes numbers."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

import polars as pl

from spectrum_audit.normalise.numbers import parse_numbers
from spectrum_audit.results.result import Result, section_of
from spectrum_schemas.fields import Field
from spectrum_schemas.units import FRACTION

NUMBER = re.compile(r"[0-9]*[.,]?[0-9](?:[0-9.,]*[0-9])?(?:[eE][-+]?[0-9]+)?")


def number_in(text: str, decimal: str = ".") -> float | None:
    found = NUMBER.search(text)
    return _parsed(found[0], decimal) if found else None


@lru_cache(maxsize=4096)
def _parsed(digits: str, decimal: str) -> float | None:
    value: float | None = parse_numbers(
        pl.Series([digits]), Field("", "", quantity=FRACTION), 1.0, decimal
    ).fill_nan(None)[0]
    return value


def suggested(finding: Mapping[str, Any], result: Result) -> str | None:
    """A designator, or else the parameter's cell with its number put right."""
    text, factor = finding["value"], finding["factor"]
    if finding["suggestion"] or not factor or len(NUMBER.findall(text or "")) != 1:
        return finding["suggestion"] or None
    decimal = section_of(result.inputs, finding).decimal
    if (number := number_in(text, decimal)) is None:
        return None
    digits = f"{Decimal(f'{number * factor:.10g}'):f}"
    return NUMBER.sub(digits.replace(".", decimal), text)
