"""How each emission compares with what is standard and usual, which several rules depend on."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.slips import judge_width
from spectrum_audit.rules.answers import with_answers
from spectrum_audit.rules.causes import slip_factor
from spectrum_audit.rules.columns import AGREEMENT, CHANNEL, HAS_OWN_EVIDENCE, STATED
from spectrum_audit.rules.comparisons import is_standard
from spectrum_audit.rules.shared_cells import shared_failures

_COLUMNS = {
    "is_unusual": pl.Boolean,
    "is_always_reported": pl.Boolean,
    "standard_decades": pl.Int64,
    "best_decades": pl.Int64,
    "usual_decades": pl.Int64,
    "is_standard": pl.Boolean,
    "is_standard_width": pl.Boolean,
}
IS_LOST_IN_CHANNEL = pl.col("channel_factor").is_not_null()


def with_usual_widths(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Compare each width that has no evidence of its own with what is usual.

    `channel_factor` is the slip that would make a width fill the channel of which it takes a tenth.
    """
    asked = STATED.is_not_null() & ~HAS_OWN_EVIDENCE
    answer = partial(judge_width, context.radio)
    emissions = with_answers(emissions, asked, ["symbols", "stated_hz"], answer, _COLUMNS)
    # A class that is out of place at one frequency may be listed for the record's others.
    is_misplaced = pl.col("is_always_reported").fill_null(False)
    is_excused, _ = shared_failures(emissions, context, fields=["frequency"], fails=is_misplaced, gap=STATED)
    factor = pl.lit(None, pl.Float64)
    if "channel_width" in context.fields:
        fills = slip_factor(lambda factor: (STATED * factor / CHANNEL).is_between(0.5, 1 + 1e-9, "right"))
        has_only_channel = AGREEMENT.is_null() & pl.col("stored_agrees").is_null()
        is_lost = has_only_channel & (STATED * 10 <= CHANNEL) & ~pl.col("fits_system").fill_null(False)
        if emissions.select(is_lost.any()).item():
            factor = pl.when(is_lost & ~is_standard(context.radio.standard_emissions)).then(fills)
    return emissions.with_columns(is_always_reported=is_misplaced & ~is_excused, channel_factor=factor)


def usual_edges(context: Context) -> Iterator[float]:
    for entries in (context.radio.usual_widths, context.radio.standard_emissions):
        yield from (edge for entry in entries for span in entry.ranges for edge in span)
