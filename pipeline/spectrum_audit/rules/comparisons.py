"""Comparing each designator with its formula and its stored width, which several rules depend on."""

from collections.abc import Collection

import polars as pl

from spectrum_audit.bandwidth.code import agrees
from spectrum_audit.bandwidth.evaluate import CONTRADICTED, IS_RATE, distance, evaluate
from spectrum_audit.bandwidth.table import FORMULAS, SELECTING_FIELDS
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import AGREEMENT, COMPUTED, IS_WELL_FORMED, STATED, STORED
from spectrum_schemas.fields import FIELDS

FORMULA_FIELDS = tuple(
    name for name in FIELDS if any(name in f.fields for f in FORMULAS.values()) or name in SELECTING_FIELDS
)
_OUTCOME = pl.col("agreement", "reading", "computed_hz")


def shared_failures(
    emissions: pl.DataFrame, context: Context, *, fields: Collection[str], fails: pl.Expr, gap: pl.Expr
) -> list[pl.Series]:
    """Cells that several emissions of a row share need agree with only one of them.

    Gives whether each failure is excused by another emission, and whether it is the nearest, by `gap`,
    and so the one to report.
    """
    row, everywhere = pl.col("distinct_row"), pl.repeat(True, emissions.height, eager=True)
    if emissions.height == emissions.select(row.last() - row.first() + 1).item():  # one emission a row
        return [~everywhere, everywhere]
    columns = [[column for name, column in group.items() if name in fields] for group in context.groups]
    sharers = [row, pl.lit(pl.Series([columns.index(own) for own in columns])).gather(pl.col("group"))]
    at = emissions.select(row.is_in(row.filter(fails).implode())).to_series().arg_true()
    # The values may belong to a designator that could not be read.
    is_excused = fails & (~fails | ~IS_WELL_FORMED).any().over(sharers)
    is_nearest = pl.when(fails).then(gap).rank("ordinal").over(sharers) == 1
    settled = emissions.gather(at).select(is_excused=is_excused, is_nearest=is_nearest).fill_null(False)
    return [(~everywhere).scatter(at, column) for column in settled]


def with_comparisons(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    # `F3E` alone states no bandwidth, so its result feeds the suggestion and gives no verdict.
    emissions = emissions.hstack(evaluate(emissions)).with_columns(
        pl.when(STATED.is_not_null()).then(_OUTCOME).name.keep(),
        stored_agrees=agrees(STORED),
        known_hz=pl.coalesce(COMPUTED, STORED),
    )
    formula_excused, nearest_to_formula = shared_failures(
        emissions, context, fields=FORMULA_FIELDS, fails=AGREEMENT == CONTRADICTED, gap=distance() + IS_RATE
    )
    width_excused, nearest_to_width = shared_failures(
        emissions,
        context,
        fields=["necessary_bandwidth"],
        fails=~pl.col("stored_agrees"),
        gap=(STORED / STATED).log().abs(),
    )
    return emissions.with_columns(
        pl.when(~formula_excused).then(_OUTCOME).name.keep(),
        stored_agrees=pl.when(~width_excused).then("stored_agrees"),
        is_nearest_to_formula=nearest_to_formula,
        is_nearest_to_width=nearest_to_width,
        is_excused=formula_excused | width_excused,
    )
