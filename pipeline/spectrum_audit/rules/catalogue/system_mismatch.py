import math
from collections.abc import Sequence

import polars as pl

from spectrum_audit.bandwidth.code import NOISE, encode, overlaps
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.systems import system_in_words
from spectrum_audit.rules.answers import with_answers
from spectrum_audit.rules.causes import slip_cause, slip_factor
from spectrum_audit.rules.columns import (
    CARRIER_HZ,
    HAS_OWN_EVIDENCE,
    STATED,
    STATED_CODE,
    TIDIED,
    with_bandwidth,
)
from spectrum_audit.rules.comparisons import shared_failures
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.wording.messages import message
from spectrum_audit.wording.sentences import clauses

_FAULTY_FROM = 3  # times outside the range. Registers have habits, such as 2M50 for WCDMA.
_FACTOR = pl.col("factor")
_IS_FAR = pl.col("is_far_from_system") & ~HAS_OWN_EVIDENCE
_FROM, _TO = pl.col("from"), pl.col("to")
_RANGES = pl.Schema(
    {
        "system": pl.String,
        "start": pl.Float64,
        "from": pl.Float64,
        "to": pl.Float64,
        "has_unknown": pl.Boolean,
    }
)
_HIGHEST = CARRIER_HZ.fill_nan(None).fill_null(math.inf)  # with no frequency, any of a system's widths fits


def _for_each_range(emissions: pl.DataFrame, context: Context, *summaries: pl.Expr) -> pl.DataFrame:
    """Add these summaries over the ranges of each emission's systems; null where it names no known one."""
    named = {text: context.systems.read(text) for text in emissions["system"].drop_nulls().unique()}
    ranges = [
        (text, start, *span, names.has_unknown)
        for text, names in named.items()
        for system in names.systems
        for start, span in (*((0, span) for span in system.ranges_hz), *system.higher)
    ]
    keys, emissions = ["system", "stated_hz", "highest"], emissions.with_columns(highest=_HIGHEST)
    pairs = emissions[[*keys, "agrees_from", "agrees_below"]].drop_nulls().unique()
    found = pairs.join(pl.DataFrame(ranges, _RANGES, orient="row"), on="system")
    found = found.filter(pl.col("highest") >= pl.col("start")).group_by(keys).agg(summaries)
    return emissions.join(found, on=keys, how="left", maintain_order="left")


def _with_fit(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    if "system" not in context.fields:
        unknown = dict.fromkeys(("fits_system", "is_far_from_system", "is_nearest_to_system"), False)
        return emissions.with_columns(**unknown)
    gap = pl.max_horizontal(_FROM / STATED, STATED / _TO).min() * (1 + NOISE)
    emissions = _for_each_range(
        emissions,
        context,
        overlaps(_FROM, _TO).any().alias("fits_system"),
        ((gap >= _FAULTY_FROM) & ~pl.col("has_unknown").any()).alias("is_far_from_system"),
        gap.alias("system_gap"),
    )
    is_far = pl.col("is_far_from_system")
    gap = pl.when(~HAS_OWN_EVIDENCE).then("system_gap")
    is_excused, is_nearest = shared_failures(emissions, context, fields=["system"], fails=is_far, gap=gap)
    return emissions.with_columns(is_far & ~is_excused, is_nearest_to_system=is_nearest)


def _with_explanation(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    factor = slip_factor(lambda factor: overlaps(_FROM / factor, _TO / factor).any())
    emissions = _for_each_range(emissions, context, factor.alias("factor"))

    def spans(text: str, frequencies: Sequence[float | None]) -> list[str]:
        hertz = max(filter(None, frequencies), default=None)
        return [clauses(system_in_words(system, hertz) for system in context.systems.read(text).systems)]

    emissions = with_answers(emissions, STATED > 0, ["system"], spans, {"spans": pl.String})
    fitting = (
        pl.when(
            pl.any_horizontal(overlaps(pl.lit(low), pl.lit(high)) for low, high in system.ranges_hz)
        ).then(pl.lit(system.name))
        for system in context.systems.systems
    )
    # Another system's width is likelier to be in the wrong row than to have slipped by two places.
    is_far_fetched = _FACTOR.is_in([100.0]) & pl.col("other").is_not_null()
    return emissions.with_columns(other=pl.coalesce(fitting)).with_columns(
        factor=pl.when(~is_far_fetched).then(_FACTOR)
    )


RULE = EmissionRule(
    name="system-mismatch",
    severity="warning",
    order=95,
    summary="The bandwidth is far from what the named radio system uses",
    why="A width inside the system's range is plausible, and one three times or more outside it is a fault. "
    "A width in between, or an unknown name, says nothing. Of several designators in a cell, one that "
    "fits is enough. A formula, a stored width, a channel or a rate outranks the system.",
    action="Check which of the designator and the system is wrong.",
    source="the system's specification",
    example=Example(header="licence_id,designator,system", bad="A1,15K0G7W,LTE", good="A1,15M0G7W,LTE"),
    reads=("designator", "system", "channel_width"),
    derive=_with_fit,
    fires=_IS_FAR & pl.col("is_nearest_to_system"),
    verdicts={"mismatch": _IS_FAR, "plausible": pl.col("fits_system") & ~HAS_OWN_EVIDENCE},
    evidence="system",
    strength=50,
    edges=lambda context: (start for system in context.systems.systems for start, _ in system.higher),
    prepare=_with_explanation,
    message=message("{code} is {stated}, far from {spans}.", code=STATED_CODE, stated=width(STATED))
    + (
        message("The designator would fit as {code}.", code=encode(STATED * _FACTOR))
        | message("It would suit {other}.")
    ),
    details={
        "suggestion": with_bandwidth(STATED * _FACTOR),
        "cause": slip_cause(_FACTOR).fill_null("unexplained"),
        "identity": TIDIED + " " + pl.col("system"),
    },
)
