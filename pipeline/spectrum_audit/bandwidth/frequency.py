"""Frequency modulation, and frequency-shift telegraphy and facsimile on any carrier."""

import polars as pl

from spectrum_audit.bandwidth.formula import Formula, Span, Variant, absent
from spectrum_audit.bandwidth.keying import FREQUENCY_SHIFT

_SYNCHRONISED = pl.col("synchronised")
_STEREO_MULTIPLEX_HZ = 53e3
_MAY_BE_STEREO = pl.col("symbols").str.ends_with("8E") & (pl.col("max_mod_freq") <= 15e3)

VOICE_FREQUENCY_TELEGRAPHY = Formula(
    "voice-frequency-telegraphy",
    "Several telegraph channels on one sideband",
    "R7B J7B",
    ("top_channel_freq baud deviation",),
    (
        Variant(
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
        Variant(
            "2*M + 2*D*K",
            1.1,
            when=_SYNCHRONISED.ne_missing(0),
            terms={"M": pl.col("baud") / 2},
            condition="synchronised channels, so M = B/2",
        ),
        Variant(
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
    "fax", "Facsimile", "J3C F1C F3C", ("fax_rate deviation",), (Variant("N + 2*D*K", 1.1),), is_keyed=True
)
FAX_SUBCARRIER = Formula(
    "fax-subcarrier",
    "Facsimile on an FM subcarrier",
    "R3C",
    ("subcarrier fax_rate deviation",),
    (Variant("C + N/2 + D*K", 1.1),),
)
FM = Formula(
    "fm",
    "Frequency modulation",
    "F2x F3x F8x F9x",
    ("max_mod_freq deviation",),
    (
        # The standard allows a K above 1, and 11K2F3E and 20K0F3E are routine.
        Variant("2*M + 2*D*K", 1, span=Span("2*M + 2*D", "2*M + 2.8*D", when=absent("k"))),
        Variant(
            typical_k=1,
            when=_MAY_BE_STEREO,
            terms={"M": pl.lit(_STEREO_MULTIPLEX_HZ), "Kmax": pl.col("k").fill_null(1.4)},
            span=Span("2*M + 2*D*K", "2*M + 2*D*Kmax"),
            condition="F8E with only its audio stored: M is the stereo multiplex, 53 kHz",
            is_binding=False,
        ),
    ),
)

FORMULAS = (FREQUENCY_SHIFT, VOICE_FREQUENCY_TELEGRAPHY, FOUR_FREQUENCY_DUPLEX, FAX, FAX_SUBCARRIER, FM)
