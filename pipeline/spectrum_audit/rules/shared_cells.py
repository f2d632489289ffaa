"""Cells that several emissions share need agree with only one of them, or with both ends of a link."""

from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import IS_WELL_FORMED

_ROW = pl.col("distinct_row")


class Failures(NamedTuple):
    """For each emission."""

    fits_another: pl.Series  # it fails, but the cells may be meant for another emission of its row
    is_nearest: pl.Series  # of those that fail, it is the one to report


def shared_failures(
    emissions: pl.DataFrame, context: Context, *, fields: Collection[str], fails: pl.Expr, gap: pl.Expr
) -> Failures:
    """Settle the failures against the cells of these fields. `gap` says by how much each fails."""
    fits_another = pl.repeat(False, emissions.height, eager=True)
    row_count = emissions.select(_ROW.last() - _ROW.first() + 1).item()
    if emissions.height == row_count:
        return Failures(fits_another, ~fits_another)
    columns = [[column for name, column in group.items() if name in fields] for group in context.groups]
    alike = range(len(columns)) if context.has_link_ends else map(columns.index, columns)
    first_group_alike = pl.Series(list(alike))
    sharers = [_ROW, pl.lit(first_group_alike).gather(pl.col("group"))]
    in_failing_rows = emissions.select(_ROW.is_in(_ROW.filter(fails).implode())).to_series().arg_true()
    # The values may belong to a designator that could not be read.
    may_be_owner = ~fails | ~IS_WELL_FORMED
    settled = emissions.gather(in_failing_rows).select(
        fits_another=fails & may_be_owner.any().over(sharers),
        is_nearest=pl.when(fails).then(gap).rank("ordinal").over(sharers) == 1,
    )
    settled = settled.fill_null(False)
    is_nearest = fits_another.clone()
    return Failures(
        fits_another.scatter(in_failing_rows, settled["fits_another"]),
        is_nearest.scatter(in_failing_rows, settled["is_nearest"]),
    )
