"""Telling one assignment of a licence from another: by its id, or else by its frequency."""

import math
import re
from typing import NamedTuple

import polars as pl

_RETYPED = r"^0*([0-9]+?)(?:\.0+)?$"  # a spreadsheet turns 0042 into 42, and 1001 into 1001.0
_FREQUENCY_FIGURES = 9
_LONGEST_PADDED_ID = 12


class Assignment(NamedTuple):
    id: str | None = None
    frequency_hz: float | None = None

    def may_be(self, other: "Assignment") -> bool:
        """Whether nothing that both have tells the two apart."""
        if self.id and other.id:
            return plain_id(self.id) == plain_id(other.id)
        if self.frequency_hz and other.frequency_hz:
            return math.isclose(self.frequency_hz, other.frequency_hz, rel_tol=10.0**-_FREQUENCY_FIGURES)
        return True


def plain_id(text: str) -> str:
    """An id without what a spreadsheet may add or drop."""
    return re.sub(_RETYPED, r"\1", text.strip())


def plain_ids(texts: pl.Expr) -> pl.Expr:
    """`plain_id`, for a column."""
    return texts.str.strip_chars().str.replace(_RETYPED, "${1}").replace("", None)


def other_spellings(text: str) -> list[str]:
    """The ids that a spreadsheet may have turned into this one."""
    digits = plain_id(text)
    if not re.fullmatch("[0-9]+", digits):
        return []
    padded = (digits.zfill(length) for length in range(len(digits), _LONGEST_PADDED_ID + 1))
    return [spelling for spelling in (f"{digits}.0", *padded) if spelling != text.strip()]


def with_assignments(findings: pl.DataFrame) -> pl.DataFrame:
    """Add the `id` and the `hertz` by which findings are compared, each in one spelling."""
    hertz = pl.col("frequency_hz").round_sig_figs(_FREQUENCY_FIGURES)
    return findings.with_columns(id=plain_ids(pl.col("assignment_key")), hertz=hertz)
