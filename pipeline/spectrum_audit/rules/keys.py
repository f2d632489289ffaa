"""One number for all that a table rule counts by: a hash of the kind, whether it is open, and the place."""

import polars as pl

from spectrum_audit.rules.declaration import TableRule

_PLACES = 1 << 16


def with_kind(emissions: pl.DataFrame, rule: TableRule) -> pl.DataFrame:
    """Add the kind as a struct, and under the rule's name the key but for its place."""
    kind = emissions.select(**rule.kind)
    is_open = (rule.applies & ~pl.col("is_faulty")).fill_null(False)
    number = (pl.lit(kind.hash_rows()) // (2 * _PLACES) * 2 + is_open.cast(pl.UInt64)) * _PLACES
    is_counted = kind.select(pl.all_horizontal(pl.all().is_not_null())).to_series()
    return emissions.with_columns(
        kind.to_struct(kind_column(rule)), pl.when(is_counted).then(number).alias(rule.name)
    )


def kind_column(rule: TableRule) -> str:
    return f"{rule.name} kind"


def key_of(rule: TableRule) -> pl.Expr:
    return (pl.col(rule.name) + rule.place).alias("key")


def is_open(key: pl.Expr) -> pl.Expr:
    return (key & _PLACES) > 0


def decoded(counts: pl.DataFrame, kinds: pl.DataFrame, rule: TableRule) -> pl.DataFrame:
    """Counts by `key`, as the rule's judge takes them. `kinds` has the columns that `with_kind` adds."""
    key = pl.col("key")
    parts = {
        rule.name: key // _PLACES * _PLACES,
        "place": (key % _PLACES).cast(pl.Int64),
        "is_open": is_open(key),
    }
    return counts.with_columns(**parts).join(kinds, on=rule.name).unnest(kind_column(rule)).drop(rule.name)
