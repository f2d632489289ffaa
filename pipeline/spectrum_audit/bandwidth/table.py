"""Every formula, from the most general to the most specific."""

from spectrum_audit.bandwidth import (
    amplitude,
    bounds,
    digital,
    frequency,
    keying,
    multiplex,
    pulse,
    telemetry,
    television,
)

_ORDERED = (
    digital.SYMBOL_RATE,
    *bounds.FORMULAS,
    *amplitude.FORMULAS,
    *frequency.FORMULAS,
    multiplex.FM_FDM,
    television.TELEVISION,
    *pulse.PULSES,
    *keying.FORMULAS,
    *digital.FORMULAS,
    telemetry.TELEMETRY,
    *pulse.SWEEPS,
)
FORMULAS = {formula.name: formula for formula in _ORDERED}
# A variant's number is its index here.
VARIANTS = tuple((formula, variant) for formula in _ORDERED for variant in formula.variants)
# No arithmetic names these, but they bear on it.
SELECTING_FIELDS = ("formula", "modulation", "shift", "deviation_ratio", "description")
WITHOUT_FORMULA = "necessary_bandwidth"  # what allows a check where no formula does
_NEEDED = (name for formula in _ORDERED for needs in formula.needs for name in needs.split())
KIND_FIELDS = (*dict.fromkeys(_NEEDED), WITHOUT_FORMULA)
