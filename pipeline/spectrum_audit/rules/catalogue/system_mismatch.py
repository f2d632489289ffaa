from collections.abc import Sequence

import polars as pl

from spectrum_audit.bandwidth.code import overlaps
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.systems import system_in_words
from spectrum_audit.rules.columns import HAS_OWN_EVIDENCE, STATED, STATED_CODE, TIDIED
from spectrum_audit.rules.declaration import USUAL_PRACTICE, EmissionRule, Example
from spectrum_audit.rules.lookups import with_looked_up
from spectrum_audit.wording.messages import message
from spectrum_audit.wording.sentences import clauses

_IS_FAR = pl.col("is_far_from_system") & ~HAS_OWN_EVIDENCE


def _with_explanation(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add the `spans` of the row's systems in words, and an `other` system that has such a width."""

    def spans(text: str, frequencies: Sequence[float | None]) -> list[str]:
        hertz = max(filter(None, frequencies), default=None)
        return [clauses(system_in_words(system, hertz) for system in context.systems.read(text).systems)]

    emissions = with_looked_up(emissions, spans, by=["system"], where=STATED > 0, adds={"spans": pl.String})
    fitting = (
        pl.when(
            pl.any_horizontal(overlaps(pl.lit(low), pl.lit(high)) for low, high in system.ranges_hz)
        ).then(pl.lit(system.name))
        for system in context.systems.systems
    )
    return emissions.with_columns(other=pl.coalesce(fitting))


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
    + message("It would suit {other}.").when(pl.col("meant_designator").is_null()),
    details={"cause": pl.lit("unexplained"), "identity": TIDIED + " " + pl.col("system")},
)
