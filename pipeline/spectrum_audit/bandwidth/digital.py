"""Digital modulation."""

import polars as pl

from spectrum_audit.bandwidth.formula import ANY_CLASS, Formula, Leeway, Reading, absent, given, k_between

LINEAR, FSK, MSK, GMSK = "linear", "fsk", "msk", "gmsk"  # families of modulation

_STATES, _FAMILY = pl.col("states"), pl.col("family")
# A rate in baud gives the bit rate once the modulation is known.
_BITS = {"R": pl.coalesce("bit_rate", pl.col("baud") * _STATES.fill_null(2).log(2))}
_INDEX = 2 * pl.col("deviation") / _BITS["R"]
_CODED_BITS = {"R": pl.col("bit_rate") / pl.col("fec_rate").fill_null(1)}
_SYMBOL_RATE = {"Rs": pl.coalesce("baud", _CODED_BITS["R"] / _STATES.log(2))}
_HAS_BITS = given("bit_rate") & given("states")
_FREE = {"x": pl.lit(None, pl.Float64)}  # a factor of which only the range is known

BINARY_FSK = Formula(
    "binary-fsk",
    "Binary frequency-shift keying",
    "F1x",
    ("bit_rate deviation", "baud deviation"),
    (
        Reading(
            "3.86*D + 0.27*R",
            when=absent("k") & _INDEX.is_between(0.03, 1, closed="none"),
            terms=_BITS,
            condition="0.03 < 2D/R < 1",
        ),
        Reading("R + 2.4*D", when=absent("k") & (_INDEX >= 1), terms=_BITS, condition="2D/R from 1 up"),
        Reading("R + 2*D*K", terms=_BITS, condition="K stored"),
    ),
    selects=(absent("states") | (_STATES == 2)) & (given("bit_rate") | (_FAMILY == FSK)),
    condition="S absent or 2; B serves as R if modulation is FSK",
    is_keyed=True,
)
MULTILEVEL_FSK = Formula(
    "multilevel-fsk",
    "Frequency-shift keying with more than two states",
    "F1x F7x FXx",
    ("bit_rate states deviation", "baud states deviation"),
    # P25, NXDN and DMR have K from 0.72 to 0.92.
    (Reading("R/log2(S) + 2*D*K", 1, terms=_BITS, leeway=k_between(0.7, 1.2)),),
    selects=(_STATES > 2) & (given("bit_rate") | _FAMILY.ne_missing(LINEAR)),
    condition="S above 2",
    is_keyed=True,
)
MINIMUM_SHIFT = Formula(
    "msk",
    "Minimum-shift keying",
    ANY_CLASS,
    ("bit_rate", "baud"),
    (
        Reading("1.18*R", when=_STATES.ne_missing(4), terms=_BITS),
        Reading("2.34*R", when=_STATES == 4, terms=_BITS, condition="four states"),
    ),
    selects=_FAMILY == MSK,
    condition="modulation is MSK",
)
GAUSSIAN_SHIFT = Formula(
    "gmsk",
    "Gaussian minimum-shift keying",
    ANY_CLASS,
    ("bit_rate", "baud"),
    (
        Reading(
            "R*x",
            terms=_BITS | _FREE,
            leeway=Leeway("x", pl.lit(0.7), pl.lit(1.7)),
            condition="x from 0.7 to 1.7 is plausible",
        ),
    ),
    selects=_FAMILY == GMSK,
    condition="modulation is GMSK",
    source="practice: GSM is filed at 0.74R to 1.11R, and AIS at 1.67R",
)
LINEAR_CLASSES = "^(?:[DGW]|A[17])"
PSK_QAM = Formula(
    "psk-qam",
    "Phase-shift keying and quadrature amplitude modulation",
    ANY_CLASS,
    ("bit_rate states", "baud"),
    (
        Reading("2*R*K/log2(S)", terms=_CODED_BITS, condition="K stored"),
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
            terms=_SYMBOL_RATE | _FREE,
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

FORMULAS = (BINARY_FSK, MULTILEVEL_FSK, MINIMUM_SHIFT, GAUSSIAN_SHIFT, PSK_QAM, OFDM)
