"""Amplitude modulation."""

import polars as pl

from spectrum_audit.bandwidth.formula import Formula, Span, Variant, absent
from spectrum_audit.bandwidth.selection import IS_ONE_SOUND_CHANNEL

_FADING = {3: "a circuit without fading", 5: "a fading circuit"}
_LOWEST = {"lowest": pl.col("min_mod_freq")}
_IS_DATA = pl.col("symbols").str.ends_with("1D")
_ORDINARY_AUDIO = {"max_mod_freq": ~IS_ONE_SOUND_CHANNEL | pl.col("max_mod_freq").is_between(2e3, 20e3)}
_FASTEST_MORSE = 500  # Bd

KEYED_CARRIER = Formula(
    "keyed-carrier",
    "Telegraphy by keying the carrier",
    "A1x",
    ("baud",),
    (
        *(Variant("B*K", k, condition=circuit) for k, circuit in _FADING.items()),
        Variant("2*B", when=_IS_DATA & absent("k"), condition="on-off keyed data, A1D"),
    ),
    ordinary={"baud": _IS_DATA | (pl.col("baud") <= _FASTEST_MORSE)},
)
KEYED_TONE = Formula(
    "keyed-tone",
    "Telegraphy by keying a tone",
    "A2x",
    ("baud max_mod_freq", "max_mod_freq"),
    (
        *(Variant("B*K + 2*M", k, condition=circuit) for k, circuit in _FADING.items()),
        Variant(
            when=absent("baud"), span=Span("2*M", "2*M"), condition="a beacon, without B", is_binding=False
        ),
    ),
)
SSB = Formula(
    "ssb",
    "Single sideband with a carrier",
    "H2x H3x R3E",
    ("max_mod_freq",),
    (Variant("M"),),
    ordinary=_ORDINARY_AUDIO,
)
SSB_SUPPRESSED = Formula(
    "ssb-suppressed",
    "Single sideband, suppressed carrier",
    "J3E",
    ("max_mod_freq min_mod_freq",),
    (
        Variant("M - lowest", terms=_LOWEST, condition="lowest is the lowest audio frequency"),
        Variant(span=Span("M", "M"), condition="measured from the suppressed carrier", is_binding=False),
    ),
    ordinary=_ORDINARY_AUDIO,
)
SSB_MULTICHANNEL = Formula(
    "ssb-multichannel",
    "Single sideband, suppressed carrier, several channels",
    "J8E",
    ("channels max_mod_freq min_mod_freq",),
    (Variant("Nc*M - lowest", terms=_LOWEST, condition="lowest is min_mod_freq"),),
)
ISB = Formula(
    "isb",
    "Independent sidebands",
    "Bxx",
    ("max_mod_freq",),
    (
        Variant(
            "M + M2",
            terms={"M2": pl.coalesce("max_mod_freq_2", "max_mod_freq")},
            condition="M2 is the other sideband's, or M again",
        ),
        Variant("Nc*M", condition="Nc channels of equal width"),
    ),
)
DSB = Formula(
    "dsb",
    "Double sideband",
    "A3x A8x A9x",
    ("max_mod_freq",),
    (Variant("2*M"),),
    selects=absent("subcarrier") | pl.col("symbols").str.starts_with("A3"),
    condition="A8x and A9x only without a subcarrier",
    customary=2 * pl.col("max_mod_freq") + 2 * pl.col("deviation"),  # a row with a deviation may be FM
    ordinary=_ORDINARY_AUDIO,
)
DSB_SUBCARRIER = Formula(
    "dsb-subcarrier",
    "Double sideband with an FM subcarrier: television relay, VOR",
    "A8x A9x",
    ("subcarrier max_mod_freq deviation",),
    (Variant("2*C + 2*M + 2*D*K", 1),),
    selects=pl.col("max_mod_freq").ne_missing(pl.col("subcarrier")),
    condition="unless M is the subcarrier itself",
)

FORMULAS = (KEYED_CARRIER, KEYED_TONE, SSB, SSB_SUPPRESSED, SSB_MULTICHANNEL, ISB, DSB, DSB_SUBCARRIER)
