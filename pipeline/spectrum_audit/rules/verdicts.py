"""One verdict for each emission, and for the unchecked, the fields that would allow a check."""

import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, PLAUSIBLE, VERIFIED, by_kind
from spectrum_audit.bandwidth.table import KIND_FIELDS, WITHOUT_FORMULA, missing_fields
from spectrum_schemas.findings import VERDICTS

VERDICT_TYPE = pl.Enum(list(VERDICTS))

_STANDING = pl.col("standing")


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


def missing(emissions: pl.DataFrame) -> pl.Series:
    """For emissions that have a `verdict`."""
    result = pl.repeat(None, emissions.height, dtype=pl.String, eager=True).alias("missing")
    at = emissions.select((pl.col("verdict") == "unchecked") & ~pl.col("is_excused")).to_series().arg_true()
    if at.is_empty():
        return result
    places, answers = [], []
    for symbols, named, filled, rows in by_kind(emissions["symbols", "formula", *KIND_FIELDS].gather(at)):
        lacking = missing_fields(symbols, filled, named) or {WITHOUT_FORMULA} - filled
        places.append(at.gather(rows))
        answers.append(pl.repeat(" ".join(lacking) or None, len(rows), dtype=pl.String, eager=True))
    return result.scatter(pl.concat(places), pl.concat(answers)) if places else result
