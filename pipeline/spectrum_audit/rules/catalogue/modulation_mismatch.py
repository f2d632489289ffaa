import polars as pl

from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.columns import CLASS_SYMBOLS, TIDIED, is_class
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import clipped, with_numbers
from spectrum_audit.rules.modulations import CLASS_FIELDS, IS_ANALOGUE_CLASS, IS_CHIRPED, IS_PULSE_CLASS
from spectrum_audit.wording.messages import message
from spectrum_schemas.modulations import AMPLITUDE, ANGLE

_CONTRADICTS = pl.col("class_contradicts").is_not_null()
_IS_OF_SYSTEM = pl.col("class_contradicts") == "system"
_IS_OF_SWEEP = pl.col("class_contradicts") == "chirp_width"
_KIND = pl.when(pl.col("class_contradicts") == "modulation").then("plain_kind")
_SYMBOLS = {"symbols": pl.coalesce(CLASS_SYMBOLS, TIDIED)}
_TEXT = pl.when(_IS_OF_SYSTEM).then("system").otherwise("modulation")
_SWEEP = pl.col("chirp_width")

RULE = EmissionRule(
    name="modulation-mismatch",
    severity="warning",
    order=55,
    summary="The class of emission contradicts the modulation",
    why="A digital modulation or a cellular system cannot have the class of an analogue signal, of plain "
    "pulses or of no modulation. AM cannot be F or G, nor FM A, H, R, J or B, nor a plain sideband A, nor a "
    "chirp P. Registers use F, G, D and W for one another, so that is no fault. Of several designators in a "
    "cell, one that fits is enough.",
    action="Check the class against the equipment, and then the bandwidth.",
    source=THE_REGISTER,
    example=Example(
        header="licence_id,designator,modulation", bad="A1,28M0F3E,256QAM", good="A1,28M0D7W,256QAM"
    ),
    reads=("designator", *CLASS_FIELDS),
    fires=_CONTRADICTS & pl.col("is_first_to_contradict"),
    verdicts={"mismatch": _CONTRADICTS},
    evidence="modulation",
    message=(
        message("{symbols} is a train of pulses with no sweep.", **_SYMBOLS).when(IS_CHIRPED & is_class("P"))
        | message("{symbols} carries speech or sound.", **_SYMBOLS).when(
            pl.col("is_only_data") & is_class("..E")
        )
        | message("{symbols} has both sidebands.", **_SYMBOLS).when((_KIND == AMPLITUDE) & is_class("A"))
        | message("{symbols} is frequency or phase modulation.", **_SYMBOLS).when(
            (_KIND == AMPLITUDE) | (pl.col("first_symbol") == "A")
        )
        | message("{symbols} is amplitude modulation.", **_SYMBOLS).when((_KIND == ANGLE) | is_class("A1"))
        | message("{symbols} is analogue sound or pictures.", **_SYMBOLS).when(IS_ANALOGUE_CLASS)
        | message("{symbols} is a train of pulses.", **_SYMBOLS).when(IS_PULSE_CLASS)
        | message("{symbols} has no modulating signal.", **_SYMBOLS)
    )
    + (
        message("The system is {text}, which is digital.", text=_TEXT).when(_IS_OF_SYSTEM)
        | message("The row gives a sweep of {sweep}.", sweep=width(_SWEEP)).when(_IS_OF_SWEEP)
        | message("The modulation is '{text}'.", text=clipped(_TEXT, 40))
    ),
    details={
        "identity": pl.when(_IS_OF_SWEEP)
        .then(with_numbers(_SWEEP))
        .otherwise(TIDIED + " " + _TEXT.str.to_uppercase()),
        "cause": pl.lit("wrong-class"),
    },
)
