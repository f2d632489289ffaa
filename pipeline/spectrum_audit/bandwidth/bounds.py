"""Bounds from part of the data: a deviation or a subcarrier with no modulating frequency."""

import polars as pl

from spectrum_audit.bandwidth.formula import PRACTICE, Formula, Span, Variant, absent, given
from spectrum_audit.bandwidth.frequency import (
    BROADCAST_DEVIATION_HZ,
    NARROWBANDING,
    ORDINARY_SOUND,
    STEREO_MULTIPLEX_HZ,
)
from spectrum_audit.bandwidth.selection import IS_ONE_SOUND_CHANNEL, IS_SOUND

_DEVIATION = pl.col("deviation")
_NO_UPPER_BOUND = pl.lit(True)
# With more deviation than this, x8E is a multiplex of telephone channels.
_IS_SPEECH_OR_MUSIC = IS_ONE_SOUND_CHANNEL | (IS_SOUND & (_DEVIATION <= 100e3))
_IS_NARROW_SPEECH = _IS_SPEECH_OR_MUSIC & (_DEVIATION <= 2.5e3)
_MAY_BE_STEREO = ~IS_ONE_SOUND_CHANNEL | (_DEVIATION >= BROADCAST_DEVIATION_HZ)
_HIGHEST_AUDIO = pl.when(_MAY_BE_STEREO).then(STEREO_MULTIPLEX_HZ).otherwise(20e3)
_IS_FM = pl.col("symbols").str.contains("^[FG]")

DEVIATION_ALONE = Formula(
    "deviation-alone",
    "Frequency modulation, by its deviation alone",
    "Fxx",
    ("deviation",),
    (
        Variant(
            when=_IS_NARROW_SPEECH,
            span=Span("2*D + 3000", "15000"),
            condition="narrow-band speech, and no audio frequency is stored",
            can_confirm=False,
            is_bound=True,
        ),
        Variant(
            when=_IS_SPEECH_OR_MUSIC & ~_IS_NARROW_SPEECH,
            terms={"Mmax": _HIGHEST_AUDIO},
            span=Span("2*D + 3000", "2*Mmax + 2.8*D"),
            condition="sound, and no audio frequency is stored: Mmax is the most that is usual",
            can_confirm=False,
            is_bound=True,
        ),
        Variant(
            when=~_IS_SPEECH_OR_MUSIC,
            span=Span("2*D", "2*D", is_open=_NO_UPPER_BOUND),
            condition="no FM is narrower; a wider designator stays unchecked",
            can_confirm=False,
            is_bound=True,
        ),
    ),
    is_fallback=True,
    ordinary={"deviation": ORDINARY_SOUND["deviation"]},
    mistakes=NARROWBANDING,
    source=PRACTICE,
)
SUBCARRIER = Formula(
    "subcarrier",
    "Data or tones on a subcarrier",
    "A2x F2x",
    ("subcarrier",),
    (
        Variant(
            when=absent("deviation") | ~_IS_FM,
            span=Span("2*C", "2*C", is_open=_NO_UPPER_BOUND),
            condition="the subcarrier's own sidebands are not known; a wider designator stays unchecked",
            can_confirm=False,
            is_bound=True,
        ),
        Variant(
            "2*C + 2*D",
            when=given("deviation") & _IS_FM,
            span=Span("max(2*C, 2*D)", "max(6*C + 6*D, 25000)"),
            condition="2D is customary for telecommand, and a narrow one may be filed by its channel",
            is_bound=True,
        ),
    ),
    is_fallback=True,
    source=PRACTICE,
)

FORMULAS = (DEVIATION_ALONE, SUBCARRIER)
