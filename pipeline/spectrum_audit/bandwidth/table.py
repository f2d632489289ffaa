"""Every formula, from the most general to the most specific."""

import re
from collections.abc import Collection

from spectrum_audit.bandwidth import amplitude, digital, frequency, multiplex, pulse, television
from spectrum_audit.bandwidth.formula import ANY_CLASS

_ORDERED = (
    *amplitude.FORMULAS,
    *frequency.FORMULAS,
    multiplex.FM_FDM,
    television.TELEVISION,
    *pulse.FORMULAS,
    *digital.FORMULAS,
)
FORMULAS = {formula.name: formula for formula in _ORDERED}
# A reading's number is its index here.
READINGS = tuple((formula, reading) for formula in _ORDERED for reading in formula.readings)
SELECTING_FIELDS = ("formula", "modulation", "shift")  # no arithmetic names these, but they bear on it
WITHOUT_FORMULA = "necessary_bandwidth"  # what allows a check where no formula does
KIND_FIELDS = (*dict.fromkeys(" ".join(" ".join(f.needs) for f in _ORDERED).split()), WITHOUT_FORMULA)


def missing_fields(symbols: str, filled: Collection[str], named: str | None = None) -> list[str]:
    """The fewest fields that would let a formula check this class; none if no formula would."""
    options = [
        needs.split()
        for formula in ([FORMULAS[named]] if named in FORMULAS else _ORDERED)
        if named or (formula.classes != ANY_CLASS and formula.covers(symbols))
        for needs in formula.needs
        if named or formula is not television.TELEVISION or symbols.startswith("C")
    ]
    is_digital = symbols[1:2] in "179X" or symbols.startswith(("D", "W"))
    if not named and is_digital and re.match(digital.LINEAR_CLASSES, symbols):
        options.insert(0, digital.PSK_QAM.needs[0].split())
    gaps = [([name for name in needs if name not in filled], needs) for needs in options]
    # The formula that the register has begun to fill in comes first.
    ranked = sorted(gaps, key=lambda gap: (len(gap[0]) - len(gap[1]), len(gap[0]) * (gap[0] != gap[1])))
    return next((lacking for lacking, _ in ranked if lacking), [])
