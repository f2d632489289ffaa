"""Values that several emissions of one row share."""

from collections.abc import Collection, Sequence

import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, IS_RATE, distance
from spectrum_audit.normalise.columns import Group
from spectrum_audit.rules.widths import STORED
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS

_FORMULA_FIELDS = set(FIELDS) - {*DESIGNATOR_FIELDS, "frequency", "necessary_bandwidth", "channel_width"}
_STANDING, _STATED = pl.col("standing"), pl.col("stated_hz")


def _sharers(fields: Collection[str], groups: Sequence[Group]) -> list[pl.Expr]:
    """What emissions have in common when they share these fields' cells."""
    columns = [[column for name, column in group.items() if name in fields] for group in groups]
    scopes = pl.Series([columns.index(own) for own in columns])
    return [pl.col("case"), pl.lit(scopes).gather(pl.col("group"))]


def with_sharing_settled(
    emissions: pl.DataFrame, groups: Sequence[Group], *, is_shared: bool
) -> pl.DataFrame:
    """Values that several emissions share need agree with only one. If none agrees, the nearest answers."""
    if not is_shared:
        return emissions.with_columns(answers_formula=True, answers_width=True, is_excused=False)

    def settle(fails: pl.Expr, gap: pl.Expr, fields: Collection[str]) -> list[pl.Series]:
        """Whether each emission is excused, and whether it answers. Only a failure needs settling."""
        sharers, case = _sharers(fields, groups), pl.col("case")
        at = emissions.select(case.is_in(case.filter(fails).implode())).to_series().arg_true()
        # The values may belong to a designator that could not be read.
        is_excused = fails & (~fails | ~pl.col("is_well_formed")).any().over(sharers)
        answers = pl.when(fails).then(gap).rank("ordinal").over(sharers) == 1
        settled = emissions.gather(at).select(is_excused=is_excused, answers=answers).fill_null(False)
        return [pl.repeat(False, emissions.height, eager=True).scatter(at, column) for column in settled]

    formula_excused, answers_formula = settle(
        _STANDING == CONTRADICTED, distance() + IS_RATE, _FORMULA_FIELDS
    )
    width_excused, answers_width = settle(
        ~pl.col("stored_agrees"), (STORED / _STATED).log().abs(), {"necessary_bandwidth"}
    )
    return emissions.with_columns(
        pl.when(~formula_excused).then(pl.col("standing", "reading", "computed_hz")).name.keep(),
        stored_agrees=pl.when(~width_excused).then("stored_agrees"),
        answers_formula=answers_formula,
        answers_width=answers_width,
        is_excused=formula_excused | width_excused,
    )
