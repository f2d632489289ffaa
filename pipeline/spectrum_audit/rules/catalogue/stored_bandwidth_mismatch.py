import polars as pl

from spectrum_audit.bandwidth.code import agrees
from spectrum_audit.bandwidth.evaluate import VERIFIED
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.causes import CAUSE_HINT, code_in_words, later_cause, slip_cause, slip_factor
from spectrum_audit.rules.columns import AGREEMENT, STATED, STATED_CODE, STORED, with_bandwidth
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message
from spectrum_schemas.fields import FIELDS

_AGREES = pl.col("stored_agrees")
_FACTOR = pl.col("factor")
_IS_BORNE_OUT = AGREEMENT.eq_missing(VERIFIED)
_IS_ODD = _FACTOR.is_not_null() & ~STORED.is_between(*FIELDS["necessary_bandwidth"].usual)
_BLAMES_FIELD = _IS_BORNE_OUT | _IS_ODD


def _with_cause(emissions: pl.DataFrame, _: Context) -> pl.DataFrame:
    slipped = emissions.with_columns(factor=slip_factor(lambda factor: agrees(STORED * factor)))
    return slipped.with_columns(
        cause=pl.coalesce(slip_cause(_FACTOR), later_cause(STORED), pl.lit("unexplained"))
    )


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
    prepare=_with_cause,
    message=message(
        "The stored bandwidth is {stored}, which is {code}, not {stated}.",
        stored=width(STORED),
        code=code_in_words(STORED),
        stated=STATED_CODE,
    )
    + (
        message("necessary_bandwidth would fit as {meant}.", meant=width(STORED * _FACTOR)).when(
            _BLAMES_FIELD
        )
        | message("The parameters bear the designator out.").when(_IS_BORNE_OUT)
        | message("The digits agree: the unit or the decimal point has slipped in one of the two.").when(
            _FACTOR.is_not_null()
        )
        | CAUSE_HINT
    ),
    details={
        "field": pl.when(_BLAMES_FIELD).then(pl.lit("necessary_bandwidth")).otherwise(pl.lit("designator")),
        "suggestion": pl.when(~_BLAMES_FIELD).then(with_bandwidth(STORED)),
        "cause": pl.col("cause"),
        "computed_hz": STORED,
        "factor": pl.when(_BLAMES_FIELD).then(pl.coalesce(_FACTOR, STATED / STORED)),
        "identity": with_numbers(STORED),
    },
)
