"""Frequency-division multiplex on an FM carrier."""

import math

import polars as pl

from spectrum_audit.bandwidth.code import NOISE
from spectrum_audit.bandwidth.formula import Formula, Span, Variant, given

_CHANNELS = pl.col("channels")
_PILOT = pl.col("pilot_freq")
_PILOT_DEVIATION = pl.col("pilot_deviation")
_TALKER_LEVEL_RANGE_DB = 4.6  # X may lie this far below the table's value


def _peak_deviation(below_table_db: float) -> pl.Expr:
    """D as stored, or else from one channel's r.m.s. deviation and the number of channels."""

    def by_size(small: float, medium: float, large: float) -> pl.Expr:
        return pl.when(_CHANNELS < 60).then(small).when(_CHANNELS < 240).then(medium).otherwise(large)

    talker_level = pl.coalesce("talker_level_db", by_size(2.6, -1.0, -15.0) - below_table_db)
    factor = (
        pl.when(_CHANNELS >= 12)
        .then(3.76 * 10.0 ** ((talker_level + by_size(2.0, 4.0, 10.0) * _CHANNELS.log10()) / 20))
        .when(_CHANNELS >= 4)
        .then(4.47 * 10.0 ** (pl.col("load_db") / 20))
    )
    return pl.coalesce("deviation", pl.col("channel_deviation") * factor)


_DEVIATION = _peak_deviation(0)
_QUIETEST = _peak_deviation(_TALKER_LEVEL_RANGE_DB)
_HAS_PILOT = (pl.col("max_mod_freq") < _PILOT).fill_null(False)
# Null where the stored fields cannot tell, and then either variant applies. Four official examples
# sit exactly on 70%.
_IS_WEAK = (math.sqrt(2) * _PILOT_DEVIATION / _PILOT <= 0.25 * (1 + NOISE)) & (
    0.7 * pl.col("channel_deviation") * (1 + NOISE) >= _PILOT_DEVIATION
)


def _variant(arithmetic: str, when: pl.Expr, condition: str) -> Variant:
    """One of the three cases. Dmin is the deviation with the quietest talkers that the table permits."""
    span = Span(arithmetic.replace("D", "Dmin"), arithmetic, when=_QUIETEST < _DEVIATION)
    return Variant(arithmetic, 1, when, {"D": _DEVIATION, "Dmin": _QUIETEST}, span, condition)


FM_FDM = Formula(
    "fm-fdm",
    "Frequency-division multiplex on an FM carrier",
    "F8x",
    (
        "max_mod_freq channel_deviation channels",
        "max_mod_freq channel_deviation channels load_db",
        "max_mod_freq deviation",
    ),
    (
        _variant("2*M + 2*D*K", ~_HAS_PILOT, "no pilot above M"),
        _variant("2*fp + 2*D*K", _HAS_PILOT & _IS_WEAK.ne_missing(True), "a strong pilot above M"),
        _variant("max(2*fp, 2*M + 2*D*K)", _HAS_PILOT & _IS_WEAK.ne_missing(False), "a weak pilot above M"),
    ),
    selects=given("channel_deviation") | _HAS_PILOT,
    condition="with channel_deviation, or a pilot above M",
    least_k=1,
    source="47 CFR 2.202(f) and (g)",
)
