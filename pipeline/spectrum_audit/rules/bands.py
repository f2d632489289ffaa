"""What its band says of each emission, which two rules depend on."""

from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.rules.columns import CARRIER_HZ, IS_WELL_FORMED, LOW
from spectrum_audit.rules.declaration import USUAL_PRACTICE
from spectrum_audit.rules.lookups import with_looked_up
from spectrum_audit.rules.shared_cells import shared_failures
from spectrum_audit.wording.messages import message
from spectrum_audit.wording.sentences import translated

_COLUMNS = {
    "is_ruled_out": pl.Boolean,
    "limit": pl.Float64,
    "is_plain_limit": pl.Boolean,
    "band_use": pl.String,
    "use_source": pl.String,
    "band_source": pl.String,  # of the very figure that the emission is held to
    "is_practice": pl.Boolean,
}
_IS_RULED_OUT = pl.col("is_ruled_out")
_IS_OVER = pl.col("limit") < LOW
IS_PLAIN_LIMIT = pl.col("is_plain_limit").fill_null(False)
IS_RULED_OUT = _IS_RULED_OUT & pl.col("no_pairing_fits")
IS_OVER_LIMIT = _IS_OVER & (pl.col("no_pairing_fits") | IS_PLAIN_LIMIT)
IS_PRACTICE = pl.col("is_practice")
BAND_BASIS = pl.when(IS_PRACTICE).then(pl.lit(USUAL_PRACTICE)).otherwise("band_source")
BAND_IN_WORDS = (
    message("The band's use: {band_use} ({use_source}).") | message("The band's use: {band_use}.")
) + (
    message("This rests on practice, not on a rule.").when(IS_PRACTICE) | message("Source: {band_source}.")
).for_office()  # a letter gives the basis in a line of its own


def _band_facts(
    radio: Radio, symbols: str, service: str | None, frequencies: Sequence[float]
) -> tuple[object, ...]:
    """What the bands say of a class at these frequencies, in the order of `_COLUMNS`.

    Of several frequencies, the most lenient counts. A class that is ruled out is not measured as well.
    """
    allowed = [hertz for hertz in frequencies if not radio.ruling_out(symbols, hertz, service)]
    limiting = [radio.limiting(symbols, hertz, service) for hertz in allowed]
    if not all(limiting):
        return (None,) * len(_COLUMNS)
    ruling = radio.ruling_out(symbols, max(frequencies), service)
    band = max(filter(None, limiting), key=lambda band: band.limit or 0, default=ruling)
    assert band
    source = radio.citable(band.sources.limit if allowed else band.sources.ruled_out)
    use_source = radio.citable(band.sources.use)
    return (
        not allowed,
        band.limit if allowed else None,
        band.is_plain_limit,
        translated(band.use) or None,
        use_source if use_source and use_source != source else None,
        source or None,
        source is None,
    )


def with_bands(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add what its band rules out and limits, to each emission that has a class and a frequency."""
    has_band = IS_WELL_FORMED & pl.col("symbols").is_not_null() & CARRIER_HZ.is_not_null()
    band_facts = partial(_band_facts, context.radio)
    emissions = with_looked_up(
        emissions, band_facts, by=["symbols", "service"], where=has_band, adds=_COLUMNS
    )
    # A ship's record may list every class against every frequency.
    fails = (_IS_RULED_OUT | _IS_OVER).fill_null(False)
    fits_another, is_first = shared_failures(emissions, context, fields=["frequency"], fails=fails, gap=LOW)
    return emissions.with_columns(no_pairing_fits=~fits_another & is_first)


def band_edges(context: Context) -> Iterator[float]:
    services = context.radio.services(None)
    for band in context.radio.bands:
        if "service" in context.fields or not band.services or band.is_for(services):
            yield from (edge for span in band.ranges for edge in span)
