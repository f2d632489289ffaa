"""Choosing the formulas that fit each emission, and evaluating them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.code import agrees, overlaps
from spectrum_audit.bandwidth.formula import ALWAYS, PRACTICE, given
from spectrum_audit.bandwidth.table import FORMULAS, KIND_FIELDS, VARIANTS

# The `agreement` of a designator with a formula. BLOCKED: a field that the formula reads is invalid.
CONTRADICTED, PLAUSIBLE, BLOCKED, VERIFIED = range(4)

_AGREEMENT = pl.col("agreement")
_BOUNDS = ["stated_hz", "agrees_from", "agrees_below"]
_COMPUTED = pl.col("computed_hz")
_FROM = pl.col("from_hz")
_TO = pl.col("to_hz")
_PARTS = ("computed_hz", "from_hz", "to_hz", "applies")
_OUTCOME = pl.Schema(
    {
        "index": pl.UInt32,
        "variant": pl.UInt8,
        "agreement": pl.UInt8,
        "computed_hz": pl.Float64,
        "from_hz": pl.Float64,
        "to_hz": pl.Float64,
    }
)
_NUMBERED = {
    name: [(number, variant) for number, (owner, variant) in enumerate(VARIANTS) if owner is formula]
    for name, formula in FORMULAS.items()
}
_SHARED_TERMS_ONLY = pl.QueryOptFlags.none(comm_subexpr_elim=True)


class Kind(NamedTuple):
    """What decides which formulas an emission may be checked by."""

    symbols: str
    named: str | None  # the formula that its row names
    family: str | None
    filled: frozenset[str]


@cache
def _side_by_side(name: str) -> list[pl.Expr]:
    """The columns of all of a formula's variants, so that one query works out a repeated term once."""
    formula = FORMULAS[name]
    is_blocked = pl.any_horizontal(pl.col(field).is_nan() for field in formula.fields)
    columns = [pl.col("index"), is_blocked.fill_null(False).alias("is_blocked")]
    for number, variant in _NUMBERED[name]:
        columns.append(pl.lit(number, pl.UInt8).alias(f"variant{number}"))
        outcome = formula.outcome(variant)
        columns += (value.alias(f"{part}{number}") for part, value in outcome.items())
    return columns


def _by_variant(name: str, results: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Split a formula's results into one frame for each variant, the preferred last."""
    for number, _ in reversed(_NUMBERED[name]):
        variant = results[["index", f"variant{number}", "is_blocked", *(f"{p}{number}" for p in _PARTS)]]
        variant.columns = ["index", "variant", "is_blocked", *_PARTS]
        yield variant


def of_variant(values: list[object], dtype: type[pl.DataType]) -> pl.Expr:
    """Look up the `variant` column in a list that has one value for each variant."""
    return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("variant"))


FORMULA_NAME = of_variant([formula.name for formula, _ in VARIANTS], pl.String)
IS_RATE = of_variant([variant.is_rate for _, variant in VARIANTS], pl.Boolean)
IS_BOUND = of_variant([variant.is_bound for _, variant in VARIANTS], pl.Boolean)
IS_SUGGESTED = of_variant([variant.is_suggested for _, variant in VARIANTS], pl.Boolean)
IS_BINDING = of_variant([variant.is_binding for _, variant in VARIANTS], pl.Boolean)
CAN_CONFIRM = of_variant([variant.can_confirm for _, variant in VARIANTS], pl.Boolean)
# Null where its formula's source has it. A span alone is what is met in practice, and no standard gives it.
OWN_SOURCE = of_variant(
    [variant.source if variant.arithmetic else PRACTICE for _, variant in VARIANTS], pl.String
)
_RANK = of_variant([list(FORMULAS).index(formula.name) for formula, _ in VARIANTS], pl.Float64)


@lru_cache(maxsize=4096)
def _candidates(kind: Kind) -> list[str]:
    """The formulas that the class, or the row's own choice, and the filled fields allow."""
    return [
        formula.name
        for formula in FORMULAS.values()
        if (formula.name == kind.named if kind.named else formula.covers(kind.symbols))
        and any(kind.filled.issuperset(needs.split()) for needs in formula.needs)
    ]


def by_kind(emissions: pl.DataFrame) -> Iterator[tuple[Kind, pl.Series]]:
    """Each kind of emission with its row numbers."""
    varying = [name for name in KIND_FIELDS if emissions[name].count()]
    # One bit for each field, so that which are filled is a single number to group by.
    bits = (given(name).cast(pl.UInt32) * (1 << bit) for bit, name in enumerate(varying))
    keys = emissions.select(
        "symbols",
        "formula",
        "family",
        bits=pl.sum_horizontal(0, *bits),
        at=pl.int_range(pl.len(), dtype=pl.UInt32),
    )
    kinds = keys.group_by("symbols", "formula", "family", "bits").agg("at").drop_nulls("symbols")
    for (symbols, named, family, filled), rows in zip(kinds.drop("at").iter_rows(), kinds["at"], strict=True):
        names = frozenset(name for bit, name in enumerate(varying) if filled >> bit & 1)
        yield Kind(symbols, named, family, names), rows


def _fitting(emissions: pl.DataFrame) -> Iterator[tuple[str, pl.LazyFrame]]:
    """Each formula with the emissions whose class and filled fields select it."""
    chosen = defaultdict(list)
    for kind, rows in by_kind(emissions):
        for name in _candidates(kind):
            chosen[name].append(rows)
    for name in filter(chosen.__contains__, FORMULAS):
        formula = FORMULAS[name]
        columns = list(dict.fromkeys(["index", "formula", *formula.columns]))
        fitting = emissions[columns].gather(pl.concat(chosen[name], rechunk=True))
        if formula.selects is not ALWAYS:
            fitting = fitting.filter(formula.selects | given("formula"))
        if fitting.height:
            yield name, fitting.lazy()


def evaluate_all(emissions: pl.DataFrame) -> pl.DataFrame:
    """A row for each variant that applies to the emission in row `index`. The preferred come last."""
    queries = {name: rows.select(_side_by_side(name)) for name, rows in _fitting(emissions)}
    results = pl.collect_all(queries.values(), engine="in-memory", optimizations=_SHARED_TERMS_ONLY)
    parts = [part for found in zip(queries, results, strict=True) for part in _by_variant(*found)]
    if not parts:
        return pl.DataFrame(schema=_OUTCOME | {"stated_hz": pl.Float64})
    agreement = (
        pl.when("is_blocked")
        .then(BLOCKED)
        .when(agrees(_COMPUTED))
        .then(VERIFIED)
        .when(overlaps(_FROM, _TO))
        .then(PLAUSIBLE)
        .otherwise(CONTRADICTED)
    )
    has_result = pl.col("applies") & (_COMPUTED.is_not_null() | _FROM.is_not_null())
    outcomes = pl.concat(parts, rechunk=True).filter(pl.col("is_blocked") | has_result)
    return (
        outcomes.hstack(emissions[_BOUNDS].gather(outcomes["index"]))
        # The last bits depend on how polars happens to batch the arithmetic.
        .with_columns(_COMPUTED.round_sig_figs(12), agreement=agreement.cast(pl.UInt8))
        .select(*_OUTCOME, "stated_hz")
    )


def distance() -> pl.Expr:
    """How far the result lies from the designator, from 0 up to 1."""
    result = pl.coalesce(_COMPUTED, _FROM)
    stated = pl.col("stated_hz")
    return ((result - stated).abs() / (result.abs() + stated)).fill_nan(0).fill_null(0)


def evaluate(emissions: pl.DataFrame) -> pl.DataFrame:
    """For each emission, in order, the variant that decides: one that agrees, or else the most specific."""
    outcomes = evaluate_all(emissions.with_row_index())
    numbered = outcomes.with_row_index("at")
    verified = numbered["index", "at", "agreement"].filter(_AGREEMENT == VERIFIED)
    others = numbered.filter((IS_BINDING & (_AGREEMENT != VERIFIED)) | (_AGREEMENT == PLAUSIBLE))
    # Written from the worst to the best, so that each emission keeps its best.
    best = pl.repeat(None, emissions.height, dtype=pl.UInt32, eager=True)
    for ranked in (others.sort(_merit(), maintain_order=True), verified):
        best.scatter(ranked["index"], ranked["at"])
    has_said_something = CAN_CONFIRM | (_AGREEMENT != PLAUSIBLE)
    chosen = outcomes.select(
        "variant",
        pl.when(has_said_something).then(_AGREEMENT),
        pl.when(_AGREEMENT != BLOCKED).then(pl.col("computed_hz", "from_hz", "to_hz")).name.keep(),
    )
    return chosen.gather(best)


def _merit() -> pl.Expr:
    """One number that sorts variants as these would: blocked, specific, plausible, binding, near."""
    is_blocked = (_AGREEMENT == BLOCKED).cast(pl.Float64)
    is_plausible = (_AGREEMENT == PLAUSIBLE).cast(pl.Float64)
    return is_blocked * 1000 + _RANK * 8 + is_plausible * 4 + IS_BINDING.cast(pl.Float64) * 2 - distance()
