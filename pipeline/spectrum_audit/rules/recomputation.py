"""The rules `bandwidth-mismatch` and `rate-mismatch`."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.evaluate import IS_RATE
from spectrum_audit.bandwidth.working import figure, width, with_working
from spectrum_audit.rules.catalogue import BANDWIDTH_MISMATCH, RATE_MISMATCH
from spectrum_audit.rules.causes import with_causes
from spectrum_audit.rules.finding import findings, with_numbers
from spectrum_schemas.designator import CODE_LENGTH

_COMPUTED, _FROM, _TO = pl.col("computed_hz"), pl.col("from_hz"), pl.col("to_hz")
_CODE = pl.col("designator").str.head(CODE_LENGTH)


def recomputation_findings(contradicted: pl.DataFrame) -> Iterator[pl.DataFrame]:
    if contradicted.is_empty():
        return
    mismatches = with_causes(with_working(contradicted))
    details = {name: pl.col(name) for name in ("field", "suggestion", "cause", "computed_hz", "formula")}
    details["evidence"] = with_numbers(pl.coalesce(_COMPUTED, _FROM))
    outcome = (
        pl.when(_COMPUTED.is_null())
        .then(
            pl.format(
                " gives {} to {} over the range of K,",
                width(_FROM.round_sig_figs(4)),
                width(_TO.round_sig_figs(4)),
            )
        )
        .otherwise(pl.format(", which is {},", encode(_COMPUTED).fill_null("no bandwidth code")))
    )
    yield findings(
        mismatches.filter(~IS_RATE),
        BANDWIDTH_MISMATCH,
        pl.format("{}{} not {}{}.{}", "working", outcome, _CODE, "remark", "hint"),
        **details,
    )
    if (rates := mismatches.filter(IS_RATE)).is_empty():
        return
    derivation = pl.when(pl.col("baud").is_null()).then(
        pl.format("R/log2(S) = {}/log2({}) = ", figure(pl.col("bit_rate")), figure(pl.col("states")))
    )
    yield findings(
        rates,
        RATE_MISMATCH,
        pl.format(
            "The symbol rate is {}{} Bd, which is {} times the bandwidth of {}; from 0.25 to 1 would fit.{}",
            derivation.fill_null(""),
            figure(_FROM.round_sig_figs(7)),
            figure((_FROM / pl.col("stated_hz")).round_sig_figs(4)),
            _CODE,
            "hint",
        ),
        **details,
    )
