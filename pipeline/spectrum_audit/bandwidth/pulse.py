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
