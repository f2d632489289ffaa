"""What the values in a table's first rows show."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import dropwhile

from spectrum_audit.designator.repairs import repair
from spectrum_audit.ingest.table import Row
from spectrum_schemas.designator import RESEMBLANCE
from spectrum_schemas.vocabulary import NO_FIGURE, NO_VALUE, words

_DESIGNATORS = re.compile(rf"\s*{RESEMBLANCE}(?:[\s,;/&].*)?", re.DOTALL)
BARE_CLASS = re.compile("[A-Za-z][0-9Xx][A-Za-z][A-Za-z-]{0,2}")
_NO_OWN_VALUE = {*NO_VALUE, *words("cells", "ditto"), *words("cells", "undecided")}
_FIGURE = re.compile(r"\W*\d|[^\W\d]+\W+\d")  # 5, ±5 and "max 5", but not an id such as R12
_NUMBER = re.compile(r"\s*[-+]?[0-9][0-9.,]*\s*")


def has_number(row: Row) -> bool:
    return any(map(_NUMBER.fullmatch, row.cells))


def is_mostly_numbers(row: Row) -> bool:
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in row.cells) > len(row.cells)


def have_numbers_alike(rows: Sequence[Row]) -> bool:
    """Whether these rows all have numbers, and in the same columns, as records do."""
    places = {tuple(at for at, cell in enumerate(row.cells) if _NUMBER.fullmatch(cell)) for row in rows}
    return len(places) == 1 and () not in places


def is_designator(text: str) -> bool:
    return bool(_DESIGNATORS.fullmatch(text))


def is_attempt(text: str) -> bool:
    """Whether it was meant for a designator, however faulty."""
    return is_designator(text) or repair(text.strip()) is not None


def holds_data(row: Row) -> bool:
    return any(map(is_designator, row.cells))


def filled_cells(rows: Sequence[Row], position: int) -> list[str]:
    cells = (row.cells[position].strip() for row in rows if position < len(row.cells))
    return [cell for cell in cells if cell.lower() not in _NO_OWN_VALUE]


def mostly(rows: Sequence[Row], position: int, test: Callable[[str], object]) -> bool:
    cells = filled_cells(rows, position)
    return sum(bool(test(cell)) for cell in cells) * 2 > len(cells)


def holds_figures(cells: Sequence[str]) -> bool:
    """Whether at least half of these filled cells have a number, or a word that stands in for one."""
    return 2 * sum(bool(_FIGURE.match(cell)) or cell.lower() in NO_FIGURE for cell in cells) >= len(cells)


def _without_shifted(rows: Sequence[Row]) -> Sequence[Row]:
    """Leave out each row that is longer than any other, and has its designator further right than most."""
    if len({len(row.cells) for row in rows}) < 2:
        return rows
    places = [next((at for at, cell in enumerate(row.cells) if is_designator(cell)), None) for row in rows]
    counts = Counter(sorted(place for place in places if place is not None))
    if len(counts) < 2:
        return rows
    usual = counts.most_common(1)[0][0]
    width = max(len(row.cells) for row, place in zip(rows, places, strict=True) if (place or 0) <= usual)
    return [row for row in rows if len(row.cells) <= width]


def designator_columns(rows: Sequence[Row]) -> list[int]:
    """The columns in which most values look like designators."""
    rows = list(dropwhile(lambda row: not holds_data(row), _without_shifted(rows)))
    seen = {position for row in rows for position, cell in enumerate(row.cells) if is_designator(cell)}
    return [position for position in sorted(seen) if mostly(rows, position, is_designator)]


def usual_width(rows: Sequence[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
