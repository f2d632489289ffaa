"""Digital modulation."""

import polars as pl

from spectrum_audit.bandwidth.formula import ANY_CLASS, Formula, Leeway, Reading, absent, given

LINEAR, FSK, MSK = "linear", "fsk", "msk"  # families of modulation

_STATES, _FAMILY = pl.col("states"), pl.col("family")
_INDEX = 2 * pl.col("deviation") / pl.col("bit_rate")
_SYMBOL_RATE = {"Rs": pl.coalesce("baud", pl.col("bit_rate") / _STATES.log(2))}
_HAS_BITS = given("bit_rate") & given("states")

BINARY_FSK = Formula(
    "binary-fsk",
    "Binary frequency-shift keying",
    "F1x",
    ("bit_rate deviation",),
    (
        Reading(
            "3.86*D + 0.27*R",
            when=absent("k") & _INDEX.is_between(0.03, 1, closed="none"),
            condition="0.03 < 2D/R < 1",
        ),
        Reading("R + 2.4*D", when=absent("k") & (_INDEX >= 1), condition="2D/R from 1 up"),
        Reading("R + 2*D*K", condition="K stored"),
    ),
    selects=absent("states") | (_STATES == 2),
    condition="S absent or 2",
    is_keyed=True,
)
MULTILEVEL_FSK = Formula(
    "multilevel-fsk",
    "Frequency-shift keying with more than two states",
    "F1x F7x",
    ("bit_rate states deviation",),
    (Reading("R/log2(S) + 2*D*K", 1),),
    selects=_STATES > 2,
    condition="S above 2",
    is_keyed=True,
)
MINIMUM_SHIFT = Formula(
    "msk",
    "Minimum-shift keying",
    ANY_CLASS,
    ("bit_rate",),
    (Reading("1.18*R"),),
    selects=_FAMILY == MSK,
    condition="modulation is MSK, not GMSK",
)
LINEAR_CLASSES = "^(?:[DGW]|A[17])"
PSK_QAM = Formula(
    "psk-qam",
    "Phase-shift keying and quadrature amplitude modulation",
    ANY_CLASS,
    ("bit_rate states", "baud"),
    (
        Reading("2*R*K/log2(S)", condition="K stored"),
        Reading("2*B*K", when=~_HAS_BITS, condition="K and B stored, without R and S"),
        # These two cannot be demanded: a stored rate often leaves out the error correction.
        Reading(
            "Rs*(1 + α)",
            when=absent("k"),
            terms=_SYMBOL_RATE | {"α": pl.col("roll_off")},
            condition="α is roll_off; the symbol rate Rs is B, or R/log2(S)",
            is_binding=False,
        ),
        Reading("2*Rs", when=absent("k"), terms=_SYMBOL_RATE, condition="K = 1", is_binding=False),
        Reading(
            "Rs*x",
            when=absent("k"),
            terms=_SYMBOL_RATE | {"x": pl.lit(None, pl.Float64)},
            leeway=Leeway("x", pl.lit(1.0), pl.lit(4.0)),
            condition="a symbol rate fits a bandwidth 1 to 4 times as large",
            is_rate=True,
        ),
    ),
    selects=_FAMILY.eq_missing(LINEAR)
    | (
        _FAMILY.is_null()
        & pl.col("symbols").str.contains(LINEAR_CLASSES)
        & (given("states") | given("roll_off"))
    ),
    condition="modulation is PSK, QAM, APSK or TCM; or the class is Dxx, Gxx, Wxx, A1x "
    "or A7x and S or α is stored",
)
OFDM = Formula(
    "ofdm",
    "Orthogonal frequency-division multiplexing",
    ANY_CLASS,
    ("ofdm_subcarriers subcarrier_spacing",),
    (
        Reading(
            "count*spacing",
            terms={"count": pl.col("ofdm_subcarriers"), "spacing": pl.col("subcarrier_spacing")},
            condition="ofdm_subcarriers times subcarrier_spacing",
        ),
    ),
)

FORMULAS = (BINARY_FSK, MULTILEVEL_FSK, MINIMUM_SHIFT, PSK_QAM, OFDM)
