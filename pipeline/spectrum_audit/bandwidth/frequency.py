"""Frequency modulation, and frequency-shift telegraphy and facsimile on any carrier."""

import polars as pl

from spectrum_audit.bandwidth.formula import Formula, Reading, absent, given, k_between

_SYNCHRONISED = pl.col("synchronised")

FREQUENCY_SHIFT = Formula(
    "fsk",
    "Frequency-shift telegraphy",
    "J2x F1x",
    ("baud deviation", "max_mod_freq deviation"),
    (
        Reading("B + 2*D*K", 1.2),
        Reading("2*M + 2*D*K", 1.2, when=absent("baud"), condition="without B"),
    ),
    selects=given("baud") | ~pl.col("symbols").str.starts_with("J"),
    condition="J2x only with B",
    is_keyed=True,
)
VOICE_FREQUENCY_TELEGRAPHY = Formula(
    "voice-frequency-telegraphy",
    "Several telegraph channels on one sideband",
    "R7B J7B",
    ("top_channel_freq baud deviation",),
    (
        Reading(
            "top + B/2 + D*K",
            0.7,
            terms={"top": pl.col("top_channel_freq")},
            condition="top is top_channel_freq",
        ),
    ),
    is_keyed=True,
)
FOUR_FREQUENCY_DUPLEX = Formula(
    "four-frequency-duplex",
    "Four-frequency duplex telegraphy",
    "F7B",
    ("baud deviation",),
    (
        Reading(
            "2*M + 2*D*K",
            1.1,
            when=_SYNCHRONISED.ne_missing(0),
            terms={"M": pl.col("baud") / 2},
            condition="synchronised channels, so M = B/2",
        ),
        Reading(
            "2*M + 2*D*K",
            1.1,
            when=_SYNCHRONISED.ne_missing(1),
            terms={"M": pl.col("baud") * 2},
            condition="channels not synchronised, so M = 2B",
        ),
    ),
    is_keyed=True,
)
FAX = Formula(
    "fax", "Facsimile", "J3C F1C F3C", ("fax_rate deviation",), (Reading("N + 2*D*K", 1.1),), is_keyed=True
)
FAX_SUBCARRIER = Formula(
    "fax-subcarrier",
    "Facsimile on an FM subcarrier",
    "R3C",
    ("subcarrier fax_rate deviation",),
    (Reading("C + N/2 + D*K", 1.1),),
)
FM = Formula(
    "fm",
    "Frequency modulation",
    "F2x F3x F8x F9x",
    ("max_mod_freq deviation",),
    # The standard allows a higher K, and 11K2F3E and 20K0F3E are routine.
    (Reading("2*M + 2*D*K", 1, leeway=k_between(1, 1.4)),),
)

FORMULAS = (FREQUENCY_SHIFT, VOICE_FREQUENCY_TELEGRAPHY, FOUR_FREQUENCY_DUPLEX, FAX, FAX_SUBCARRIER, FM)
