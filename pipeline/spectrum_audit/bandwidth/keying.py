"""Frequency-shift keying, from telegraphy to modems."""

import polars as pl

from spectrum_audit.bandwidth.formula import ANY_CLASS, PRACTICE, Formula, Span, Variant, absent, given
from spectrum_audit.bandwidth.selection import FAMILY, KEYS_CARRIER, is_family
from spectrum_schemas.modulations import ANGLE, FSK, GMSK, MSK, UNKNOWN

_STATES = pl.col("states")
_BITS_A_SYMBOL = _STATES.fill_null(2).log(2)
_BIT_RATE = pl.coalesce("bit_rate", pl.col("baud") * _BITS_A_SYMBOL)
_SYMBOL_RATE = pl.coalesce("baud", pl.col("bit_rate") / _BITS_A_SYMBOL)
# Makers also call a bit rate "baud", and a row that says nothing of its levels may have four.
_MOST_BITS = pl.when(absent("states") & absent("baud") & FAMILY.is_null()).then(2).otherwise(_BITS_A_SYMBOL)
_TERMS = {
    "R": _BIT_RATE,
    "Bmin": pl.min_horizontal("baud", "bit_rate") / _MOST_BITS,
    "Bmax": pl.coalesce("baud", _SYMBOL_RATE / pl.col("fec_rate").fill_null(1)),
}
_INDEX = 2 * pl.col("deviation") / _BIT_RATE
_MAY_BE_KEYED = FAMILY.is_null() | is_family(FSK, MSK, GMSK, ANGLE)
# Paging keys 512 bit/s with 4.5 kHz, which is about the most. Nobody keys 9,600 bit/s with 40 Hz.
_IS_BALANCED = (pl.col("deviation") / _SYMBOL_RATE).is_between(0.1, 12)
_ORDINARY = dict.fromkeys(("deviation", "baud", "bit_rate"), _IS_BALANCED)

# Every simulated width lies in this span, filtered or not, and so does every convention.
_SPAN = Span("0.3*Bmin + 2*D", "Bmax + 2.6*D", when=absent("k"))
_SPAN_BY_M = Span("2*M + 2*D", "2*M + 2.4*D", when=absent("k"))
_BESIDE_THE_RATE = Variant(
    "2*M + 2*D*K", 1.2, span=_SPAN_BY_M, condition="M, tried beside the rate", is_binding=False
)

FREQUENCY_SHIFT = Formula(
    "fsk",
    "Frequency-shift telegraphy",
    "J2x F1x",
    ("baud deviation", "max_mod_freq deviation"),
    (
        Variant("B + 2*D*K", 1.2, when=given("baud"), terms=_TERMS, span=_SPAN),
        Variant("2*M + 2*D*K", 1.2, when=absent("baud"), span=_SPAN_BY_M, condition="without B"),
        _BESIDE_THE_RATE,
    ),
    # On a sideband, the modulation that is named may be the carrier's.
    selects=pl.when(pl.col("symbols").str.starts_with("J"))
    .then(given("baud") & FAMILY.ne_missing(UNKNOWN))
    .otherwise(_MAY_BE_KEYED),
    condition="J2x only with B",
    ordinary=_ORDINARY,
    is_keyed=True,
    is_digital=True,
)
BINARY_FSK = Formula(
    "binary-fsk",
    "Binary frequency-shift keying",
    "F1x F7x FXx D1x D7x W1x W7x",
    ("bit_rate deviation", "baud deviation"),
    (
        Variant(
            "3.86*D + 0.27*R",
            when=absent("k") & _INDEX.is_between(0.03, 1, closed="none"),
            terms=_TERMS,
            span=_SPAN,
            condition="0.03 < 2D/R < 1",
        ),
        Variant(
            "R + 2.4*D",
            when=absent("k") & (_INDEX >= 1),
            terms=_TERMS,
            span=_SPAN,
            condition="2D/R from 1 up",
        ),
        Variant(when=_INDEX <= 0.03, terms=_TERMS, span=_SPAN, condition="2D/R up to 0.03"),
        Variant("R + 2*D*K", terms=_TERMS, condition="K stored"),
        _BESIDE_THE_RATE,
    ),
    selects=(absent("states") | (_STATES == 2))
    & (is_family(FSK) | (given("bit_rate") & _MAY_BE_KEYED & pl.col("symbols").str.contains("^[FG]1"))),
    condition="S absent or 2; modulation is FSK, or the class is F1x and R is stored",
    families=(FSK,),
    customary=pl.when(absent("k")).then(_BIT_RATE + 2 * pl.col("deviation")),  # Carson's rule
    ordinary=_ORDINARY,
    is_keyed=True,
    is_digital=True,
)
MULTILEVEL_FSK = Formula(
    "multilevel-fsk",
    "Frequency-shift keying with more than two states",
    BINARY_FSK.classes,
    ("bit_rate states deviation", "baud states deviation"),
    (Variant("R/log2(S) + 2*D*K", 1, terms=_TERMS, span=_SPAN), _BESIDE_THE_RATE),
    selects=(_STATES > 2) & (is_family(FSK) | (_MAY_BE_KEYED & pl.col("symbols").str.contains("^[FG]"))),
    condition="S above 2; modulation is FSK, or the first symbol is F",
    ordinary=_ORDINARY,
    is_keyed=True,
    is_digital=True,
)

_BY_DEVIATION = Variant(terms=_TERMS, span=_SPAN, condition="D stored", is_binding=False)
MINIMUM_SHIFT = Formula(
    "msk",
    "Minimum-shift keying",
    ANY_CLASS,
    ("bit_rate", "baud"),
    (
        Variant(
            "1.18*R",
            when=_STATES.ne_missing(4),
            terms=_TERMS,
            # The span of all FSK, with the deviation of R/4 that defines MSK.
            span=Span("0.8*R", "1.65*Bmax", when=absent("k"), channel="4*R"),
        ),
        Variant("2.34*R", when=_STATES == 4, terms=_TERMS, condition="four states"),
        _BY_DEVIATION,
    ),
    selects=is_family(MSK) & KEYS_CARRIER,
    condition="modulation is MSK",
    families=(MSK,),
    is_digital=True,
)
GAUSSIAN_SHIFT = Formula(
    "gmsk",
    "Gaussian minimum-shift keying",
    ANY_CLASS,
    ("bit_rate", "baud"),
    # GSM is filed at 0.74R to 1.11R, and AIS at 1.67R.
    (Variant(terms=_TERMS, span=Span("0.7*R", "1.7*Bmax", channel="4*R")), _BY_DEVIATION),
    selects=is_family(GMSK) & KEYS_CARRIER,
    condition="modulation is GMSK",
    families=(GMSK,),
    is_digital=True,
    source=PRACTICE,
)

FORMULAS = (BINARY_FSK, MULTILEVEL_FSK, MINIMUM_SHIFT, GAUSSIAN_SHIFT)
