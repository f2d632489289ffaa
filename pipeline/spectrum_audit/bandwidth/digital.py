"""Phase-shift keying, QAM and their kin, whose width follows from the symbol rate."""

import polars as pl

from spectrum_audit.bandwidth.code import agrees
from spectrum_audit.bandwidth.formula import (
    ANY_CLASS,
    MAY_BE_WIDER,
    PRACTICE,
    Formula,
    Span,
    Variant,
    absent,
    given,
)
from spectrum_audit.bandwidth.selection import FAMILY, KEYS_CARRIER, ON_SUBCARRIER, is_family
from spectrum_schemas.modulations import FSK, LINEAR, OFDM, UNKNOWN, VESTIGIAL

LINEAR_CLASSES = "^(?:[DGW]|A[17])"
_ROUNDING = 1.02  # stored rates are seldom exact

_SYMBOLS = pl.col("symbols")
_CODE_RATE = pl.col("fec_rate").fill_null(1) * pl.col("outer_rate").fill_null(1)
_ROLL_OFF = {"α": pl.col("roll_off")}
_CODED = {"R": pl.col("bit_rate") / _CODE_RATE}
_FROM_BITS: dict[str, pl.Expr | str] = {"Rs": "R/r/log2(S)", "r": _CODE_RATE, **_ROLL_OFF}
_FROM_UNCODED_BITS: dict[str, pl.Expr | str] = {"Rs": "R/log2(S)", **_ROLL_OFF}

MOST_BITS_A_SECOND = pl.col("baud") * pl.col("states").log(2) * pl.col("streams").fill_null(1)
EXCEEDS_SYMBOL_RATE = (pl.col("bit_rate") > MOST_BITS_A_SECOND * _ROUNDING).fill_null(False)

_NO_K = absent("k")
# A stored symbol rate is the better witness, unless the bit rate proves it wrong.
_BY_BITS = _NO_K & (absent("baud") | EXCEEDS_SYMBOL_RATE)
_IS_CODED = given("fec_rate")
_BY_CODED_BITS = _BY_BITS & _IS_CODED
_BY_UNCODED_BITS = _BY_BITS & ~_IS_CODED
_IS_ADAPTIVE = pl.col("is_adaptive").fill_null(False)  # the bit rate may then be a lower order's
_IS_SHAPED = (
    given("baud") & given("roll_off") & absent("deviation") & ~_SYMBOLS.str.contains(f"^{ON_SUBCARRIER}")
)
_IS_VESTIGIAL = is_family(VESTIGIAL) | (FAMILY.is_null() & _SYMBOLS.str.starts_with("C") & _IS_SHAPED)
_IS_QAM_LINK = pl.col("is_qam_link")  # see normalise/implied.py

_SLOWEST_MODEM = 300  # a slower rate of PSK or QAM has probably lost its prefix
_FASTEST_MODEM = pl.when(pl.col("frequency") < 57e9).then(5e8).otherwise(2e9)  # Bd
_LEAST_LOAD = 0.15  # of what the symbols could carry; no code rate is lower
_IS_LOADED = (pl.col("bit_rate") >= _LEAST_LOAD * MOST_BITS_A_SECOND) | _IS_ADAPTIVE | MAY_BE_WIDER
_ORDINARY = {
    "baud": pl.col("baud").is_between(_SLOWEST_MODEM, _FASTEST_MODEM) & _IS_LOADED,
    "bit_rate": (pl.col("bit_rate") >= _SLOWEST_MODEM) & _IS_LOADED,
}
_COMPUTED = pl.col("computed_hz")
_WITHOUT_INNER_CODE = _COMPUTED * pl.col("fec_rate")
_WITHOUT_CODING = _WITHOUT_INNER_CODE * pl.col("outer_rate")
_OMISSIONS = {
    "roll-off-omitted": _NO_K & agrees(_COMPUTED / (1 + pl.col("roll_off"))),
    "code-rate-omitted": absent("baud") & (agrees(_WITHOUT_INNER_CODE) | agrees(_WITHOUT_CODING)),
}

SYMBOL_RATE = Formula(
    "symbol-rate",
    "Any digital emission, by its symbol rate alone",
    "x1x x2x x7x x9x xXx",
    ("baud", "bit_rate states"),
    (
        Variant(
            when=absent("baud") & is_family(FSK),
            terms={"Rs": "R/log2(S)"},
            span=Span("Rs/4", "4*Rs", is_open=pl.lit(True)),
            condition="FSK with no deviation stored; a wider designator stays unchecked",
            can_confirm=False,
            is_rate=True,
        ),
        Variant(
            span=Span("B/4", "4*B", is_open=pl.lit(True)),
            condition="no modulation is narrower; a wider designator stays unchecked",
            can_confirm=False,
            is_rate=True,
        ),
    ),
    selects=given("baud") | is_family(FSK),
    is_fallback=True,
    source=PRACTICE,
)
PSK_QAM = Formula(
    "psk-qam",
    "Phase-shift keying and quadrature amplitude modulation",
    ANY_CLASS,
    ("bit_rate states", "baud"),
    (
        Variant("2*R*K/log2(S)", terms=_CODED, condition="K stored"),
        Variant("2*B*K", condition="K and B stored"),
        Variant(
            "B*(1 + α)",
            when=_NO_K,
            terms=_ROLL_OFF,
            span=Span("B*(0.96 + α/2)", "1.25*B*(1 + α)"),
            condition="α is the roll-off",
            source=PRACTICE,
        ),
        Variant(
            "Rs*(1 + α)",
            when=_BY_CODED_BITS,
            terms=_FROM_BITS,
            span=Span("Rs*(0.96 + α/2)", "1.25*Rs*(1 + α)", channel="4*Rs", is_open=_IS_ADAPTIVE),
            condition="r is the code rate, and α the roll-off",
            is_rate=True,
            source=PRACTICE,
        ),
        Variant(
            "2*B",
            when=_NO_K & absent("roll_off"),
            span=Span("B", "2*B", channel="4*B"),
            condition="no roll-off is stored, so K = 1",
            is_suggested=False,
            is_rate=True,
        ),
        Variant(
            "2*Rs",
            when=_BY_CODED_BITS & absent("roll_off"),
            terms=_FROM_BITS,
            span=Span("Rs", "2*Rs", channel="4*Rs", is_open=_IS_ADAPTIVE),
            condition="r is the code rate; no roll-off is stored, so K = 1",
            is_suggested=False,
            is_rate=True,
        ),
        # With no code rate the bit rate may leave out the coding, so no figure can be demanded.
        Variant(
            "Rs*(1 + α)",
            when=_BY_UNCODED_BITS,
            terms=_FROM_UNCODED_BITS | _CODED,
            condition="no code rate is stored",
            is_binding=False,
            source=PRACTICE,
        ),
        Variant(
            "2*Rs",
            when=_BY_UNCODED_BITS,
            terms=_FROM_UNCODED_BITS | _CODED,
            condition="no code rate is stored, and K = 1",
            is_binding=False,
        ),
        Variant(
            when=_BY_UNCODED_BITS & _IS_QAM_LINK,
            terms=_FROM_UNCODED_BITS,
            span=Span("Rs", "2.1*Rs", is_open=_IS_ADAPTIVE),
            condition="a microwave link with 16QAM or more, and no code rate is stored",
            is_rate=True,
        ),
        Variant(
            when=_BY_UNCODED_BITS & ~_IS_QAM_LINK,
            terms=_FROM_UNCODED_BITS,
            span=Span("Rs", "4*Rs", channel="4*Rs", is_open=_IS_ADAPTIVE),
            condition="no code rate is stored",
            is_rate=True,
        ),
        Variant(
            "Rs*(1 + α)/n",
            when=_BY_BITS,
            terms={**_FROM_BITS, "n": pl.col("streams")},
            span=Span("Rs/n", "2*Rs/n"),
            condition="the bit rate is that of n polarisations or carriers together",
            is_binding=False,
            is_rate=True,
            source=PRACTICE,
        ),
    ),
    selects=absent("ofdm_subcarriers")
    & ~_IS_VESTIGIAL
    & (
        (is_family(LINEAR) & KEYS_CARRIER)
        | ((FAMILY.is_null() | is_family(LINEAR, UNKNOWN)) & _IS_SHAPED)
        | (
            FAMILY.is_null()
            & KEYS_CARRIER
            & _SYMBOLS.str.contains(LINEAR_CLASSES)
            & absent("deviation")
            & (given("states") | given("roll_off"))
        )
    ),
    condition="modulation is PSK, QAM, APSK or TCM; or B and α are stored; "
    "or the class is Dxx, Gxx, Wxx, A1x or A7x and S is stored",
    families=(LINEAR,),
    is_filed_by_channel=True,
    ordinary=_ORDINARY,
    mistakes=_OMISSIONS,
    is_digital=True,
)
VESTIGIAL_SIDEBAND = Formula(
    "vsb",
    "Digital vestigial sideband, which is half as wide",
    ANY_CLASS,
    ("bit_rate states", "baud"),
    (
        Variant(
            "B*(1 + α)/2",
            terms=_ROLL_OFF,
            span=Span("B*(0.96 + α/2)/2", "1.25*B*(1 + α)/2"),
            condition="α is the roll-off",
        ),
        Variant(
            when=absent("roll_off"), span=Span("B/2", "B"), condition="no roll-off is stored", is_rate=True
        ),
        Variant(
            "Rs*(1 + α)/2",
            when=absent("baud") & _IS_CODED,
            terms=_FROM_BITS,
            condition="r is the code rate, and α the roll-off",
            is_binding=False,
        ),
        Variant(
            when=absent("baud"),
            terms=_FROM_BITS,
            span=Span("Rs/2", "2*Rs"),
            condition="r is the code rate, or 1",
            is_rate=True,
        ),
    ),
    selects=_IS_VESTIGIAL & KEYS_CARRIER,
    condition="modulation is VSB; or the class is Cxx, and B and α are stored",
    families=(VESTIGIAL,),
    is_filed_by_channel=True,
    ordinary=_ORDINARY,
    mistakes=_OMISSIONS,
    is_digital=True,
    source=PRACTICE,
)
_SUBCARRIERS = {"count": pl.col("ofdm_subcarriers"), "spacing": pl.col("subcarrier_spacing")}
MULTICARRIER = Formula(
    "ofdm",
    "Orthogonal frequency-division multiplexing",
    ANY_CLASS,
    ("ofdm_subcarriers subcarrier_spacing",),
    (
        # LTE is filed by its channel: 20M0 for 18 MHz, and 1M40 for 1.08.
        Variant("count*spacing", terms=_SUBCARRIERS, span=Span("count*spacing", "1.3*count*spacing")),
        Variant(
            "(count + 1)*spacing",
            terms=_SUBCARRIERS,
            condition="with the empty carrier at the centre",
            is_binding=False,
        ),
    ),
    families=(OFDM,),
    is_filed_by_channel=True,
    is_digital=True,
    source=PRACTICE,
)

OWN_CHANNEL = Formula(
    "own-channel",
    "OFDM, a cellular system or Wi-Fi, by the channel that a text gives",
    ANY_CLASS,
    ("own_channel",),
    (Variant("W", terms={"W": pl.col("own_channel")}, span=Span("0.75*W", "W"), is_bound=True),),
    selects=absent("ofdm_subcarriers") | absent("subcarrier_spacing"),
    condition="a text gives the channel W, as in LTE 10 MHz",
    is_digital=True,
    source=PRACTICE,
)

FORMULAS = (PSK_QAM, VESTIGIAL_SIDEBAND, OWN_CHANNEL, MULTICARRIER)
