"""How each width compares with the radio systems that its row names."""

import math

import polars as pl

from spectrum_audit.bandwidth.code import NOISE, overlaps
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import CARRIER_HZ, HAS_OWN_EVIDENCE, STATED
from spectrum_audit.rules.shared_cells import shared_failures

_FAULTY_FROM = 3  # times outside the range. Registers have habits, such as 2M50 for WCDMA.
RANGE_FROM = pl.col("from")
RANGE_TO = pl.col("to")
_RANGES = pl.Schema(
    {
        "system": pl.String,
        "start": pl.Float64,
        "from": pl.Float64,
        "to": pl.Float64,
        "has_unknown": pl.Boolean,
    }
)
_HIGHEST = CARRIER_HZ.fill_null(math.inf)  # with no frequency, any of a system's widths fits


def _ranges_named(texts: pl.Series, context: Context) -> pl.DataFrame:
    """A row for each range of widths of each system that these texts name."""
    ranges = []
    for text in texts.drop_nulls().unique():
        named = context.systems.read(text)
        for system in named.systems:
            ranges += [(text, 0.0, *span, named.has_unknown) for span in system.ranges_hz]
            ranges += [(text, start, *span, named.has_unknown) for start, span in system.higher]
    return pl.DataFrame(ranges, _RANGES, orient="row")


def _with_range_summaries(emissions: pl.DataFrame, context: Context, *summaries: pl.Expr) -> pl.DataFrame:
    """Add these summaries over the ranges of each emission's systems; null where it names no known one."""
    keys = ["system", "stated_hz", "highest"]
    emissions = emissions.with_columns(highest=_HIGHEST)
    cases = emissions[[*keys, "agrees_from", "agrees_below"]].drop_nulls().unique()
    pairs = cases.join(_ranges_named(emissions["system"], context), on="system")
    found = pairs.filter(pl.col("highest") >= pl.col("start")).group_by(keys).agg(summaries)
    return emissions.join(found, on=keys, how="left", maintain_order="left")


def with_system_fit(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add whether the width fits one of its systems, or is far from all of them."""
    if "system" not in context.fields:
        return emissions.with_columns(fits_system=False, is_far_from_system=False, is_nearest_to_system=False)
    gap = pl.max_horizontal(RANGE_FROM / STATED, STATED / RANGE_TO).min() * (1 + NOISE)
    emissions = _with_range_summaries(
        emissions,
        context,
        overlaps(RANGE_FROM, RANGE_TO).any().alias("fits_system"),
        ((gap >= _FAULTY_FROM) & ~pl.col("has_unknown").any()).alias("is_far_from_system"),
        gap.alias("system_gap"),
    )
    is_far = pl.col("is_far_from_system")
    gap_to_report = pl.when(~HAS_OWN_EVIDENCE).then("system_gap")
    failures = shared_failures(emissions, context, fields=["system"], fails=is_far, gap=gap_to_report)
    return emissions.with_columns(is_far & ~failures.fits_another, is_nearest_to_system=failures.is_nearest)
