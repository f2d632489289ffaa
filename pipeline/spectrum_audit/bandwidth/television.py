"""Analogue television, which has known systems and no formula."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.formula import ANNEX_TABLE, Formula, Span, Variant, absent

# By number of lines, in hertz: video bandwidth M, vision, sound with its guard bands, whole channel.
_SYSTEMS = {625: (5e6, 6.25e6, 750e3, 8e6), 525: (4.2e6, 5.75e6, 250e3, 6e6)}
_HIGHEST_AUDIO_HZ = 200e3
_IS_SOUND = pl.col("symbols").str.ends_with("E")
_M = pl.col("max_mod_freq")


def _variants() -> Iterator[Variant]:
    for lines, (video, vision, sound, channel) in _SYSTEMS.items():
        source = ANNEX_TABLE if lines == 525 else None  # a national copy of the ITU's table has only 625
        has_lines = pl.col("tv_lines") == lines
        has_video = absent("max_mod_freq") | _M.is_close(video)
        yield Variant(
            "vision",
            when=has_lines & has_video & ~_IS_SOUND,
            terms={"vision": pl.lit(vision), "channel": pl.lit(channel)},
            span=Span("vision", "channel"),
            condition=f"{lines} lines: {vision / 1e6:g} MHz in a channel of {channel / 1e6:g} MHz",
            source=source,
        )
        yield Variant(
            "sound",
            when=has_lines & (has_video | (_M < _HIGHEST_AUDIO_HZ)) & _IS_SOUND,
            terms={"sound": pl.lit(sound)},
            condition=f"{lines} lines: {sound / 1e3:g} kHz with the guard bands",
            source=source,
        )


TELEVISION = Formula("television", "Analogue television", "C3F F3E", ("tv_lines",), tuple(_variants()))
