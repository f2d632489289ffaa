"""The likely causes of a wrong bandwidth, and those that show without evaluating a formula again."""

from collections.abc import Callable
from itertools import chain

import polars as pl

from spectrum_audit.bandwidth.code import agrees, code_number, encode
from spectrum_audit.rules.columns import CHANNEL, CODE_NUMBER
from spectrum_audit.wording.messages import Message, message

CAUSES = {
    "unit-slip": "a factor of 1,000 or a million, in the designator or in a field",
    "decimal-slip": "a factor of 10 or 100",
    "shift-as-deviation": "the total shift stored as the peak deviation, or the reverse",
    "channel-as-bandwidth": "the designator gives the channel's width",
    "narrowbanding": "a wide-band FM designator, left over when the deviation was cut to 2.5 kHz",
    "roll-off-omitted": "the designator is the symbol rate, without the filter's roll-off",
    "code-rate-omitted": "the designator was worked out from the bit rate before its coding",
    "last-digit": "one step of the code",
    "k-factor": "a K from half to twice the one used would fit; for FM, not one below 1",
    "unexplained": "none of the usual slips explains it",
}
SLIPS = {"unit-slip": (1e3, 1e-3, 1e6, 1e-6), "decimal-slip": (10.0, 0.1, 100.0, 0.01)}

_CAUSE = pl.col("cause")
CAUSE_HINT = (
    message("The designator gives the channel's width instead.").when(_CAUSE == "channel-as-bandwidth")
    | message("The designator is a wide-band one, and seems not to have followed the deviation.").when(
        _CAUSE == "narrowbanding"
    )
    | message("The designator leaves out the roll-off.").when(_CAUSE == "roll-off-omitted")
    | message("The designator leaves out the error correction.").when(_CAUSE == "code-rate-omitted")
    | message("The code is one step off.").when(_CAUSE == "last-digit")
    | message("Another K, from half to twice this one, would fit.").when(_CAUSE == "k-factor")
)


def slip_factor(fits: Callable[[float], pl.Expr]) -> pl.Expr:
    """The first of the usual slips' factors that fits, or null."""
    return pl.coalesce(pl.when(fits(factor)).then(factor) for factor in chain(*SLIPS.values()))


def factor_of(decades: pl.Expr) -> pl.Expr:
    return decades.replace_strict(
        {d: float(f"1e{d}") for d in range(-6, 7)}, default=None, return_dtype=pl.Float64
    )


def slip_cause(factor: pl.Expr) -> pl.Expr:
    return pl.coalesce(pl.when(factor.is_in(factors)).then(pl.lit(cause)) for cause, factors in SLIPS.items())


def later_cause(hertz: pl.Expr) -> pl.Expr:
    """The causes to consider where no slip fits, or null."""
    is_one_step = (code_number(hertz) - CODE_NUMBER).abs() == 1
    return (
        pl.when(agrees(CHANNEL))
        .then(pl.lit("channel-as-bandwidth"))
        .when(is_one_step)
        .then(pl.lit("last-digit"))
    )


def code_in_words(hertz: pl.Expr) -> Message:
    return Message(lambda: encode(hertz)) | message("no bandwidth code")
