"""Conditions by which several digital formulas are selected."""

import polars as pl

FAMILY = pl.col("family")  # of the modulation; null where none is named
ON_SUBCARRIER = ".2"
ANALOGUE_SOUND_OR_PICTURES = ".[38][EF]"
# Whether a digital signal could be what modulates the carrier itself.
KEYS_CARRIER = ~pl.col("symbols").str.contains(f"^(?:{ON_SUBCARRIER}|{ANALOGUE_SOUND_OR_PICTURES})")
IS_SOUND = pl.col("symbols").str.contains("^.[38]E")
IS_ONE_SOUND_CHANNEL = pl.col("symbols").str.ends_with("3E")


def is_family(*families: str) -> pl.Expr:
    return FAMILY.is_in(families).fill_null(False)


def is_waveform(waveform: str) -> pl.Expr:
    return pl.col("waveform").eq_missing(waveform)
