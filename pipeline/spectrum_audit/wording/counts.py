"""Counts, lists and spreadsheet columns, as people write them."""

from collections.abc import Sequence
from functools import reduce

from spectrum_audit.wording.sentences import joined, say


def listed(items: Sequence[object], most: int, total: int | None = None) -> str:
    """The first few items, and how many more there are of `total`."""
    shown = joined(items[:most])
    more = (len(items) if total is None else total) - min(most, len(items))
    return say("{items} and {count:,} more", items=shown, count=more) if more > 0 else shown


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at this position, counted from 0."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_position(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters[:7].upper(), 0) - 1


def percent(count: int, total: int) -> str:
    """Never 0% or 100% unless it is exactly that."""
    share = 100 * count / total if total else 0
    return "<1%" if 0 < share < 1 else ">99%" if 99 < share < 100 else f"{share:.0f}%"
