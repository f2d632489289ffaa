import polars as pl

from spectrum_audit.bandwidth.evaluate import VERIFIED
from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.columns import AGREEMENT, STATED_CODE, STORED
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.rules.working_message import code_in_words
from spectrum_audit.wording.messages import message

_AGREES = pl.col("stored_agrees")

RULE = EmissionRule(
    name="stored-bandwidth-mismatch",
    severity="error",
    order=70,
    summary="The stored necessary bandwidth does not agree with the designator",
    why="The register gives the same quantity twice, with two values. They are compared to the last digit to "
    "which the column is written. If it really holds the channel's width, map it to channel_width instead.",
    action="Find which of the two is right, and correct the other.",
    source=THE_REGISTER,
    example=Example(
        header="licence_id,designator,bandwidth_khz", bad="A1,27M4D7W,27000", good="A1,27M4D7W,27400"
    ),
    reads=("designator", "necessary_bandwidth"),
    fires=~_AGREES & pl.col("is_nearest_to_width"),
    verdicts={"mismatch": ~_AGREES, "plausible": _AGREES},
    evidence="stored-width",
    message=message(
        "The stored bandwidth is {stored}, which is {code}, not {stated}.",
        stored=width(STORED),
        code=code_in_words(STORED),
        stated=STATED_CODE,
    )
    + message("The parameters bear the designator out.").when(AGREEMENT == VERIFIED),
    details={"cause": pl.lit("unexplained"), "computed_hz": STORED, "identity": with_numbers(STORED)},
)
