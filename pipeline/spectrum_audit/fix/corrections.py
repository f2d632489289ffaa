"""What to change, cell by cell."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.designator.lists import split_cell
from spectrum_audit.results.result import Result
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH

_PADDING = r"[\s\x00\u200b-\u200f\u2060\ufeff]*"
_PADDED = re.compile(f"({_PADDING})(.*?){_PADDING}", re.DOTALL)


class Correction(NamedTuple):
    sheet: str | None
    row: int
    position: int
    old: str | None  # one designator in the cell; None for all of the cell
    new: str


class Edit(NamedTuple):
    start: int
    end: int
    new: str


class Outcome(NamedTuple):
    """A cell that was changed, or that was not, and why."""

    sheet: str | None
    row: int
    position: int
    old: str
    new: str
    obstacle: str | None = None


def safe_corrections(result: Result) -> Iterator[Correction]:
    """In the order of the file."""
    class_columns = {
        (item.sheet, group["bandwidth_code"].position): group["emission_class"].position
        for item in result.inputs
        for group in (item.layout.groups if item.layout else ())
        if "designator" not in group
    }
    for part in result.findings.parts("sheet", "row", "position", "value", "suggestion", "safe"):
        for sheet, row, position, old, new in part.filter(pl.col("safe")).drop("safe").iter_rows():
            if (sheet, position) in class_columns:
                cut = 0 if new == BARE_CARRIER else CODE_LENGTH
                yield Correction(sheet, row, position, None, new[:cut])
                yield Correction(sheet, row, class_columns[sheet, position], None, new[cut:])
            else:
                yield Correction(sheet, row, position, old, new)


def edits(cell: str, corrections: Sequence[Correction]) -> list[Edit]:
    """Where in a cell's text the corrections go. Padding and the other designators stay as they are."""
    padded = _PADDED.fullmatch(cell)
    assert padded
    wanted, start, content = {c.old: c.new for c in corrections}, padded.end(1), padded[2]
    if None in wanted:
        # Only the first designator of a list can be told from the two columns.
        is_changed = content != wanted[None] and len(split_cell(content)) == 1
        return [Edit(start, start + len(content), wanted[None])] if is_changed else []
    found = []
    for piece in split_cell(content):
        start = cell.index(piece, start)
        if piece in wanted:
            found.append(Edit(start, start + len(piece), wanted[piece]))
        start += len(piece)
    return found


def edited(cell: str, changes: Sequence[Edit]) -> str:
    for start, end, new in reversed(changes):
        cell = cell[:start] + new + cell[end:]
    return cell
