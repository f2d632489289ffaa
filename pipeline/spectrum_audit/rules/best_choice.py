"""Where a row gives a field several values, keeping the choice that bears its designator out."""

import polars as pl

from spectrum_audit.bandwidth.digital import EXCEEDS_SYMBOL_RATE
from spectrum_audit.bandwidth.evaluate import PLAUSIBLE, VERIFIED, distance, evaluate
from spectrum_audit.normalise.choices import TooManyAtOnceError
from spectrum_audit.normalise.emissions import Context, is_from, read_emissions
from spectrum_audit.rules.columns import (
    AGREEMENT,
    CHANNEL,
    COMPUTED,
    EMISSION_KEY,
    LOW,
    STATED,
    STORED,
    is_class,
)
from spectrum_audit.rules.comparisons import stored_width_agrees

_LEAST_OFFSET_HZ = 100e3
# An adaptive link's order is its highest, which goes with its highest bit rate.
_IS_LOWER_RATE = (
    pl.col("is_adaptive") & (pl.col("bit_rate") < pl.col("bit_rate").max().over(EMISSION_KEY))
).fill_null(False)


def best_emissions(cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    """The rows' emissions, each with its best choice. Rows with many choices are read a few at a time."""
    try:
        return _with_best_choices(read_emissions(cells, context), context)
    except TooManyAtOnceError as excess:
        size = max(cells.height // excess.parts, 1)
    return pl.concat((best_emissions(part, context) for part in cells.iter_slices(size)), how="diagonal")


def _with_best_choices(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Keep one choice for each emission: one that fits, or else the nearest from its first columns.

    `has_choices` says that they gave different figures. `lies_in_range` says that none fits, but that a value
    between the two ends of a range would.
    """
    emissions = _with_offsets_doubted(emissions, context).with_columns(has_choices=False, lies_in_range=False)
    row = pl.col("distinct_row")
    may_repeat = emissions.height > emissions.select(row.last() - row.first() + 1).item()
    if not may_repeat:
        return emissions
    is_several = emissions.select(pl.len().over(EMISSION_KEY) > 1).to_series()
    if not is_several.any():
        return emissions
    choices = emissions.filter(is_several).filter(~_IS_LOWER_RATE)
    compared = choices.hstack(evaluate(choices)).with_columns(
        has_choices=COMPUTED.drop_nulls().n_unique().over(EMISSION_KEY) > 1,
        lies_in_range=_lies_between(pl.coalesce(COMPUTED, "from_hz")),
        necessary_bandwidth=pl.when(_lies_between(STORED.fill_nan(None)))
        .then(STATED)
        .otherwise("necessary_bandwidth"),
    )
    ranked = compared.sort(-_fit(context), ~pl.col("is_first_choice"), distance(), maintain_order=True)
    best = ranked.unique(EMISSION_KEY, keep="first")[emissions.columns]
    return pl.concat([emissions.filter(~is_several), best]).sort(EMISSION_KEY)


def _fit(context: Context) -> pl.Expr:
    """How many of the row's own figures speak for the designator."""
    tests = (
        AGREEMENT == VERIFIED,
        AGREEMENT.is_in([VERIFIED, PLAUSIBLE]),
        stored_width_agrees(context),
        CHANNEL.is_null() | (LOW <= CHANNEL),
        ~EXCEEDS_SYMBOL_RATE,
    )
    return pl.sum_horizontal(test.fill_null(False).cast(pl.Int8) for test in tests)


def _lies_between(hertz: pl.Expr) -> pl.Expr:
    """Whether the ends of a range give widths on both sides of the designator's."""
    of_ends = pl.when("has_range").then(hertz)
    return ((of_ends < STATED).any() & (of_ends > STATED).any()).over(EMISSION_KEY)


def _with_offsets_doubted(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Where a shift may be a repeater's duplex offset, put first the choice of doing without it."""
    if not any(column.may_be_offset for column in context.columns("shift")):
        return emissions
    shift = pl.col("shift")
    is_far_too_wide = (shift >= _LEAST_OFFSET_HZ) & (shift > STATED) & ~is_class("..[ABC]")
    is_doubted = (
        is_from(emissions, context, "shift", lambda column: column.may_be_offset)
        & pl.col("deviation_is_shift")
        & shift.is_not_nan()
        & (is_class(".[38]E") | is_far_too_wide)
    ).fill_null(False)
    no_value = pl.lit(None, pl.Float64)
    without = emissions.filter(is_doubted).with_columns(
        shift=no_value, deviation=no_value, deviation_is_shift=False
    )
    with_shift = emissions.with_columns(pl.col("is_first_choice") & ~is_doubted)
    return pl.concat([without, with_shift]).sort(EMISSION_KEY, maintain_order=True)
