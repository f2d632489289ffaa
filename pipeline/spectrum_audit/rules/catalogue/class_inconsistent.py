import polars as pl

from spectrum_audit.rules.columns import CLASS_SYMBOLS, HAS_WORD_AFTER, IS_WELL_FORMED, is_class
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.wording.messages import message

_UNMODULATED_YET_SIGNAL = is_class("[NP][^0X]")
_NO_SIGNAL_YET_INFORMATION = is_class(".0[^NX]")

_DETAIL = pl.col("full_class").str.slice(3, 1)
_CODE_YET_ANALOGUE = is_class(".[38]") & _DETAIL.is_in(list("ABCDEF"))
_DETAIL_YET_OTHER_INFORMATION = (is_class("..[ABCDN]") & _DETAIL.is_in(list("GHJKL"))) | (
    is_class("..[ABDEN]") & (_DETAIL == "M")
)

RULE = EmissionRule(
    name="class-inconsistent",
    severity="warning",
    order=40,
    summary="The designator's symbols contradict each other",
    why="An unmodulated carrier (N or P) has no modulating signal, and with no signal (0) there is no "
    "information. A fourth symbol cannot give a code for an analogue signal, nor sound or a picture for "
    "other information. Combinations that are merely unusual are not reported: no source forbids them.",
    action="Check the class against the equipment.",
    source=GRAMMAR_SOURCE,
    example=Example(header="licence_id,designator", bad="A1,16K0N3E", good="A1,16K0F3E"),
    fires=IS_WELL_FORMED
    & (
        _UNMODULATED_YET_SIGNAL
        | _NO_SIGNAL_YET_INFORMATION
        # After a space, the fourth symbol may be the start of a remark.
        | ((_CODE_YET_ANALOGUE | _DETAIL_YET_OTHER_INFORMATION) & ~HAS_WORD_AFTER)
    ),
    # A country's own law may define only the first three symbols.
    details={
        "basis": pl.when(~_UNMODULATED_YET_SIGNAL, ~_NO_SIGNAL_YET_INFORMATION).then(pl.lit(GRAMMAR_SOURCE))
    },
    message=message(
        "{first} means no modulation, so the second symbol must be 0 or X, not {second}.",
        first=CLASS_SYMBOLS.str.head(1),
        second=CLASS_SYMBOLS.str.slice(1, 1),
    ).when(_UNMODULATED_YET_SIGNAL)
    | message(
        "0 means no modulating signal, so the third symbol must be N or X, not {third}.",
        third=CLASS_SYMBOLS.str.tail(1),
    ).when(_NO_SIGNAL_YET_INFORMATION)
    | message(
        "The fourth symbol {fourth} is a code of signal elements, but {second} means an analogue signal.",
        fourth=_DETAIL,
        second=CLASS_SYMBOLS.str.slice(1, 1),
    ).when(_CODE_YET_ANALOGUE)
    | message(
        "The fourth symbol {fourth} describes sound or a picture, but {third} means other information.",
        fourth=_DETAIL,
        third=CLASS_SYMBOLS.str.tail(1),
    ),
)
