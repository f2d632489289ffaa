import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, PLAUSIBLE
from spectrum_audit.bandwidth.formula import PRACTICE
from spectrum_audit.rules.columns import AGREEMENT
from spectrum_audit.rules.comparisons import FORMULA_FIELDS, IS_BY_BOUND
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.working_message import MISMATCH_DETAILS, WORKING_MESSAGE, with_formula_working
from spectrum_audit.wording.messages import message

_IS_CONTRADICTED = (AGREEMENT == CONTRADICTED) & IS_BY_BOUND

RULE = EmissionRule(
    name="bandwidth-outside-span",
    severity="warning",
    order=92,
    summary="The designator lies outside what part of the data allows",
    why="A deviation, a deviation ratio or a subcarrier bounds the width even where a formula lacks its "
    "other figures. The bound rests on what is usual, so this is only a warning. So is a mismatch "
    "with figures that were read from a text, or a plausible designator that is the very figure with two "
    "digits swapped.",
    action="Check the designator and the figure. Storing the other parameters allows a full check.",
    source=PRACTICE,
    example=Example(header="licence_id,designator,deviation_khz", bad="A1,16K0F3E,75", good="A1,180KF3E,75"),
    reads=("designator", *FORMULA_FIELDS),
    fires=_IS_CONTRADICTED & pl.col("is_nearest_to_formula"),
    verdicts={"mismatch": _IS_CONTRADICTED, "plausible": (AGREEMENT == PLAUSIBLE) & IS_BY_BOUND},
    evidence="span",
    prepare=with_formula_working,
    message=WORKING_MESSAGE
    + message("The deviation follows from the deviation ratio.").when(pl.col("deviation_is_implied")),
    details=MISMATCH_DETAILS | {"basis": pl.lit(PRACTICE)},
)
