"""A finding as the rules make it, before it is tied to a row."""

import polars as pl

from spectrum_audit.rules.catalogue import Rule

LONGEST_VALUE = 200

# `field` is the one at fault, and `evidence` the values at fault, for the fingerprint.
CASE_FINDINGS = pl.Schema(
    {
        "case": pl.UInt32,
        "group": pl.UInt16,
        "place": pl.UInt32,
        "rule": pl.String,
        "field": pl.String,
        "value": pl.String,
        "message": pl.String,
        "suggestion": pl.String,
        "safe": pl.Boolean,
        "cause": pl.String,
        "stated_hz": pl.Float64,
        "computed_hz": pl.Float64,
        "formula": pl.String,
        "designator": pl.String,
        "evidence": pl.String,
    }
)
_NONE = pl.DataFrame(schema=CASE_FINDINGS)


def findings(emissions: pl.DataFrame, rule: Rule, message: pl.Expr, **details: pl.Expr) -> pl.DataFrame:
    """One finding for each of these emissions, about its designator unless `details` say otherwise."""
    if emissions.is_empty():
        return _NONE
    columns = {
        **{name: pl.col(name) for name in ("case", "group", "place", "stated_hz")},
        "rule": pl.lit(rule.name),
        "field": pl.lit("designator"),
        "value": pl.col("written"),
        "message": message,
        "designator": pl.col("written"),
        "evidence": pl.col("designator"),
        **details,
    }
    if "suggestion" in details and "safe" not in details:
        columns["safe"] = pl.when(details["suggestion"].is_not_null()).then(False)
    return emissions.select(
        columns.get(name, pl.lit(None)).cast(dtype).alias(name) for name, dtype in CASE_FINDINGS.items()
    )


def with_numbers(*numbers: pl.Expr) -> pl.Expr:
    """Evidence: the designator and these numbers, each as six digits and a power of ten.

    Spelt out here, so that a fingerprint does not change with the way that a library prints floats.
    """
    parts = [pl.col("designator")]
    for number in numbers:
        power = (number * (1 + 1e-9)).log10().floor() - 5
        digits = (number / 10.0**power + 0.5 + 1e-6).floor()
        parts.append(
            pl.format("{}e{}", digits.cast(pl.Int64, strict=False), power.cast(pl.Int64, strict=False))
        )
    return pl.concat_str(parts, separator=" ", ignore_nulls=True)


def clipped(text: pl.Expr, length: int = LONGEST_VALUE) -> pl.Expr:
    return pl.when(text.str.len_chars() > length).then(text.str.head(length) + "…").otherwise(text)
