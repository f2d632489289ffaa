"""Counts, lists and spreadsheet columns, as people write them."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce

from spectrum_audit.wording.sentences import joined, say


def listed(items: Sequence[object], most: int, total: int | None = None) -> str:
    """The first few items, and how many more there are of `total`."""
    shown = joined(items[:most])
    more = (len(items) if total is None else total) - min(most, len(items))
    return say("{items} and {count:,} more", items=shown, count=more) if more > 0 else shown


def listed_rows(rows: Sequence[object], most: int, total: int | None = None) -> str:
    """List row numbers for a sentence that speaks of rows. Chinese puts the noun after the whole list."""
    more = (len(rows) if total is None else total) - min(most, len(rows))
    shown = joined(rows[:most])
    return say("{rows} and {count:,} more", rows=shown, count=more) if more > 0 else shown


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at this position, counted from 0."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_position(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters[:7].upper(), 0) - 1


def percent(count: int, total: int) -> str:
    """A share as text: never 0% or 100% unless it is exactly that."""
    share = 100 * count / total if total else 0
    return "<1%" if 0 < share < 1 else ">99%" if 99 < share < 100 else f"{share:.0f}%"


@lru_cache(maxsize=1 << 14)
def figure_text(number: float) -> str:
    rounded = float(f"{number:.9g}")
    if 1e-5 <= abs(rounded) < 1e-4:  # Python would switch to an exponent a decade early
        return f"{rounded:.14f}".rstrip("0")
    return f"{rounded:,}".removesuffix(".0").replace("e-0", "e-")


def width_text(hertz: float) -> str:
    """A bandwidth to seven figures, in the unit that suits it."""
    return frequency_text(float(f"{hertz:.7g}"))


def frequency_text(hertz: float) -> str:
    """A frequency with every figure that was recorded, in the unit that suits it."""
    power = sum(hertz >= 1000**step for step in (1, 2, 3))
    unit = ("Hz", "kHz", "MHz", "GHz")[power]
    return f"{hertz / 1000**power:,.12g} {unit}"


def spans_in_words(spans: Iterable[tuple[float, float]]) -> str:
    """Spans of frequency as text. Those that touch are put together."""
    merged: list[list[float]] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return joined(
        say("{low} to {high}", low=width_text(low), high=width_text(high)) if low < high else width_text(low)
        for low, high in merged
    )
