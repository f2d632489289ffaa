import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, VERIFIED
from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.columns import (
    AGREEMENT,
    CARRIER_HZ,
    IS_REPORTED_MISMATCH,
    LOW,
    STATED,
    STATED_CODE,
    is_class,
)
from spectrum_audit.rules.declaration import USUAL_PRACTICE, EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message

_IS_ANGLE = is_class("[FG]")
_NARROWEST_SPEECH_HZ = 300
# Studio links reach 500 kHz, and television sound 750 kHz.
_TOO_WIDE_FROM = pl.when(_IS_ANGLE).then(2e6).otherwise(200e3)
_IS_NARROW = is_class(".[38]E") & (STATED < _NARROWEST_SPEECH_HZ)
_IS_WIDE = is_class("[FGAHRJ]3E") & (STATED >= _TOO_WIDE_FROM)
_EXCEEDS_CARRIER = LOW > CARRIER_HZ

RULE = EmissionRule(
    name="bandwidth-implausible",
    severity="warning",
    order=100,
    summary="Wider than its own carrier frequency, or not what its class can occupy",
    why="Analogue speech (x3E, x8E) needs 300 Hz. One channel of speech or sound stays under 2 MHz with F or "
    "G, and under 200 kHz with A, H, R or J. Beyond that, the unit letter is probably wrong.",
    action="Check the designator's unit letter, and the frequency's unit.",
    source=USUAL_PRACTICE,
    example=Example(
        header="licence_id,designator,frequency_mhz", bad="A1,20G0D7D,6100", good="A1,20M0D7D,6100"
    ),
    reads=("designator", "frequency"),
    fires=lambda _: [
        _EXCEEDS_CARRIER,
        _IS_NARROW & ~(AGREEMENT.eq_missing(CONTRADICTED) & IS_REPORTED_MISMATCH),
        _IS_WIDE & AGREEMENT.ne_missing(VERIFIED) & ~IS_REPORTED_MISMATCH,
    ],
    edges=lambda _: (),
    names_frequency=True,
    message=message(
        "{code} is {stated}, wider than its own carrier frequency of {carrier}.",
        code=STATED_CODE,
        stated=width(STATED),
        carrier=width(CARRIER_HZ),
    ).when(_EXCEEDS_CARRIER)
    | message(
        "{stated} is too narrow for analogue telephony, which needs at least {least} Hz.",
        stated=width(STATED),
        least=str(_NARROWEST_SPEECH_HZ),
    ).when(_IS_NARROW)
    | message(
        "{stated} is too wide for {symbols}: one channel of speech or sound stays under {most}.",
        stated=width(STATED),
        most=width(_TOO_WIDE_FROM),
    ),
    details={"identity": with_numbers(pl.when(_EXCEEDS_CARRIER).then(CARRIER_HZ))},
)
