"""Frequency modulation, and frequency-shift telegraphy and facsimile on any carrier."""

import polars as pl

from spectrum_audit.bandwidth.formula import Formula, Span, Variant, absent
from spectrum_audit.bandwidth.keying import FREQUENCY_SHIFT
from spectrum_audit.bandwidth.selection import IS_ONE_SOUND_CHANNEL, IS_SOUND

_SYNCHRONISED = pl.col("synchronised")
STEREO_MULTIPLEX_HZ = 53e3
_MAY_BE_STEREO = pl.col("symbols").str.ends_with("8E") & (pl.col("max_mod_freq") <= 15e3)
BROADCAST_DEVIATION_HZ = 40e3  # from here up, one channel of sound may be a stereo multiplex

_AUDIO = pl.col("max_mod_freq")
_DEVIATION = pl.col("deviation")
_HIGHEST_AUDIO = pl.when(_DEVIATION >= BROADCAST_DEVIATION_HZ).then(100e3).otherwise(20e3)
_IS_BALANCED = _DEVIATION <= 10 * _AUDIO  # broadcasting has the greatest ratio for sound, which is 5
ORDINARY_SOUND = {
    "max_mod_freq": ~IS_SOUND
    | ((_AUDIO >= 2e3) & _IS_BALANCED & (~IS_ONE_SOUND_CHANNEL | (_AUDIO <= _HIGHEST_AUDIO))),
    "deviation": ~IS_SOUND | ((_DEVIATION >= 1e3) & _IS_BALANCED),
}
# Speech on a 12.5 kHz channel, under a designator that suits a channel of 20 or 25 kHz.
_IS_NARROWBANDED = (
    _DEVIATION.is_between(2000, 2500)
    & pl.col("stated_hz").is_between(14e3, 20e3)
    & (pl.col("computed_hz").fill_null(0) <= 12.5e3)
)
NARROWBANDING = {"narrowbanding": _IS_NARROWBANDED}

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
    # Channels lie close together, so the deviation is about half the rate.
    ordinary=dict.fromkeys(("baud", "deviation"), (_DEVIATION / pl.col("baud")).is_between(0.2, 2)),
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
            terms={"M": pl.lit(STEREO_MULTIPLEX_HZ), "Kmax": pl.col("k").fill_null(1.4)},
            span=Span("2*M + 2*D*K", "2*M + 2*D*Kmax"),
            condition="F8E with only its audio stored: M is the stereo multiplex, 53 kHz",
            is_binding=False,
        ),
    ),
    ordinary=ORDINARY_SOUND,
    mistakes=NARROWBANDING,
    least_k=1,
)

FORMULAS = (FREQUENCY_SHIFT, VOICE_FREQUENCY_TELEGRAPHY, FOUR_FREQUENCY_DUPLEX, FAX, FAX_SUBCARRIER, FM)
