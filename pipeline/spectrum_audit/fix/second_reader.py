"""Reading changed cells with openpyxl, since our reader shares its blind spots with our writer."""

import math
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from spectrum_audit.fix.corrections import Outcome, Place
from spectrum_audit.fix.proof import not_delivered
from spectrum_audit.wording.sentences import say


def misread_cells(original: Path, copy: Path, made: Sequence[Outcome]) -> list[Place]:
    """The changed cells in which openpyxl does not find what was to be stored."""
    places = [outcome.place for outcome in made]
    values = _values_at(copy, places)
    if values is not None:
        return [outcome.place for outcome in made if not _is_same(values.get(outcome.place), outcome.stored)]
    if _values_at(original, places) is None:  # such as Strict OOXML, which it cannot open at all
        return []
    raise not_delivered(say("its tables"))


def _values_at(workbook: Path, places: Sequence[Place]) -> dict[Place, object] | None:
    """What these cells hold, or None if the workbook cannot be read."""
    import openpyxl  # slow to import, and needed only here

    by_row = defaultdict(list)
    for place in places:
        by_row[place.sheet, place.row].append(place)
    values: dict[Place, object] = {}
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            workbook.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, keep_links=False)) as book,
        ):
            for sheet in {place.sheet or "" for place in places}:
                last_row = max(place.row for place in places if place.sheet == sheet)
                last_column = max(place.position for place in places) + 1
                rows = book[sheet].iter_rows(1, last_row, 1, last_column, values_only=True)
                for number, cells in enumerate(rows, 1):
                    values |= {place: cells[place.position] for place in by_row.get((sheet, number), ())}
    except Exception:  # it has no error class of its own
        return None
    return values


def _is_same(value: object, stored: str | float | None) -> bool:
    from openpyxl.utils.escape import unescape

    if isinstance(stored, float):
        return isinstance(value, int | float) and math.isclose(value, stored)
    return isinstance(value, str) and unescape(value) == stored
