"""Comparing each designator with its formula and its stored width, which several rules depend on."""

from collections.abc import Collection, Iterable
from functools import cache

import polars as pl

from spectrum_audit.bandwidth.code import NOISE, agrees
from spectrum_audit.bandwidth.evaluate import CONTRADICTED, IS_RATE, PLAUSIBLE, distance, evaluate
from spectrum_audit.bandwidth.table import FORMULAS, SELECTING_FIELDS
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.entries import StandardEmission
from spectrum_audit.radio.lookup import has_class
from spectrum_audit.rules.columns import AGREEMENT, COMPUTED, IS_WELL_FORMED, STATED, STORED, TIDIED
from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.symbols import CLASSES, MANDATORY_SYMBOLS

FORMULA_FIELDS = tuple(
    name for name in FIELDS if any(name in f.fields for f in FORMULAS.values()) or name in SELECTING_FIELDS
)
IS_ROUNDED = (STATED / COMPUTED - 1).abs() <= 0.1 + NOISE  # as far as a prescribed designator may be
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


def is_standard(entries: Iterable[StandardEmission]) -> pl.Expr:
    return TIDIED.str.head(CODE_LENGTH + MANDATORY_SYMBOLS).is_in(_designators(tuple(entries)))


@cache
def _designators(entries: tuple[StandardEmission, ...]) -> list[str]:
    def classes(entry: StandardEmission) -> Iterable[str]:
        is_plain = all(len(symbols) == MANDATORY_SYMBOLS and symbols.isupper() for symbols in entry.classes)
        return (
            entry.classes
            if is_plain
            else (symbols for symbols in CLASSES if has_class(entry.classes, symbols))
        )

    return [code + symbols for entry in entries for symbols in classes(entry) for code in entry.codes]


def _with_rounding_allowed(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """A prescribed designator is a rounded one: 2K80J3E goes with audio that computes to 2K70."""
    is_near = (AGREEMENT == CONTRADICTED) & IS_ROUNDED
    if (at := emissions.select(is_near).to_series().arg_true()).is_empty():
        return emissions
    is_prescribed = is_standard(entry for entry in context.radio.standard_emissions if entry.is_prescribed)
    at = at.filter(emissions[["designator"]].gather(at).select(is_prescribed).to_series())
    return emissions.with_columns(emissions["agreement"].scatter(at, PLAUSIBLE))


def with_comparisons(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    steps = [column.step if (column := g.get("necessary_bandwidth")) else 0.0 for g in context.groups]
    half_step = pl.lit(pl.Series(steps)).gather(pl.col("group")) / 2 * (1 + NOISE)
    # `F3E` alone states no bandwidth, so its result feeds the suggestion and gives no verdict.
    emissions = emissions.hstack(evaluate(emissions)).with_columns(
        pl.when(STATED.is_not_null()).then(_OUTCOME).name.keep(),
        stored_agrees=agrees(STORED) | ((STORED - STATED).abs() <= half_step),
        known_hz=pl.coalesce(COMPUTED, STORED),
    )
    emissions = _with_rounding_allowed(emissions, context)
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
