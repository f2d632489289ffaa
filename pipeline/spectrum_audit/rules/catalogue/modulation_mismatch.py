import polars as pl

from spectrum_audit.rules.columns import CLASS_SYMBOLS, TIDIED
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.modulations import IS_ANALOGUE_CLASS, IS_PULSE_CLASS
from spectrum_audit.wording.messages import message
from spectrum_schemas.modulations import AMPLITUDE, ANGLE

_CONTRADICTS = pl.col("class_contradicts").is_not_null()
_IS_OF_SYSTEM = pl.col("class_contradicts") == "system"
_KIND = pl.when(~_IS_OF_SYSTEM).then("plain_kind")
_SYMBOLS = pl.coalesce(CLASS_SYMBOLS, TIDIED)
_TEXT = pl.when(_IS_OF_SYSTEM).then("system").otherwise("modulation")

RULE = EmissionRule(
    name="modulation-mismatch",
    severity="warning",
    order=55,
    summary="The class of emission contradicts the modulation",
    why="A digital modulation or a cellular system cannot have the class of analogue sound or pictures, of "
    "pulses or of no modulation. AM cannot be F or G, nor FM A, H, R, J or B. Registers use F, G, D and W "
    "for one another, so that is no fault. Of several designators in a cell, one that fits is enough.",
    action="Check the class against the equipment, and then the bandwidth.",
    source=THE_REGISTER,
    example=Example(
        header="licence_id,designator,modulation", bad="A1,28M0F3E,256QAM", good="A1,28M0D7W,256QAM"
    ),
    reads=("designator", "modulation", "system"),
    fires=_CONTRADICTS & pl.col("is_first_to_contradict"),
    verdicts={"mismatch": _CONTRADICTS},
    evidence="modulation",
    message=(
        message("{symbols} is frequency or phase modulation.", symbols=_SYMBOLS).when(_KIND == AMPLITUDE)
        | message("{symbols} is amplitude modulation.", symbols=_SYMBOLS).when(_KIND == ANGLE)
        | message("{symbols} is analogue sound or pictures.", symbols=_SYMBOLS).when(IS_ANALOGUE_CLASS)
        | message("{symbols} is a train of pulses.", symbols=_SYMBOLS).when(IS_PULSE_CLASS)
        | message("{symbols} has no modulating signal.", symbols=_SYMBOLS)
    )
    + (
        message("The system is {text}, which is digital.", text=_TEXT).when(_IS_OF_SYSTEM)
        | message("The modulation is '{text}'.", text=clipped(_TEXT, 40))
    ),
    details={"identity": TIDIED + " " + _TEXT.str.to_uppercase()},
)
