"""Choosing the formulas that fit each emission, and evaluating them."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.code import agrees, overlaps
from spectrum_audit.bandwidth.formula import Formula, given
from spectrum_audit.bandwidth.table import FORMULAS, READINGS

# How an emission stands against a formula. BLOCKED: a field that the formula reads is invalid.
CONTRADICTED, PLAUSIBLE, BLOCKED, VERIFIED = range(4)

_BOUNDS = ("index", "stated_hz", "agrees_from", "agrees_below")
_COMPUTED, _FROM, _TO = pl.col("computed_hz"), pl.col("from_hz"), pl.col("to_hz")
_OUTCOME = pl.Schema(
    {
        "index": pl.UInt32,
        "reading": pl.UInt8,
        "standing": pl.UInt8,
        "computed_hz": pl.Float64,
        "from_hz": pl.Float64,
        "to_hz": pl.Float64,
    }
)
_NUMBERS = {id(reading): number for number, (_, reading) in enumerate(READINGS)}


def of_reading(values: list[object], dtype: type[pl.DataType]) -> pl.Expr:
    """Look up the `reading` column in a list that has one value for each reading."""
    return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("reading"))


FORMULA_NAME = of_reading([formula.name for formula, _ in READINGS], pl.String)
IS_RATE = of_reading([reading.is_rate for _, reading in READINGS], pl.Boolean)
IS_BINDING = of_reading([reading.is_binding for _, reading in READINGS], pl.Boolean)
_RANK = of_reading([list(FORMULAS).index(formula.name) for formula, _ in READINGS], pl.Float64)


def _fitting(emissions: pl.DataFrame) -> Iterator[tuple[Formula, pl.DataFrame]]:
    """Each formula with the emissions whose class and filled fields select it."""
    filled = {column.name for column in emissions if column.null_count() < len(column)}
    named = set(emissions["formula"].unique())  # None where the class is to choose
    possible = [
        formula
        for formula in FORMULAS.values()
        if named & {None, formula.name} and any(filled >= set(needs.split()) for needs in formula.needs)
    ]
    if not possible:
        return
    classes = emissions["symbols"].drop_nulls().unique()
    class_index = emissions["symbols"].cast(pl.Enum(classes)).to_physical()
    for formula in possible:
        covers = [formula.covers(symbols) for symbols in classes]
        if not any(covers) and formula.name not in named:
            continue
        is_chosen, is_selected = (
            pl.lit(pl.Series(covers, dtype=pl.Boolean).gather(class_index)),
            formula.selects,
        )
        if "formula" in filled:
            is_named = (pl.col("formula") == formula.name) & given("symbols")
            is_chosen = pl.coalesce(is_named, is_chosen)
            is_selected |= given("formula")
        has_fields = pl.any_horizontal(
            pl.all_horizontal(map(given, needs.split())) for needs in formula.needs
        )
        columns = emissions[list(dict.fromkeys([*_BOUNDS, "symbols", "formula", *formula.columns]))]
        fitting = columns.filter(is_chosen & has_fields).filter(is_selected)
        if not fitting.is_empty():
            yield formula, fitting


def evaluate_all(emissions: pl.DataFrame) -> pl.DataFrame:
    """One row for each reading that applies to an emission, which `index` identifies."""
    parts = []
    for formula, fitting in _fitting(emissions):
        is_blocked = pl.any_horizontal(pl.col(formula.fields).is_nan()).fill_null(False)
        for reading in formula.readings:
            number = pl.lit(_NUMBERS[id(reading)], pl.UInt8)
            parts.append(
                fitting.select(
                    *_BOUNDS, *reading.outcome, reading=number, is_blocked=is_blocked, applies=reading.when
                )
            )
    if not parts:
        return pl.DataFrame(schema=_OUTCOME | {"stated_hz": pl.Float64})
    standing = (
        pl.when("is_blocked")
        .then(BLOCKED)
        .when(agrees(_COMPUTED))
        .then(VERIFIED)
        .when(overlaps(_FROM, _TO))
        .then(PLAUSIBLE)
        .otherwise(CONTRADICTED)
    )
    return (
        pl.concat(parts, rechunk=True)
        .filter(pl.col("is_blocked") | (pl.col("applies") & (_COMPUTED.is_not_null() | _FROM.is_not_null())))
        .with_columns(standing=standing.cast(pl.UInt8))
        .select(*_OUTCOME, "stated_hz")
    )


def distance() -> pl.Expr:
    """How far the result lies from the designator, from 0 up to 1."""
    result, stated = pl.coalesce(_COMPUTED, _FROM), pl.col("stated_hz")
    return ((result - stated).abs() / (result.abs() + stated)).fill_nan(0).fill_null(0)


def evaluate(emissions: pl.DataFrame) -> pl.DataFrame:
    """For each emission, in order, the reading that decides: one that agrees, or else the most specific."""
    standing = pl.col("standing")
    merit = (
        pl.when(standing >= BLOCKED).then(standing * 1000.0).otherwise(standing * 2.0)
        + _RANK * 4
        - distance()
    )
    outcomes = evaluate_all(emissions.with_row_index()).filter(IS_BINDING | (standing == VERIFIED))
    best = outcomes.with_columns(merit=merit).filter(pl.col("merit") == pl.col("merit").max().over("index"))
    # Of equals the first is to win, so it is written last.
    order = pl.int_range(best.height, dtype=pl.UInt32, eager=True).reverse()
    at = pl.repeat(None, emissions.height, dtype=pl.UInt32, eager=True).scatter(
        best["index"].reverse(), order
    )
    usable = standing != BLOCKED
    chosen = best.select(
        "reading", "standing", pl.when(usable).then(pl.col("computed_hz", "from_hz", "to_hz")).name.keep()
    )
    return chosen.gather(at)
