import polars as pl

from spectrum_audit.bandwidth.digital import MOST_BITS_A_SECOND
from spectrum_audit.bandwidth.evaluate import CONTRADICTED, IS_RATE, PLAUSIBLE
from spectrum_audit.bandwidth.formula import PRACTICE
from spectrum_audit.bandwidth.working import figure
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.implied import LOWEST_MICROWAVE_LINK_HZ
from spectrum_audit.rules.columns import AGREEMENT, STATED
from spectrum_audit.rules.comparisons import FORMULA_FIELDS
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.rules.former import SYMBOL_RATE
from spectrum_audit.rules.working_message import (
    MISMATCH_DETAILS,
    QUOTATION,
    WORKING_MESSAGE,
    with_formula_working,
)
from spectrum_audit.wording.messages import message

_IS_CONTRADICTED = (AGREEMENT == CONTRADICTED) & IS_RATE
_IS_CONFLICT = pl.col("rates_conflict")
_BIT_RATE = pl.col("bit_rate")
# Of two rates that contradict each other, the one that the designator does not bear out.
_DOUBTED_RATE = pl.when(2 * pl.col("baud") < STATED).then(pl.lit("baud")).otherwise(pl.lit("bit_rate"))


def _with_working(faulty: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add the working of the formula. A conflict between two rates has none."""
    no_text = dict.fromkeys(("working", "remark", "formula"), pl.lit(None, pl.String))
    parts = [faulty.filter(_IS_CONFLICT).with_columns(**no_text, computed_hz=pl.lit(None, pl.Float64))]
    if (mismatches := faulty.filter(~_IS_CONFLICT)).height:
        parts.append(with_formula_working(mismatches, context))
    return pl.concat(parts, how="diagonal_relaxed")


RULE = EmissionRule(
    name="rate-mismatch",
    severity="warning",
    order=90,
    summary="A rate does not fit the designator's bandwidth, or the other rate",
    why="A digital emission is a little wider than its symbol rate, and the more is stored, the narrower the "
    "span that fits. This is only a warning, because a bit rate may be stored before or after its coding. "
    "A bit rate that its own symbol rate cannot carry is reported whatever the designator.",
    action="Check the rates, their units, the code rate and the modulation.",
    source=PRACTICE,
    example=Example(
        header="licence_id,designator,bit_rate_mbps,modulation",
        bad="A1,30M0D7W,1230,64QAM",
        good="A1,30M0D7W,155,64QAM",
    ),
    reads=("designator", *FORMULA_FIELDS),
    fires=pl.when(_IS_CONFLICT)
    .then(pl.col("place") == 0)
    .otherwise(_IS_CONTRADICTED & pl.col("is_nearest_to_formula")),
    verdicts={"mismatch": _IS_CONTRADICTED | _IS_CONFLICT, "plausible": (AGREEMENT == PLAUSIBLE) & IS_RATE},
    evidence="rate",
    edges=lambda _: [LOWEST_MICROWAVE_LINK_HZ],
    prepare=_with_working,
    message=message(
        "{baud} Bd with {states} states carries at most {most} bit/s, not {bit_rate} bit/s.",
        baud=figure(pl.col("baud")),
        states=figure(pl.col("states")),
        most=figure(MOST_BITS_A_SECOND),
        bit_rate=figure(_BIT_RATE),
    ).when(_IS_CONFLICT)
    + QUOTATION.when(_IS_CONFLICT)
    | WORKING_MESSAGE,
    details=MISMATCH_DETAILS
    | {
        "field": pl.when(_IS_CONFLICT).then(_DOUBTED_RATE).otherwise(pl.lit("designator")),
        "identity": pl.when(_IS_CONFLICT)
        .then(with_numbers(pl.col("baud"), _BIT_RATE))
        .otherwise(with_numbers(SYMBOL_RATE)),
    },
)
