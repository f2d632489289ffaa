"""Range telemetry, whose waveforms each take a known multiple of their bit rate."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.formula import ANY_CLASS, PRACTICE, Formula, Span, Variant, absent, given
from spectrum_audit.bandwidth.selection import KEYS_CARRIER, is_waveform
from spectrum_schemas.modulations import ARTM_CPM, CPM, PCM_FM, SOQPSK

# Each waveform's name, its width as it is filed, and an older convention. Both are multiples of the bit rate.
_WAVEFORMS = {
    PCM_FM: ("PCM/FM", 1.16, 2.4),
    SOQPSK: ("SOQPSK or FQPSK", 0.78, 1.3),
    ARTM_CPM: ("ARTM CPM", 0.56, 1),
}
_MEASURED_PCM_FM = 1.15
_LEAST_SHARE = 0.95  # of the width as it is filed
_CODE_RATE = pl.col("fec_rate").fill_null(1) * pl.col("outer_rate").fill_null(1)
_TERMS = {"r": _CODE_RATE}
# PCM/FM has these widths at its usual deviation of 0.35R.
_HAS_USUAL_DEVIATION = (pl.col("deviation") / pl.col("bit_rate")).is_between(0.3, 0.4)


def _variants() -> Iterator[Variant]:
    for waveform, (name, filed, older) in _WAVEFORMS.items():
        applies = is_waveform(waveform) & absent("deviation")
        span = Span(f"{_LEAST_SHARE * filed:.3g}*R/r", f"{older}*R/r")
        yield Variant(
            f"{filed}*R/r",
            when=applies,
            terms=_TERMS,
            span=span,
            condition=f"{name}; r is the code rate, or 1",
            is_rate=True,
        )
        yield Variant(
            f"{older}*R/r",
            when=applies,
            terms=_TERMS,
            condition=f"{name}, by an older convention",
            is_binding=False,
        )
        if waveform == PCM_FM:
            yield Variant(
                f"{_MEASURED_PCM_FM}*R/r",
                when=applies,
                terms=_TERMS,
                condition="PCM/FM, as measured",
                is_binding=False,
            )
            yield Variant(
                when=is_waveform(waveform) & _HAS_USUAL_DEVIATION,
                terms=_TERMS,
                span=span,
                condition="PCM/FM with D from 0.3R to 0.4R, beside the formulas of FSK",
                is_binding=False,
            )


TELEMETRY = Formula(
    "telemetry",
    "Range telemetry: PCM/FM, SOQPSK, FQPSK and ARTM CPM",
    ANY_CLASS,
    ("bit_rate",),
    tuple(_variants()),
    selects=pl.col("waveform").is_in(list(_WAVEFORMS)).fill_null(False)
    & KEYS_CARRIER
    & ~(given("k") | given("roll_off") | given("baud")),
    condition="modulation is one of these, and no K, roll-off or symbol rate is stored",
    families=(CPM,),
    is_digital=True,
    source=PRACTICE,
)
