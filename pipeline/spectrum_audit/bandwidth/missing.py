"""What a register would have to store for a formula to check an emission."""

import re

from spectrum_audit.bandwidth.digital import LINEAR_CLASSES, PSK_QAM
from spectrum_audit.bandwidth.evaluate import Kind
from spectrum_audit.bandwidth.formula import ANY_CLASS
from spectrum_audit.bandwidth.keying import BINARY_FSK
from spectrum_audit.bandwidth.pulse import CHIRP
from spectrum_audit.bandwidth.selection import ANALOGUE_SOUND_OR_PICTURES, ON_SUBCARRIER
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.bandwidth.television import TELEVISION
from spectrum_schemas.modulations import MIXED, UNKNOWN

FEWER_SETTINGS = "fewer_settings"  # in place of fields, for a row that lists too many to try
NOT_UNDERSTOOD = "modulation"  # no formula needs it by name, so as a missing field it can mean this


def missing_fields(kind: Kind) -> list[str]:
    """The fewest fields that would let a formula check this kind of emission; none if no formula would."""
    options = _options(kind)
    gaps = [([name for name in needs if name not in kind.filled], needs) for needs in options]
    lacking = next((names for names, _ in sorted(gaps, key=_effort) if names), [])
    if kind.family != UNKNOWN or kind.named or not _is_digital(kind.symbols):
        return lacking
    if any(not names for names, _ in gaps):
        return [NOT_UNDERSTOOD]
    return [*(name for name in lacking if name != "states"), NOT_UNDERSTOOD]


def _effort(gap: tuple[list[str], list[str]]) -> tuple[int, int]:
    """Sort first the formula of which the register has filled most, and then the one that lacks least."""
    lacking, needs = gap
    filled_count = len(needs) - len(lacking)
    return -filled_count, len(lacking) if filled_count else 0


def _is_digital(symbols: str) -> bool:
    if re.match(f"{ON_SUBCARRIER}|{ANALOGUE_SOUND_OR_PICTURES}", symbols):
        return False
    return symbols[1:2] in "179X" or symbols.startswith(("D", "W"))


def _options(kind: Kind) -> list[list[str]]:
    """Each set of fields that would do, the likeliest first."""
    if kind.named in FORMULAS:
        return [needs.split() for needs in FORMULAS[kind.named].needs]
    is_digital = _is_digital(kind.symbols)
    if is_digital and kind.family == MIXED:
        return []
    of_family = [formula for formula in FORMULAS.values() if kind.family in formula.families]
    if is_digital and of_family:
        return [needs.split() for formula in of_family for needs in formula.needs]
    formulas = [
        formula
        for formula in FORMULAS.values()
        if formula.classes != ANY_CLASS and not formula.is_fallback and formula.covers(kind.symbols)
        if formula is not TELEVISION or kind.symbols.startswith("C")
        if not (
            formula.is_keyed and kind.symbols.startswith(("D", "W"))
        )  # only a named modulation selects it
        if formula is not BINARY_FSK or kind.symbols[1] == "1"
    ]
    if kind.symbols.startswith(("Q", "V")):
        formulas.append(CHIRP)
    options = [needs.split() for formula in formulas for needs in formula.needs]
    if is_digital and re.match(LINEAR_CLASSES, kind.symbols):
        options.insert(0, PSK_QAM.needs[0].split())
    return options
