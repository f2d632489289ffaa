"""Pulses and sweeps."""

import polars as pl

from spectrum_audit.bandwidth.formula import ANY_CLASS, PRACTICE, Formula, Span, Variant, absent, given
from spectrum_audit.bandwidth.selection import is_family
from spectrum_schemas.modulations import SWEEP

_LIGHT_SPEED = 3e8  # m/s, rounded as the standard rounds it
_NTIA = "NTIA's radar formulas, from second-hand accounts"
_ANY_K = Span("2/t", "20/t", when=absent("k"))  # the standard's K, from 1 to 10
_ORDINARY = dict.fromkeys(("pulse_width", "rise_time"), pl.col("rise_time") <= pl.col("pulse_width"))

PULSE = Formula(
    "pulse",
    "Radar and other pulses",
    "Pxx Kxx Lxx Mxx",  # not Q or V: a chirp is far wider than its length suggests
    ("pulse_width", "range_resolution"),
    (
        Variant(
            "2*K/t",
            terms={"t": pl.coalesce("pulse_width", 2 * pl.col("range_resolution") / _LIGHT_SPEED)},
            span=_ANY_K,
            condition="t is pulse_width, or 2 × range_resolution / c",
        ),
    ),
)
_TRAPEZOID = "min(1.79/sqrt(t*tr), 6.36/t)"
TRAPEZOID = Formula(
    "trapezoid-pulse",
    "Pulses with a known rise time",
    PULSE.classes,
    ("pulse_width rise_time",),
    (  # a second-hand formula must not overrule the standard's own
        Variant(_TRAPEZOID, when=absent("k"), span=_ANY_K),
        Variant(_TRAPEZOID, when=given("k"), condition="beside a stored K", is_binding=False),
    ),
    ordinary=_ORDINARY,
    source=_NTIA,
)
SWEEP_BY_DEVIATION = Formula(
    "sweep-by-deviation",
    "A frequency sweep, by its deviation",
    ANY_CLASS,
    ("deviation",),
    (Variant("2*D", span=Span("1.8*D", "4*D"), is_bound=True),),
    selects=is_family(SWEEP) & absent("chirp_width") & absent("pulse_width"),
    condition="modulation is FMCW or a chirp, and no sweep or pulse width is stored",
    is_digital=True,
    source=PRACTICE,
)
FREQUENCY_SWEEP = Formula(
    "sweep",
    "A frequency sweep: chirp, FMCW or LoRa",
    ANY_CLASS,
    ("chirp_width",),
    (
        Variant("Bc", when=absent("pulse_width"), span=Span("0.9*Bc", "2*Bc")),
        Variant("Bc", when=given("pulse_width"), span=Span("0.9*Bc", "2*Bc + 6.36/t"), condition="in pulses"),
    ),
    families=(SWEEP,),
    is_digital=True,
    source=PRACTICE,
)
CHIRP = Formula(
    "chirp",
    "Pulses with a frequency sweep",
    ANY_CLASS,
    ("pulse_width rise_time chirp_width",),
    (  # the accounts differ on what Bc stands for
        Variant(
            "1.79/sqrt(t*tr) + Bc",
            span=Span("0.9*Bc", "2*Bc + max(6.36/t, 1.79/sqrt(t*tr))"),
            condition="Bc is the whole sweep",
        ),
        Variant("1.79/sqrt(t*tr) + 2*Bc", condition="Bc is half the sweep", is_binding=False),
    ),
    is_digital=True,
    ordinary=_ORDINARY,
    source=_NTIA,
)

PULSES = (PULSE, TRAPEZOID)
SWEEPS = (SWEEP_BY_DEVIATION, FREQUENCY_SWEEP, CHIRP)
