"""Which mark a table's numbers have as their decimal one."""

from collections.abc import Iterable, Iterator

import polars as pl

from spectrum_audit.normalise.numbers import AMBIGUOUS, proves_decimal
from spectrum_audit.wording.sentences import say

_ENOUGH_WITNESSES = 50  # distinct values; counting stops here, so ordinary files cost nothing


class DecimalMarks:
    """Seeing a value twice changes nothing, so the distinct rows are enough. Threads may share one."""

    def __init__(self, chosen: str | None) -> None:
        self._chosen = chosen
        self._witnesses: dict[str, set[str]] = {".": set(), ",": set()}  # numbers that prove each mark
        self._ambiguous: set[str] = set()

    def look_for(self, mark: str, columns: Iterable[pl.Series]) -> None:
        witnesses = self._witnesses[mark]
        if self._chosen or len(witnesses) >= _ENOUGH_WITNESSES:
            return
        # One search of a column's joined text is quicker than one for each cell.
        filled = (column.drop_nulls() for column in columns)
        having = (c for c in filled if c.str.join("").str.contains(mark, literal=True).any())
        if marked := [column.filter(column.str.contains(mark, literal=True)) for column in having]:
            texts = pl.concat(marked).unique()
            witnesses.update(proves_decimal(texts, mark).head(_ENOUGH_WITNESSES))
            ambiguous = texts.filter(texts.str.strip_chars().str.contains(AMBIGUOUS))
            self._ambiguous.update(ambiguous.sort().head(1))

    @property
    def mark(self) -> str:
        point, comma = (min(len(self._witnesses[mark]), _ENOUGH_WITNESSES) for mark in ".,")
        return self._chosen or ("," if comma > point else ".")

    def notes(self) -> Iterator[str]:
        point, comma = (bool(self._witnesses[mark]) for mark in ".,")
        if point and comma and self.mark == ".":
            yield say(
                "Numbers have both decimal marks. In one such as 3,000 or 3.000 the point was taken as "
                "the decimal mark; --decimal overrides that."
            )
        elif point and comma:
            yield say(
                "Numbers have both decimal marks. In one such as 3,000 or 3.000 the comma was taken as "
                "the decimal mark; --decimal overrides that."
            )
        elif self._ambiguous and not point and not comma:
            yield say(
                "Nothing settles how to read a number such as {number}. "
                "The point was taken as the decimal mark; --decimal overrides that.",
                number=min(self._ambiguous).strip()[:20],
            )
        elif self.mark == "," and not self._chosen:
            yield say("Numbers have decimal commas.")
