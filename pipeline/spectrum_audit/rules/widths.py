"""The rules that compare a designator with a stored width or a channel."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.code import agrees, encode
from spectrum_audit.bandwidth.evaluate import VERIFIED
from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.catalogue import BANDWIDTH_EXCEEDS_CHANNEL, STORED_BANDWIDTH_MISMATCH
from spectrum_audit.rules.causes import HINTS, SLIPS, later_cause
from spectrum_audit.rules.finding import findings, with_numbers
from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.fields import FIELDS

STORED = pl.col("necessary_bandwidth").fill_nan(None)
_CHANNEL = pl.col("channel_width").fill_nan(None)
_CODE = pl.col("designator").str.head(CODE_LENGTH)

# Null where there is nothing to compare.
STORED_AGREES = agrees(STORED)
FITS_CHANNEL = pl.col("low_hz") <= _CHANNEL


def stored_width_findings(contradicted: pl.DataFrame) -> Iterator[pl.DataFrame]:
    if contradicted.is_empty():
        return
    slips = [
        (cause, factor, agrees(STORED * factor)) for cause, factors in SLIPS.items() for factor in factors
    ]
    faulty = contradicted.with_columns(
        factor=pl.coalesce(pl.when(fits).then(factor) for _, factor, fits in slips),
        cause=pl.coalesce(
            *(pl.when(fits).then(pl.lit(cause)) for cause, _, fits in slips),
            later_cause(STORED),
            pl.lit("unexplained"),
        ),
    )
    factor = pl.col("factor")
    is_vouched_for = pl.col("standing").eq_missing(VERIFIED)
    is_odd = factor.is_not_null() & ~STORED.is_between(*FIELDS["necessary_bandwidth"].usual)
    blames_field = is_vouched_for | is_odd
    hint = (
        pl.when(factor.is_not_null() & blames_field)
        .then(pl.format(" necessary_bandwidth would fit as {}.", width(STORED * factor)))
        .when(is_vouched_for)
        .then(pl.lit(" The parameters bear the designator out."))
        .when(factor.is_not_null())
        .then(pl.lit(" The digits agree: the unit or the decimal point has slipped in one of the two."))
        .otherwise(pl.col("cause").replace_strict(HINTS, default=""))
    )
    code = encode(STORED)
    yield findings(
        faulty,
        STORED_BANDWIDTH_MISMATCH,
        pl.format(
            "The stored bandwidth is {}, which is {}, not {}.{}",
            *(width(STORED), code.fill_null("no bandwidth code"), _CODE, hint),
        ),
        field=pl.when(blames_field).then(pl.lit("necessary_bandwidth")).otherwise(pl.lit("designator")),
        suggestion=pl.when(~blames_field).then(code + pl.col("full_class")),
        cause=pl.col("cause"),
        computed_hz=STORED,
        evidence=with_numbers(STORED),
    )


def channel_findings(too_wide: pl.DataFrame) -> Iterator[pl.DataFrame]:
    if not too_wide.is_empty():
        yield findings(
            too_wide,
            BANDWIDTH_EXCEEDS_CHANNEL,
            pl.format(
                "{} is {}, wider than its channel of {}.", _CODE, width(pl.col("stated_hz")), width(_CHANNEL)
            ),
            evidence=with_numbers(_CHANNEL),
        )
