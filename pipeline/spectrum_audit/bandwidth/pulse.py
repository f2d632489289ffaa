"""Pulse modulation."""

import polars as pl

from spectrum_audit.bandwidth.formula import Formula, Reading, k_between

_LIGHT_SPEED = 3e8  # m/s, rounded as the standard rounds it

PULSE = Formula(
    "pulse",
    "Radar and other pulses",
    "Pxx Kxx Lxx Mxx",  # not Q or V: a chirp is far wider than its length suggests
    ("pulse_width", "range_resolution"),
    (
        Reading(
            "2*K/t",
            terms={"t": pl.coalesce("pulse_width", 2 * pl.col("range_resolution") / _LIGHT_SPEED)},
            leeway=k_between(1, 10),
            condition="t is pulse_width, or 2 × range_resolution / c",
        ),
    ),
)
_NTIA = "NTIA's radar formulas, from second-hand accounts"
TRAPEZOID = Formula(
    "trapezoid-pulse",
    "Pulses with a known rise time",
    PULSE.classes,
    ("pulse_width rise_time",),
    (Reading("min(1.79/sqrt(t*tr), 6.36/t)"),),
    source=_NTIA,
)
CHIRP = Formula(
    "chirp",
    "Pulses with a frequency sweep",
    "Qxx Vxx",
    ("pulse_width rise_time chirp_width",),
    (  # the accounts differ on what Bc stands for
        Reading("1.79/sqrt(t*tr) + Bc", condition="Bc is the whole sweep"),
        Reading("1.79/sqrt(t*tr) + 2*Bc", condition="Bc is half the sweep", is_binding=False),
    ),
    source=_NTIA,
)

FORMULAS = (PULSE, TRAPEZOID, CHIRP)
