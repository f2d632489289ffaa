"""The rows on which readings are tried. They are the same whatever the order of the table's rows."""

from collections.abc import Iterable, Sequence

import polars as pl

from spectrum_audit.normalise.distinct import copied

_ROWS_A_COLUMN = 200  # distinct ones
_HASH = pl.col("hash")


def sample_of(batches: Iterable[pl.DataFrame], names: Sequence[str], doubtful: Sequence[str]) -> pl.DataFrame:
    """Some distinct rows of these columns, each with its `count` in the table.

    For each doubtful column they are those that fill it and have the lowest hashes. A row that is let go can
    never come back, as the limit only falls, so the counts of those that stay are whole.
    """
    kept = pl.DataFrame(schema=dict.fromkeys(names, pl.String) | {"hash": pl.UInt64, "count": pl.UInt32})
    for records in batches:
        rows = records[list(names)]
        rows = rows.with_columns(hash=rows.hash_rows())
        wanted = (pl.col(name).is_not_null() & (_limit(kept, name) >= _HASH) for name in doubtful)
        rows = rows.filter(pl.any_horizontal(wanted)).with_columns(count=pl.lit(1, pl.UInt32))
        merged = pl.concat([kept, rows]).group_by("hash").agg(pl.first(*names), pl.sum("count"))
        merged = merged.sort("hash")[kept.columns]
        is_filled = [pl.col(name).is_not_null() for name in doubtful]
        is_low = (filled & (filled.cum_sum() <= _ROWS_A_COLUMN) for filled in is_filled)
        kept = merged.filter(pl.any_horizontal(is_low)).with_columns(copied(pl.col(pl.String)))
    return kept.drop("hash")


def _limit(kept: pl.DataFrame, name: str) -> pl.Expr:
    hashes = kept.drop_nulls(name)["hash"]
    is_full = len(hashes) >= _ROWS_A_COLUMN
    return pl.lit(hashes[_ROWS_A_COLUMN - 1] if is_full else 2**64 - 1, pl.UInt64)
