"""Who a finding's licensee is, however the register spells the name or leaves it out."""

from dataclasses import replace

import polars as pl

from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import PART, Spool
from spectrum_schemas.vocabulary import NO_VALUE, words

_NO_NAMES = ["".join(word.split()) for word in (*NO_VALUE, *words("cells", "undecided"))]
_LICENCE = pl.col("licence_id").str.strip_chars().replace("", None)


def as_one_name(names: pl.Expr) -> pl.Expr:
    """A key that is the same for names that differ only by case, width, spacing, stops or the form of 臺.

    It is null for what is no name, such as N/A.
    """
    key = names.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", "")
    plain = key.str.replace_many({"台": "臺", ".": "", ",": ""})
    return pl.when(~key.is_in(_NO_NAMES), plain != "").then(plain)


def if_a_name(names: pl.Expr) -> pl.Expr:
    return pl.when(as_one_name(names).is_not_null()).then(names.str.strip_chars())


def commonest_spellings(names: pl.Series) -> pl.Series:
    """Each name as its licensee's is most often spelt among them."""
    rows = names.to_frame("name").select(name=if_a_name(pl.col("name")), key=as_one_name(pl.col("name")))
    counts = rows.drop_nulls().group_by("key", "name").len().sort(-pl.col("len").cast(pl.Int64), "name")
    commonest = counts.unique("key", keep="first")
    return rows[["key"]].join(commonest, on="key", how="left", maintain_order="left")["name"]


def with_blank_holders_named(result: Result, *, is_part_a_name: bool) -> Result:
    """The result in which a row with no holder has the one that its licence's other rows name."""
    for column in ("licensee", PART) if is_part_a_name else ("licensee",):
        holders = _holders(result.emissions, column)
        findings, emissions = (
            _filled(spool, column, holders) for spool in (result.findings, result.emissions)
        )
        result = replace(result, findings=findings, emissions=emissions)
    return result


def _holders(emissions: Spool, column: str) -> pl.DataFrame:
    """The `holder` of each `licence` that has a blank one somewhere, and only one name elsewhere."""
    rows = emissions.scan().select(licence=_LICENCE, holder=if_a_name(pl.col(column))).drop_nulls("licence")
    lacking = rows.filter(pl.col("holder").is_null()).unique().collect()
    named = rows.drop_nulls().filter(pl.col("licence").is_in(lacking["licence"].implode())).unique()
    holders = named.group_by("licence").agg(pl.min("holder"), names=as_one_name(pl.col("holder")).n_unique())
    return holders.filter(names=1).collect()


def _filled(spool: Spool, column: str, holders: pl.DataFrame) -> Spool:
    if holders.is_empty():
        return spool
    holder = _LICENCE.replace_strict(holders["licence"], holders["holder"], default=None)
    filled = spool.empty_like()
    for part in spool.parts():
        filled.append(part.with_columns(pl.coalesce(if_a_name(pl.col(column)), holder, column).alias(column)))
    return filled
