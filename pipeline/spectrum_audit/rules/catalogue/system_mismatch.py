from collections.abc import Sequence

import polars as pl

from spectrum_audit.bandwidth.code import encode, overlaps
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.systems import system_in_words
from spectrum_audit.rules.answers import with_answers
from spectrum_audit.rules.causes import slip_cause, slip_factor
from spectrum_audit.rules.columns import HAS_OWN_EVIDENCE, STATED, STATED_CODE, TIDIED, with_bandwidth
from spectrum_audit.rules.declaration import USUAL_PRACTICE, EmissionRule, Example
from spectrum_audit.rules.systems import RANGE_FROM, RANGE_TO, with_range_summaries
from spectrum_audit.wording.messages import message
from spectrum_audit.wording.sentences import clauses

_FACTOR = pl.col("factor")
_IS_FAR = pl.col("is_far_from_system") & ~HAS_OWN_EVIDENCE


def _with_explanation(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    factor = slip_factor(lambda factor: overlaps(RANGE_FROM / factor, RANGE_TO / factor).any())
    emissions = with_range_summaries(emissions, context, factor.alias("factor"))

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
    source=USUAL_PRACTICE,
    example=Example(header="licence_id,designator,system", bad="A1,15K0G7W,LTE", good="A1,15M0G7W,LTE"),
    reads=("designator", "system", "channel_width"),
    fires=_IS_FAR & pl.col("is_nearest_to_system"),
    verdicts={"mismatch": _IS_FAR, "plausible": pl.col("fits_system") & ~HAS_OWN_EVIDENCE},
    evidence="system",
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
