"""The message of a finding on a formula: the working and the span."""

import polars as pl

from spectrum_audit.bandwidth.code import encode, overlaps
from spectrum_audit.bandwidth.evaluate import FORMULA_NAME, OWN_SOURCE
from spectrum_audit.bandwidth.working import width, with_working
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.worded import is_worded
from spectrum_audit.rules.columns import COMPUTED, STATED_CODE
from spectrum_audit.rules.finding import clipped, with_numbers
from spectrum_audit.wording.messages import Message, message


def code_in_words(hertz: pl.Expr) -> Message:
    return Message(lambda: encode(hertz)) | message("no bandwidth code")


def with_formula_working(mismatches: pl.DataFrame, _: Context) -> pl.DataFrame:
    """Add what `WORKING_MESSAGE` and `MISMATCH_DETAILS` need."""
    return with_working(mismatches).with_columns(formula=FORMULA_NAME)


_LEAST = width(pl.col("from_hz").round_sig_figs(4))
_MOST = width(pl.col("to_hz").round_sig_figs(4))
_IS_OPEN = pl.col("to_hz").is_infinite()

_BY_SPAN = message(
    "{working} gives {least} or more, not {stated}{remark}.", least=_LEAST, stated=STATED_CODE
).when(_IS_OPEN) | message(
    "{working} gives {least} to {most}, not {stated}{remark}.", least=_LEAST, most=_MOST, stated=STATED_CODE
)
_BY_FIGURE = message(
    "{working}, which is {code}, not {stated}{remark}.", code=code_in_words(COMPUTED), stated=STATED_CODE
) + (
    message("{least} or more would be plausible.", least=_LEAST).when(_IS_OPEN)
    | message("{least} to {most} would be plausible.", least=_LEAST, most=_MOST)
).when(~overlaps(pl.col("from_hz"), pl.col("to_hz")))
_QUOTED = pl.when(is_worded("modulation")).then("modulation").otherwise("words")
QUOTATION = message("This rests on the words '{words}'.", words=clipped(_QUOTED, 120))
WORKING_MESSAGE = (_BY_SPAN.when(COMPUTED.is_null()) | _BY_FIGURE) + QUOTATION
MISMATCH_DETAILS = {
    "cause": pl.lit("unexplained"),
    "computed_hz": COMPUTED,
    "formula": pl.col("formula"),
    "basis": OWN_SOURCE,
    "identity": with_numbers(pl.coalesce(COMPUTED, "from_hz")),
}
