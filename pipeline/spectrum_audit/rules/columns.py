"""The columns of an emission that several rules read. `evidence.py` says which step adds which."""

from functools import cache

import polars as pl

from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.symbols import CLASSES

EMISSION_KEY = ["distinct_row", "group", "place"]
WRITTEN = pl.col("written")  # the designator as it is stored; null if the cell is empty
TIDIED = pl.col("designator")
IS_WELL_FORMED = pl.col("is_well_formed")
WELL_FORMED = pl.when(IS_WELL_FORMED).then(TIDIED)
STATED_CODE = TIDIED.str.head(CODE_LENGTH)
CLASS_SYMBOLS = pl.col("symbols")  # the three mandatory ones
STATED = pl.col("stated_hz")
CODE_NUMBER = pl.col("code_number")  # its place among all codes
LOW = pl.col("low_hz")  # the least that the code can stand for
CARRIER_HZ = pl.col("frequency")
STORED = pl.col("necessary_bandwidth")
CHANNEL = pl.col("channel_hz")  # what the stored channel width or spacing allows
AGREEMENT = pl.col("agreement")  # with a formula; null if none applies
COMPUTED = pl.col("computed_hz")
VERDICT = pl.col("verdict")  # only for rules that have no effect on it
IS_REPORTED_MISMATCH = pl.col("is_reported_mismatch")  # likewise; by a rule that is switched on
# Whether the row's own figures speak for or against the designator, which outranks all other evidence.
HAS_OWN_EVIDENCE = pl.col("has_own_evidence")


def fills_channel(hertz: pl.Expr) -> pl.Expr:
    """Whether a width takes more than half of the channel, and no more than all of it but for rounding."""
    return (hertz / CHANNEL).is_between(0.5, 1.005, "right")


HAS_WORD_AFTER = WRITTEN.str.contains(r"^(?:\s*\S){7,}\s+\S")  # as in 100HA1A CW


@cache
def is_class(pattern: str) -> pl.Expr:
    """Whether the class starts so. Looking that up is much quicker than matching each emission."""
    return pl.lit(pl.Series(CLASSES).str.contains(f"^(?:{pattern})")).gather(pl.col("class_number"))
