"""Choosing the formulas that fit each emission, and evaluating them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

import polars as pl

from spectrum_audit.bandwidth.code import agrees, overlaps
from spectrum_audit.bandwidth.formula import ALWAYS, given
from spectrum_audit.bandwidth.table import FORMULAS, KIND_FIELDS, READINGS

# The `agreement` of a designator with a formula. BLOCKED: a field that the formula reads is invalid.
CONTRADICTED, PLAUSIBLE, BLOCKED, VERIFIED = range(4)

_BOUNDS = ["stated_hz", "agrees_from", "agrees_below"]
_COMPUTED, _FROM, _TO = pl.col("computed_hz"), pl.col("from_hz"), pl.col("to_hz")
_PARTS = ("computed_hz", "from_hz", "to_hz", "applies")
_OUTCOME = pl.Schema(
    {
        "index": pl.UInt32,
        "reading": pl.UInt8,
        "agreement": pl.UInt8,
        "computed_hz": pl.Float64,
        "from_hz": pl.Float64,
        "to_hz": pl.Float64,
    }
)
_NUMBERED = {
    name: [(number, reading) for number, (owner, reading) in enumerate(READINGS) if owner is formula]
    for name, formula in FORMULAS.items()
}
_SHARED_TERMS_ONLY = pl.QueryOptFlags.none(comm_subexpr_elim=True)


@cache
def _side_by_side(name: str) -> list[pl.Expr]:
    """All of a formula's readings for one query, which then works out a repeated term once."""
    is_blocked = pl.any_horizontal(pl.col(field).is_nan() for field in FORMULAS[name].fields)
    columns = [pl.col("index"), is_blocked.fill_null(False).alias("is_blocked")]
    for number, reading in _NUMBERED[name]:
        columns.append(pl.lit(number, pl.UInt8).alias(f"reading{number}"))
        columns += (
            part.name.suffix(str(number)) for part in (*reading.outcome, reading.when.alias("applies"))
        )
    return columns


def _by_reading(name: str, results: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """A formula's readings, the preferred last."""
    for number, _ in reversed(_NUMBERED[name]):
        reading = results[["index", f"reading{number}", "is_blocked", *(f"{p}{number}" for p in _PARTS)]]
        reading.columns = ["index", "reading", "is_blocked", *_PARTS]
        yield reading


def of_reading(values: list[object], dtype: type[pl.DataType]) -> pl.Expr:
    """Look up the `reading` column in a list that has one value for each reading."""
    return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("reading"))


FORMULA_NAME = of_reading([formula.name for formula, _ in READINGS], pl.String)
IS_RATE = of_reading([reading.is_rate for _, reading in READINGS], pl.Boolean)
IS_BINDING = of_reading([reading.is_binding for _, reading in READINGS], pl.Boolean)
_RANK = of_reading([list(FORMULAS).index(formula.name) for formula, _ in READINGS], pl.Float64)


@lru_cache(maxsize=4096)
def _candidates(symbols: str, named: str | None, filled: frozenset[str]) -> list[str]:
    return [
        formula.name
        for formula in FORMULAS.values()
        if (formula.name == named if named else formula.covers(symbols))
        and any(filled.issuperset(needs.split()) for needs in formula.needs)
    ]


def by_kind(emissions: pl.DataFrame) -> Iterator[tuple[str, str | None, frozenset[str], pl.Series]]:
    """Each kind of emission (a class, a named formula, the filled fields) with its row numbers."""
    present = [name for name in KIND_FIELDS if name in emissions.columns]
    varying = [name for name in present if emissions[name].null_count() < emissions.height]
    bits = pl.sum_horizontal(
        0, *(given(name).cast(pl.UInt32) * (1 << bit) for bit, name in enumerate(varying))
    )
    keys = emissions.select("symbols", "formula", bits=bits, at=pl.int_range(pl.len(), dtype=pl.UInt32))
    kinds = keys.group_by("symbols", "formula", "bits").agg("at").drop_nulls("symbols")
    for (symbols, named, filled), rows in zip(kinds.drop("at").iter_rows(), kinds["at"], strict=True):
        yield symbols, named, frozenset(name for bit, name in enumerate(varying) if filled >> bit & 1), rows


def _fitting(emissions: pl.DataFrame) -> Iterator[tuple[str, pl.LazyFrame]]:
    """Each formula with the emissions whose class and filled fields select it."""
    chosen = defaultdict(list)
    for symbols, named, filled, rows in by_kind(emissions):
        for name in _candidates(symbols, named, filled):
            chosen[name].append(rows)
    for name in filter(chosen.__contains__, FORMULAS):
        formula = FORMULAS[name]
        columns = list(dict.fromkeys(["index", "formula", *formula.columns]))
        fitting = emissions[columns].lazy().gather(pl.concat(chosen[name], rechunk=True))
        if formula.selects is not ALWAYS:
            fitting = fitting.filter(formula.selects | given("formula"))
        yield name, fitting


def evaluate_all(emissions: pl.DataFrame) -> pl.DataFrame:
    """A row for each reading that applies to the emission in row `index`. The preferred come last."""
    queries = {name: fitting.select(_side_by_side(name)) for name, fitting in _fitting(emissions)}
    results = pl.collect_all(queries.values(), engine="in-memory", optimizations=_SHARED_TERMS_ONLY)
    parts = [part for found in zip(queries, results, strict=True) for part in _by_reading(*found)]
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
    result, stated = pl.coalesce(_COMPUTED, _FROM), pl.col("stated_hz")
    return ((result - stated).abs() / (result.abs() + stated)).fill_nan(0).fill_null(0)


def evaluate(emissions: pl.DataFrame) -> pl.DataFrame:
    """For each emission, in order, the reading that decides: one that agrees, or else the most specific."""
    outcomes, agreement = evaluate_all(emissions.with_row_index()), pl.col("agreement")
    merit = pl.when(agreement == BLOCKED).then(1000.0).otherwise(agreement * 2.0) + _RANK * 4 - distance()
    numbered = outcomes.with_row_index("at")
    others = numbered.filter((IS_BINDING & (agreement != VERIFIED)) | (agreement == PLAUSIBLE)).sort(
        merit, maintain_order=True
    )
    # Written from the worst to the best, so that each emission keeps its best.
    at = pl.repeat(None, emissions.height, dtype=pl.UInt32, eager=True)
    for ranked in (others, numbered["index", "at", "agreement"].filter(agreement == VERIFIED)):
        at.scatter(ranked["index"], ranked["at"])
    usable = agreement != BLOCKED
    chosen = outcomes.select(
        "reading", "agreement", pl.when(usable).then(pl.col("computed_hz", "from_hz", "to_hz")).name.keep()
    )
    return chosen.gather(at)
