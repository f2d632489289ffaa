"""Whether a width is met for its class and frequency, and which slip of scale would explain it if not."""

from collections.abc import Sequence
from typing import NamedTuple

from spectrum_audit.radio.entries import UsualWidth
from spectrum_audit.radio.lookup import Radio, lies_in

DECADES = (3, -3, 1, -1, 2, -2, 6, -6)  # the likeliest slip first


class Judgement(NamedTuple):
    is_unusual: bool | None = False  # None where nothing is known
    is_always_reported: bool = False  # though no slip explains it
    decades: int | None = None  # the slip that explains it, going by what is standard
    best_decades: int | None = None  # the slip that gives a standard designator of its class
    usual_decades: int = 0  # a bit for each of `DECADES` that would make it usual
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
    fitting = [decades for decades in DECADES if is_usual(entries, width * 10.0**decades)]
    near = [decades for decades in fitting if abs(decades) != 2]
    explanations = (
        *(decades for decades in near if is_standard(width * 10.0**decades, symbols)),
        *(decades for decades in near if is_standard(width * 10.0**decades, None)),
        *(
            decades
            for decades in near
            if abs(decades) > 1 and "always" not in doubts and (decades < 0 or "shared" not in doubts)
        ),
    )
    return facts._replace(
        is_unusual=True,
        is_always_reported="always" in doubts,
        decades=next(iter(explanations), None),
        best_decades=next(
            (decades for decades in fitting if is_standard(width * 10.0**decades, symbols)), None
        ),
        usual_decades=sum(1 << DECADES.index(decades) for decades in fitting),
    )


def slip_within(radio: Radio, symbols: str, width: float, hertz: float, limit: float) -> float | None:
    """The factor that turns a width over a limit into one that belongs there."""
    entries = radio.usual_for(symbols, hertz)
    if any(radio.standard(width, symbols, hertz)):
        return None
    fitting = [factor for factor in (1e-1, 1e-3, 1e-6, 1e-2) if width * factor <= limit]
    standard = [factor for factor in fitting if any(radio.standard(width * factor, symbols, hertz))]
    usual = [factor for factor in fitting if factor <= 1e-3 and is_usual(entries, width * factor)]
    return next(iter(standard + usual), None)
