"""One verdict for each emission, and for the unchecked, the fields that would allow a check."""

from collections.abc import Sequence

import polars as pl

from spectrum_audit.bandwidth.evaluate import by_kind
from spectrum_audit.bandwidth.missing import FEWER_SETTINGS, missing_fields
from spectrum_audit.bandwidth.table import KIND_FIELDS, WITHOUT_FORMULA
from spectrum_audit.rules.declaration import EmissionRule
from spectrum_schemas.verdicts import VERDICTS

_PRECEDENCE = ("invalid", "mismatch", "verified", "plausible")
_TYPE = pl.Enum(list(VERDICTS))


def _holds(verdict: str, rule: EmissionRule) -> pl.Expr:
    condition = rule.verdicts[verdict]
    return pl.col(rule.name) if condition is None else condition


def disagrees(rules: Sequence[EmissionRule]) -> pl.Expr:
    """Whether one of these rules finds a mismatch, even where an invalid cell decides the verdict."""
    mismatches = [_holds("mismatch", rule) for rule in rules if "mismatch" in rule.verdicts]
    return pl.any_horizontal(False, *mismatches).fill_null(False)


def with_verdicts(emissions: pl.DataFrame, rules: Sequence[EmissionRule]) -> pl.DataFrame:
    """Add `verdict` and its `evidence`, given a column for each rule that says whether it fired."""
    effects = [(name, rule) for name in _PRECEDENCE for rule in rules if name in rule.verdicts]
    holding = (pl.when(_holds(*effect)).then(pl.lit(at, pl.UInt8)) for at, effect in enumerate(effects))
    first = emissions.with_columns(first=pl.coalesce(*holding, pl.lit(len(effects), pl.UInt8)))["first"]
    return emissions.with_columns(
        verdict=pl.Series([*(name for name, _ in effects), "unchecked"], dtype=_TYPE).gather(first),
        evidence=pl.Series([*(rule.evidence for _, rule in effects), None], dtype=pl.String).gather(first),
    )


def missing(emissions: pl.DataFrame) -> pl.Series:
    """The fields that would allow each unchecked emission to be checked."""
    result = pl.repeat(None, emissions.height, dtype=pl.String, eager=True).alias("missing")
    fits_another = pl.col("parameters_fit_another") | pl.col("width_fits_another")
    unchecked = emissions.select((pl.col("verdict") == "unchecked") & ~fits_another).to_series().arg_true()
    if unchecked.is_empty():
        return result
    places = []
    answers = []
    for kind, rows in by_kind(emissions["symbols", "formula", "family", *KIND_FIELDS].gather(unchecked)):
        lacking = missing_fields(kind) or {WITHOUT_FORMULA} - kind.filled
        places.append(unchecked.gather(rows))
        answers.append(pl.repeat(" ".join(lacking) or None, len(rows), dtype=pl.String, eager=True))
    if places:
        result.scatter(pl.concat(places), pl.concat(answers))
    past_limit = unchecked.filter(emissions["has_too_many_choices"].gather(unchecked))
    return result.scatter(past_limit, FEWER_SETTINGS)
