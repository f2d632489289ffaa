"""The message of a finding on a formula: the working, the span and the likely cause."""

import polars as pl

from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.causes import code_in_words
from spectrum_audit.rules.columns import COMPUTED, STATED_CODE
from spectrum_audit.wording.messages import from_column, message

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
)
WORKING_MESSAGE = (_BY_SPAN.when(COMPUTED.is_null()) | _BY_FIGURE) + from_column("hint")
