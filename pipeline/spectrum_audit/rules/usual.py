"""How each emission compares with what is standard and usual, which several rules depend on."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.slips import SLIPS, factor_of
from spectrum_audit.radio.usual import judge_width
from spectrum_audit.rules.columns import (
    AGREEMENT,
    CARRIER_HZ,
    CHANNEL,
    HAS_OWN_EVIDENCE,
    STATED,
    fills_channel,
    is_class,
)
from spectrum_audit.rules.comparisons import is_standard
from spectrum_audit.rules.lookups import with_looked_up
from spectrum_audit.rules.shared_cells import shared_failures

JUDGEMENT = {
    "is_unusual": pl.Boolean,
    "is_always_reported": pl.Boolean,
    "looks_slipped": pl.Boolean,
    "usual_slips": pl.Int64,
    "is_standard": pl.Boolean,
    "is_standard_width": pl.Boolean,
}
IS_LOST_IN_CHANNEL = pl.col("is_lost_in_channel")


def with_judgements(emissions: pl.DataFrame, where: pl.Expr, context: Context) -> pl.DataFrame:
    """Add the `JUDGEMENT` of each width for which `where` holds."""
    judge = partial(judge_width, context.radio)
    return with_looked_up(emissions, judge, by=["symbols", "stated_hz"], where=where, adds=JUDGEMENT)


def with_usual_widths(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Compare each width that has no evidence of its own with what is usual.

    Evidence for a width says nothing for its class, so one that may show a wrong class is still judged.
    """
    is_judged = STATED.is_not_null() & (~HAS_OWN_EVIDENCE | _may_show_wrong_class(context))
    emissions = with_judgements(emissions, is_judged, context)
    # A class that is out of place at one frequency may be listed for the record's others.
    is_misplaced = pl.col("is_always_reported").fill_null(False)
    fits_another, _ = shared_failures(
        emissions, context, fields=["frequency"], fails=is_misplaced, gap=STATED
    )
    return emissions.with_columns(
        is_unusual=pl.when(~HAS_OWN_EVIDENCE | is_misplaced).then("is_unusual"),
        is_always_reported=is_misplaced & ~fits_another,
        is_lost_in_channel=_is_lost(emissions, context),
    )


def _may_show_wrong_class(context: Context) -> pl.Expr:
    """Whether an emission has a class for which any other width is reported, as x3F has."""
    tests = []
    for entry in context.radio.usual_widths:
        if entry.doubt == "always":
            places = (CARRIER_HZ.is_between(*span) for span in entry.ranges)
            is_there = pl.any_horizontal(not entry.ranges, *places)
            tests.append(is_there & is_class("|".join(entry.classes).replace("x", ".").upper()))
    return pl.any_horizontal(False, *tests)


def _is_lost(emissions: pl.DataFrame, context: Context) -> pl.Expr:
    """Whether a designator takes a tenth of its channel or less, and would fill it at another scale."""
    if not emissions["channel_hz"].count():
        return pl.lit(False)
    has_only_channel = AGREEMENT.is_null() & pl.col("stored_agrees").is_null()
    is_small = has_only_channel & (STATED * 10 <= CHANNEL) & ~pl.col("fits_system").fill_null(False)
    if not emissions.select(is_small.any()).item():
        return pl.lit(False)
    would_fill = pl.any_horizontal(fills_channel(STATED * factor_of(decades)) for decades in SLIPS)
    return (is_small & would_fill & ~is_standard(context.radio.standard_emissions)).fill_null(False)


def usual_edges(context: Context) -> Iterator[float]:
    for entries in (context.radio.usual_widths, context.radio.standard_emissions):
        yield from (edge for entry in entries for span in entry.ranges for edge in span)
