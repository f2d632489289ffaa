"""Which mark a table's numbers have as their decimal one."""

from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.normalise.numbers import AMBIGUOUS, proven_marks
from spectrum_audit.wording.sentences import say

_ENOUGH_WITNESSES = 50  # distinct values; counting stops here, so ordinary files cost nothing
_ENOUGH_POINTS = 10_000  # cells, however few their distinct values; a smaller table is quickly read whole
_FIRST_ROWS = 2000
_SOME = pl.col("text").unique().head(_ENOUGH_WITNESSES)


class DecimalMarks:
    """The evidence is only added up, so neither the order of the rows nor their batches matter."""

    def __init__(self, chosen: str | None) -> None:
        self._chosen = chosen
        self._witnesses: dict[str, set[str]] = {".": set(), ",": set()}  # numbers that prove each mark
        self._points = 0  # cells that prove the point
        self._ambiguous: set[str] = set()
        self.by_frequencies: str | None = None  # the mark that makes them ordinary, if no number proves one

    def see(self, columns: Sequence[pl.Series]) -> None:
        # The first rows of an ordinary table are enough.
        for start, length in ((0, _FIRST_ROWS), (_FIRST_ROWS, None)):
            if self.is_settled or not columns or len(columns[0]) <= start:
                return
            texts = pl.concat(column.slice(start, length) for column in columns)
            cells = texts.filter(texts.str.contains("[.,]"))
            if (texts := cells.unique()).is_empty():
                continue
            for mark, found in proven_marks(texts).group_by("mark").agg(_SOME).iter_rows():
                self._witnesses[mark].update(found)
            self._points += int(cells.is_in(list(self._witnesses["."])).sum())
            self._ambiguous.update(
                texts.filter(texts.str.strip_chars().str.contains(AMBIGUOUS)).sort().head(1)
            )

    @property
    def is_settled(self) -> bool:
        """Whether no further row could change the mark."""
        is_proven = len(self._witnesses["."]) >= _ENOUGH_WITNESSES or self._points >= _ENOUGH_POINTS
        return bool(self._chosen) or is_proven

    @property
    def is_open(self) -> bool:
        return bool(self._ambiguous) and not any(self._witnesses.values())

    @property
    def mark(self) -> str:
        point, comma = (min(len(self._witnesses[mark]), _ENOUGH_WITNESSES) for mark in ".,")
        return self._chosen or self.by_frequencies or ("," if comma > point and not self.is_settled else ".")

    def notes(self) -> Iterator[str]:
        if self.is_settled:
            return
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
        elif self.by_frequencies:
            yield say(
                "In a number such as {number}, '{mark}' was taken as the decimal mark, since that makes most "
                "frequencies ordinary for their emissions; --decimal overrides that.",
                number=min(self._ambiguous).strip()[:20],
                mark=self.mark,
            )
        elif self.is_open:
            yield say(
                "Nothing settles how to read a number such as {number}. "
                "The point was taken as the decimal mark; --decimal overrides that.",
                number=min(self._ambiguous).strip()[:20],
            )
        elif self.mark == ",":
            yield say("Numbers have decimal commas.")
