"""What follows from an emission's figures and its designator together.

It is worked out again whenever another designator or figure is tried in the row.
"""

import polars as pl

from spectrum_audit.bandwidth.selection import is_waveform
from spectrum_schemas.modulations import QAM

LOWEST_MICROWAVE_LINK_HZ = 3.4e9

_SYMBOLS = pl.col("symbols")
_STATED = pl.col("stated_hz")
_CHANNEL = pl.col("channel_width").fill_nan(None)
_IS_SPACING = pl.col("channel_is_spacing")
_INTERLEAVED_RASTERS = {7.5e3: 12.5e3, 15e3: 25e3}  # each with the width of its channels
_IS_QAM_LINK = (
    is_waveform(QAM)
    & (pl.col("states") >= 16)
    & (_SYMBOLS == "D7W")
    & (_STATED >= 1e6)
    & (pl.col("frequency") >= LOWEST_MICROWAVE_LINK_HZ).fill_null(True)
)


def with_implied(emissions: pl.DataFrame) -> pl.DataFrame:
    """Add `channel_hz` and `is_qam_link`, and the deviation that a deviation ratio gives."""
    implied = {"is_qam_link": _IS_QAM_LINK.fill_null(False), "channel_hz": _CHANNEL}
    if emissions["channel_is_spacing"].any():
        implied["channel_hz"] = _channel_of_raster()
    if emissions["deviation_ratio"].count():
        implied |= _deviation_by_ratio()
    return emissions.with_columns(**implied)


def _channel_of_raster() -> pl.Expr:
    """The width that a channel spacing allows. FM broadcasting and GSM are wider than theirs by design."""
    is_broadcast = _SYMBOLS.str.contains("^F[389][EWX]") & (_CHANNEL >= 50e3) & (_STATED <= 400e3)
    is_gsm = _SYMBOLS.str.contains("^[FGDWX][179X]") & _CHANNEL.is_close(200e3) & (_STATED <= 300e3)
    is_no_ceiling = (is_broadcast | is_gsm) & (_STATED > _CHANNEL)
    interleaved = _CHANNEL.round(3).replace(_INTERLEAVED_RASTERS)
    return pl.when(~_IS_SPACING).then(_CHANNEL).when(~is_no_ceiling.fill_null(False)).then(interleaved)


def _deviation_by_ratio() -> dict[str, pl.Expr]:
    """D is the ratio times M, or for keying half the index times the rate.

    With more than two states the index is defined in several ways, and so gives nothing.
    """
    ratio = pl.col("deviation_ratio")
    rate = pl.when(pl.col("states").fill_null(2) == 2).then(pl.coalesce("baud", "bit_rate"))
    is_keyed = _SYMBOLS.str.contains("^.[17X]")
    by_ratio = pl.when(is_keyed).then(ratio * rate / 2).otherwise(ratio * pl.col("max_mod_freq"))
    is_implied = (pl.col("deviation_is_implied") | pl.col("deviation").is_null()) & by_ratio.is_not_null()
    return {
        "deviation": pl.when(is_implied).then(by_ratio).otherwise("deviation"),
        "deviation_is_implied": is_implied,
    }
