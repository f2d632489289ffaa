"""Whether a width is met for its class and frequency, and whether it looks like a slip of scale if not."""

from collections.abc import Sequence
from typing import NamedTuple

from spectrum_audit.radio.entries import UsualWidth
from spectrum_audit.radio.lookup import Radio, lies_in
from spectrum_audit.radio.slips import FAR_POINT_SLIPS, SLIPS, UNIT_SLIPS, factor_of


class Judgement(NamedTuple):
    is_unusual: bool | None = False  # None where nothing is known
    is_always_reported: bool = False  # though no slip explains it
    looks_slipped: bool = False
    usual_slips: int = 0  # a bit for each of `SLIPS` that would make it usual
    is_standard: bool = False  # the whole designator, at this frequency
    is_standard_width: bool = False


def is_usual(entries: Sequence[UsualWidth], width: float) -> bool:
    return any(lies_in(entry.widths, width) for entry in entries)


def judge_width(radio: Radio, symbols: str, width: float, frequencies: Sequence[float | None]) -> Judgement:
    """Judge a width against what is usual. Of several frequencies, one at which it is usual is enough."""

    def is_standard(hertz: float, of_class: str | None) -> bool:
        return any(any(radio.standard(hertz, of_class, frequency)) for frequency in frequencies)

    facts = Judgement(is_standard=is_standard(width, symbols), is_standard_width=is_standard(width, None))
    known = [radio.usual_for(symbols, hertz) for hertz in frequencies]
    entries = [entry for own in known for entry in own]
    if not all(known):
        return facts._replace(is_unusual=False if facts.is_standard else None)
    if is_usual(entries, width):
        return facts
    doubts = {entry.doubt for entry in entries}

    def is_evident(decades: int) -> bool:
        if decades in FAR_POINT_SLIPS:
            return False
        if is_standard(width * factor_of(decades), None):
            return True
        # In a shared band, a narrow emission may be another service's.
        return decades in UNIT_SLIPS and (decades < 0 or "shared" not in doubts)

    fitting = [decades for decades in SLIPS if is_usual(entries, width * factor_of(decades))]
    return facts._replace(
        is_unusual=True,
        is_always_reported="always" in doubts,
        looks_slipped=any(map(is_evident, fitting)),
        usual_slips=sum(1 << SLIPS.index(decades) for decades in fitting),
    )


def is_ordinary(radio: Radio, symbols: str, width: float, hertz: float) -> bool:
    """Whether an emission is usual at this very frequency, and its class is not ruled out there."""
    # What is usual anywhere says nothing of the frequency.
    entries = [entry for entry in radio.usual_for(symbols, hertz) if entry.ranges]
    return is_usual(entries, width) and not radio.ruling_out(symbols, hertz, None)
