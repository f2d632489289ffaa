"""Struck and raised text. Each reader marks it, and what it means is decided here for all of them."""

from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

# Unicode keeps these for a program's own use, so no register has them.
_STRUCK = "\ufdd0"
_RAISED = "\ufdd1"
_AS_CELL = "\ufdd2"
_END = "\ufdd3"
_TEXT = pl.col("text")


class Font(NamedTuple):
    is_struck: bool = False
    is_raised: bool = False


def marked(text: str, font: Font | None) -> str:
    """Mark one run of a cell's text with its font. With no font of its own, it has the cell's."""
    mark = _AS_CELL if font is None else _STRUCK if font.is_struck else _RAISED if font.is_raised else ""
    return f"{mark}{text}{_END}" if mark and text else text


def in_runs(text: str, starts: Iterable[tuple[int, Font]], first: Font) -> str:
    """A text whose font changes at these places."""
    changes = [(0, first), *starts]
    ends = [*(start for start, _ in changes[1:]), len(text)]
    return "".join(marked(text[start:end], font) for (start, font), end in zip(changes, ends, strict=True))


def in_struck_cell(text: pl.Expr) -> pl.Expr:
    has_runs = text.str.contains(_END, literal=True)
    return pl.when(has_runs).then(text.str.replace_all(_AS_CELL, _STRUCK)).otherwise(_STRUCK + text + _END)


def as_seen(cells: pl.DataFrame) -> pl.DataFrame:
    """Remove deleted text and footnote marks. If there were any, add `is_struck` and `is_amended`."""
    if not cells["text"].str.contains(_END, literal=True).any():
        return cells
    marks = f"[{_STRUCK}-{_END}]"
    left = _TEXT.str.replace_all(f"{_STRUCK}[^{_END}]*{_END}", "")
    has_struck = left != _TEXT
    is_left = left.str.replace_all(marks, "").str.strip_chars() != ""
    # A raised number after ×10 is a power. It stays, so that the cell is not taken for a number without it.
    text = (
        pl.when(is_left).then(left).otherwise(_TEXT).str.replace_all(f"([×x*] ?10{_END}?){_RAISED}", "${1}^")
    )
    text = text.str.replace_all(f"([^\\s{_STRUCK}-{_AS_CELL}] ?)(?:{_RAISED}[^{_END}]*{_END})+", "${1}")
    return cells.with_columns(
        text=text.str.replace_all(marks, ""), is_struck=has_struck & ~is_left, is_amended=has_struck & is_left
    )
