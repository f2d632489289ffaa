"""What the modulation says of the class, and of the two rates."""

import polars as pl

from spectrum_audit.bandwidth.digital import EXCEEDS_SYMBOL_RATE
from spectrum_audit.bandwidth.formula import MAY_BE_WIDER, absent
from spectrum_audit.bandwidth.selection import ANALOGUE_SOUND_OR_PICTURES, is_family
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import IS_WELL_FORMED, TIDIED, is_class
from spectrum_audit.rules.shared_cells import shared_failures
from spectrum_schemas.designator import BARE_CARRIER
from spectrum_schemas.modulations import AMPLITUDE, ANGLE, DIGITAL, OFDM

IS_ANALOGUE_CLASS = is_class(ANALOGUE_SOUND_OR_PICTURES)
IS_PULSE_CLASS = is_class("[PLMQV]")  # not K, which registers give to 8VSB
_IS_UNMODULATED_CLASS = is_class(".0") | (TIDIED == BARE_CARRIER)
_IS_NO_DIGITAL_CLASS = IS_ANALOGUE_CLASS | IS_PULSE_CLASS | _IS_UNMODULATED_CLASS
_KIND = pl.col("plain_kind")


def with_rate_conflicts(emissions: pl.DataFrame, _: Context) -> pl.DataFrame:
    """Add whether the bit rate is more than the symbol rate can carry."""
    has_one_carrier = ~MAY_BE_WIDER & ~is_family(OFDM) & absent("ofdm_subcarriers")
    return emissions.with_columns(rates_conflict=EXCEEDS_SYMBOL_RATE & has_one_carrier)


def with_class_fit(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add the field, `modulation` or `system`, that the class plainly contradicts; or else null.

    Registers use F, G, D and W for one another, so those contradict nothing.
    """
    if "modulation" not in context.fields and "system" not in context.fields:
        return emissions.with_columns(class_contradicts=pl.lit(None, pl.String), is_first_to_contradict=False)
    against_modulation = (
        ((_KIND == DIGITAL) & _IS_NO_DIGITAL_CLASS)
        | ((_KIND == AMPLITUDE) & is_class("[FG]"))
        | ((_KIND == ANGLE) & is_class("[AHRJB]"))
    )
    cellular = [
        text for text in emissions["system"].drop_nulls().unique() if context.systems.is_cellular(text)
    ]
    against_system = pl.col("system").is_in(cellular) & _IS_NO_DIGITAL_CLASS
    field = pl.when(against_modulation).then(pl.lit("modulation")).when(against_system).then(pl.lit("system"))
    emissions = emissions.with_columns(class_contradicts=pl.when(IS_WELL_FORMED).then(field))
    fails = pl.col("class_contradicts").is_not_null()
    failures = shared_failures(
        emissions, context, fields=["modulation", "system"], fails=fails, gap=pl.col("place")
    )
    return emissions.with_columns(
        pl.when(~failures.is_excused).then("class_contradicts"), is_first_to_contradict=failures.is_nearest
    )
