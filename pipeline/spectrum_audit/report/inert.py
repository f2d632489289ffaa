"""Keeping columns of register text as text, in whatever program opens a report."""

import polars as pl

from spectrum_audit.wording.printable import ESCAPES

_IN_CELLS = {chr(code): escape for code, escape in ESCAPES.items() if chr(code) not in "\n\t"}
_ANY_IN_CELLS = "[" + "".join(f"\\x{{{ord(character):x}}}" for character in _IN_CELLS) + "]"
# A signed number is not a formula.
_FORMULA = r"""^[\s"]*(?:[=@＝＠＋－]|\{=|[+-](?:$|[^0-9.]|[0-9.]+[^0-9.]))|^\t"""


def visible_cells(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Spell out hidden characters, but for line breaks and tabs."""
    affected = [name for name in columns if frame[name].str.contains(_ANY_IN_CELLS).any()]
    return frame.with_columns(pl.col(name).str.replace_many(_IN_CELLS) for name in affected)


def for_csv(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Also put an apostrophe before text that a spreadsheet would run as a formula."""
    frame = visible_cells(frame, *columns)
    guarded = []
    for name in columns:
        if (is_formula := frame[name].str.contains(_FORMULA)).any():
            guarded.append(pl.when(is_formula).then("'" + pl.col(name)).otherwise(name).alias(name))
    return frame.with_columns(guarded)
