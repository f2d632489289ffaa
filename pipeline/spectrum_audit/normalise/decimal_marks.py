"""Which mark a table's numbers have as their decimal one."""

from collections import Counter
from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.normalise.numbers import AMBIGUOUS, proven_marks
from spectrum_audit.wording.notes import Overridable
from spectrum_audit.wording.sentences import say

# With this many cells for the point and none for the comma, the rest of a table is not read ahead.
_ENOUGH_POINTS = 10_000
_FIRST_ROWS = 10_000


def mixed_marks_note(mark: str) -> str:
    if mark == ".":
        return Overridable(
            say(
                "Numbers have both decimal marks. In one such as 3,000 or 3.000 the point was taken as "
                "the decimal mark; --decimal overrides that."
            )
        )
    return Overridable(
        say(
            "Numbers have both decimal marks. In one such as 3,000 or 3.000 the comma was taken as "
            "the decimal mark; --decimal overrides that."
        )
    )


def has_decimal_comma(cells: pl.Series) -> bool:
    """Whether any of these numbers makes sense only with a decimal comma."""
    if "," not in cells.str.join().item():  # one search of them all is five times as quick
        return False
    with_comma = cells.filter(cells.str.contains(",", literal=True))
    return "," in proven_marks(with_comma.unique())["mark"]


class DecimalMarks:
    """Counts the cells that prove each mark. The mark with more of them is the table's."""

    def __init__(self, chosen: str | None) -> None:
        self._chosen = chosen
        self._proofs: Counter[str] = Counter()
        self._ambiguous: set[str] = set()
        self.by_frequencies: str | None = None  # the mark that makes them ordinary, if no number proves one

    def see(self, columns: Sequence[pl.Series]) -> None:
        """Add the evidence of one batch. The first rows of an ordinary table are enough."""
        if not columns:
            return
        self._count(pl.concat(column.head(_FIRST_ROWS) for column in columns))
        self._count(pl.concat(column.slice(_FIRST_ROWS) for column in columns))

    def _count(self, texts: pl.Series) -> None:
        if self.is_settled:
            return
        cells = texts.filter(texts.str.contains("[.,]"))
        distinct = cells.unique()
        if distinct.is_empty():
            return
        for (mark,), found in proven_marks(distinct).partition_by("mark", as_dict=True).items():
            self._proofs[mark] += int(cells.is_in(found["text"].implode()).sum())
        self._ambiguous.update(
            distinct.filter(distinct.str.strip_chars().str.contains(AMBIGUOUS)).sort().head(1)
        )

    @property
    def is_assumed(self) -> bool:
        """Whether the first rows showed only points, and so many that the rest was not looked at."""
        return not self._chosen and self._proofs["."] >= _ENOUGH_POINTS and not self._proofs[","]

    @property
    def is_settled(self) -> bool:
        return bool(self._chosen) or self.is_assumed

    @property
    def is_open(self) -> bool:
        return bool(self._ambiguous) and not self._proofs.total()

    @property
    def mark(self) -> str:
        return self._chosen or self.by_frequencies or ("," if self._proofs[","] > self._proofs["."] else ".")

    def notes(self) -> Iterator[str]:
        if self.is_settled:
            return
        if self._proofs["."] and self._proofs[","]:
            yield mixed_marks_note(self.mark)
        elif self.by_frequencies:
            yield Overridable(
                say(
                    "In a number such as {number}, '{mark}' was taken as the decimal mark, since that makes "
                    "most frequencies ordinary for their emissions; --decimal overrides that.",
                    number=min(self._ambiguous).strip()[:20],
                    mark=self.mark,
                )
            )
        elif self.is_open:
            yield Overridable(
                say(
                    "Nothing settles how to read a number such as {number}. "
                    "The point was taken as the decimal mark; --decimal overrides that.",
                    number=min(self._ambiguous).strip()[:20],
                )
            )
        elif self.mark == ",":
            yield say("Numbers have decimal commas.")
