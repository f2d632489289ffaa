"""What the modulation says of the class, and of the two rates."""

import polars as pl

from spectrum_audit.bandwidth.digital import EXCEEDS_SYMBOL_RATE
from spectrum_audit.bandwidth.formula import MAY_BE_WIDER, absent, given
from spectrum_audit.bandwidth.selection import ANALOGUE_SOUND_OR_PICTURES, FAMILY, is_family
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import IS_WELL_FORMED, STATED, TIDIED, is_class
from spectrum_audit.rules.shared_cells import shared_failures
from spectrum_schemas.designator import BARE_CARRIER
from spectrum_schemas.modulations import AMPLITUDE, ANGLE, DIGITAL, FSK, GMSK, MSK, OFDM, SWEEP, VESTIGIAL

IS_ANALOGUE_CLASS = is_class(ANALOGUE_SOUND_OR_PICTURES) | is_class(".8W")
IS_PULSE_CLASS = is_class("[PLMQV]")  # not K, which registers give to 8VSB
IS_CHIRPED = is_family(SWEEP) | given("chirp_width")
_IS_BARE_CARRIER = is_class("N0N") | (TIDIED == BARE_CARRIER)
# The pulses of Q and V may be phase-coded.
_IS_NO_DIGITAL_CLASS = IS_ANALOGUE_CLASS | is_class("[PLM]|.0") | _IS_BARE_CARRIER
_IS_FAX_ON_SUBCARRIER = is_class("[RJ].C")
_NARROWEST_FM_VOICE_HZ = 8.5e3
_KIND = pl.col("plain_kind")
_FIRST_SYMBOL = pl.col("first_symbol")
_CONTRADICTS_MODULATION = (
    ((_KIND == DIGITAL) & _IS_NO_DIGITAL_CLASS)
    | (is_family(FSK, MSK, VESTIGIAL) & (is_class(".8W") | _IS_BARE_CARRIER))
    | (is_family(FSK, MSK, GMSK) & is_class("A1"))
    | (pl.col("is_digital_voice") & is_class("F3E") & (STATED < _NARROWEST_FM_VOICE_HZ))
    | (pl.col("is_only_data") & is_class("..E"))
    | (pl.col("is_pulsed") & FAMILY.is_null() & pl.col("modulation").is_not_null() & is_class("[AF]3E"))
    | (((_KIND == AMPLITUDE) | (_FIRST_SYMBOL == "A")) & is_class("[FG]"))
    | ((_KIND == ANGLE) & is_class("[AHRJB]") & ~_IS_FAX_ON_SUBCARRIER)
    | ((_FIRST_SYMBOL == "J") & is_class("A"))
    | (is_family(SWEEP) & is_class("P"))
)
CLASS_FIELDS = ("modulation", "description", "system", "chirp_width")  # those that a class can contradict


def with_rate_conflicts(emissions: pl.DataFrame, _: Context) -> pl.DataFrame:
    """Add whether the bit rate is more than the symbol rate can carry."""
    has_one_carrier = ~MAY_BE_WIDER & ~is_family(OFDM) & absent("ofdm_subcarriers")
    return emissions.with_columns(rates_conflict=EXCEEDS_SYMBOL_RATE & has_one_carrier)


def with_class_fit(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add the one of `CLASS_FIELDS` that the class plainly contradicts; or else null.

    Registers use F, G, D and W for one another, so those contradict nothing.
    """
    if not set(CLASS_FIELDS).intersection(context.fields):
        return emissions.with_columns(class_contradicts=pl.lit(None, pl.String), is_first_to_contradict=False)
    cellular = [
        text for text in emissions["system"].drop_nulls().unique() if context.systems.is_cellular(text)
    ]
    field = (
        pl.when(_CONTRADICTS_MODULATION)
        .then(pl.lit("modulation"))
        .when(pl.col("system").is_in(cellular) & (_IS_NO_DIGITAL_CLASS | IS_PULSE_CLASS))
        .then(pl.lit("system"))
        .when(given("chirp_width") & is_class("P"))
        .then(pl.lit("chirp_width"))
    )
    emissions = emissions.with_columns(class_contradicts=pl.when(IS_WELL_FORMED).then(field))
    fails = pl.col("class_contradicts").is_not_null()
    failures = shared_failures(emissions, context, fields=CLASS_FIELDS, fails=fails, gap=pl.col("place"))
    return emissions.with_columns(
        pl.when(~failures.fits_another).then("class_contradicts"), is_first_to_contradict=failures.is_nearest
    )
