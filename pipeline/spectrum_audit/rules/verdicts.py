"""One verdict for each emission, and for the unchecked, the fields that would allow a check."""

import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, PLAUSIBLE, VERIFIED
from spectrum_audit.bandwidth.table import NEEDED_FIELDS, missing_fields
from spectrum_schemas.findings import VERDICTS

VERDICT_TYPE = pl.Enum(list(VERDICTS))

_STANDING = pl.col("standing")
_FALLBACK = "necessary_bandwidth"
_FIELDS = (*NEEDED_FIELDS, _FALLBACK)


def _verdict(name: str) -> pl.Expr:
    return pl.lit(name, VERDICT_TYPE)


VERDICT = (
    pl.when(~pl.col("is_well_formed") | pl.col("has_invalid_field"))
    .then(_verdict("invalid"))
    .when((_STANDING == CONTRADICTED) | ~pl.col("stored_agrees") | ~pl.col("fits_channel"))
    .then(_verdict("mismatch"))
    .when(_STANDING == VERIFIED)
    .then(_verdict("verified"))
    .when((_STANDING == PLAUSIBLE) | pl.col("stored_agrees") | pl.col("fits_channel"))
    .then(_verdict("plausible"))
    .otherwise(_verdict("unchecked"))
)


def _missing(symbols: str, filled_bits: int, formula: str | None) -> str | None:
    filled = {name for bit, name in enumerate(_FIELDS) if filled_bits >> bit & 1}
    fallback = [] if _FALLBACK in filled else [_FALLBACK]
    return " ".join(missing_fields(symbols, filled, formula) or fallback) or None


def missing(emissions: pl.DataFrame) -> pl.Series:
    """For emissions that have a `verdict`. It depends only on the class and on which fields are filled."""
    result = pl.repeat(None, emissions.height, dtype=pl.String, eager=True).alias("missing")
    is_open = (pl.col("verdict") == "unchecked") & pl.col("symbols").is_not_null() & ~pl.col("is_excused")
    at = emissions.select(is_open).to_series().arg_true()
    if at.is_empty():
        return result
    bits = pl.sum_horizontal(
        pl.col(n).is_not_null().cast(pl.Int64) * (1 << bit) for bit, n in enumerate(_FIELDS)
    )
    kinds = (
        emissions["symbols", "formula", *_FIELDS].gather(at).select("symbols", bits.alias("bits"), "formula")
    )
    distinct = kinds.unique()
    answers = pl.Series("missing", [_missing(*kind) for kind in distinct.iter_rows()], pl.String)
    found = kinds.join(
        distinct.with_columns(answers), on=kinds.columns, nulls_equal=True, maintain_order="left"
    )
    return result.scatter(at, found["missing"])
