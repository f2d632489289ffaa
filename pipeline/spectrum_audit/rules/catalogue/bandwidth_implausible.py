import polars as pl

from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.columns import (
    CARRIER_HZ,
    CLASS_SYMBOLS,
    KNOWN,
    LOW,
    STATED,
    STATED_CODE,
    with_bandwidth,
)
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message

_NARROWEST_SPEECH_HZ = 300
_IS_NARROW_SPEECH = CLASS_SYMBOLS.str.contains("^.[38]E") & (STATED < _NARROWEST_SPEECH_HZ)
_EXCEEDS_CARRIER = LOW > CARRIER_HZ
# H may have been typed for K, if that gives a width which such speech could have.
_WIDEST_KHZ = pl.when(CLASS_SYMBOLS.str.contains("^[FG]")).then(300).otherwise(30)
_MEANT = (
    pl.when(_EXCEEDS_CARRIER)
    .then(pl.when(pl.min_horizontal(CARRIER_HZ, LOW) > KNOWN).then(KNOWN))
    .otherwise(pl.coalesce(KNOWN, pl.when(STATED.is_between(2, _WIDEST_KHZ)).then(STATED * 1000)))
)

RULE = EmissionRule(
    name="bandwidth-implausible",
    severity="warning",
    order=100,
    summary="Wider than its own carrier frequency, or speech in under 300 Hz",
    why="No transmitter does either, so the unit letter is probably wrong. Speech means x3E and x8E.",
    action="Check the designator's unit letter, and the frequency's unit.",
    source=GRAMMAR_SOURCE,
    example=Example(
        header="licence_id,designator,frequency_mhz", bad="A1,20G0D7D,6100", good="A1,20M0D7D,6100"
    ),
    reads=("designator", "frequency"),
    fires=lambda _: [_EXCEEDS_CARRIER, _IS_NARROW_SPEECH],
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
    ),
    details={
        "suggestion": with_bandwidth(_MEANT),
        "identity": with_numbers(pl.when(_EXCEEDS_CARRIER).then(CARRIER_HZ)),
    },
)
