"""Keeping columns of register text as text, in whatever program opens a report."""

import html

import polars as pl

from spectrum_audit.wording.printable import ESCAPES

_IN_CELLS = {chr(code): escape for code, escape in ESCAPES.items() if chr(code) not in "\n\t"}
_ANY_IN_CELLS = "[" + "".join(f"\\x{{{ord(character):x}}}" for character in _IN_CELLS) + "]"
# A signed number is not a formula.
_FORMULA = r"""^[\s"]*(?:[=@＝＠＋－]|\{=|[+-](?:$|[^0-9.]|[0-9.]+[^0-9.]))|^\t"""


def visible_cells(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Spell out hidden characters, but for line breaks and tabs."""
    # One search of a whole column is much quicker than one of each cell.
    affected = [frame[name] for name in columns if frame[name].str.join().str.contains(_ANY_IN_CELLS).any()]
    return frame.with_columns(column.str.replace_many(_IN_CELLS) for column in affected)


def for_xlsx(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Escape any text that the workbook's writer would take for ready-made rich text: `<r>…</r>`."""
    frame = visible_cells(frame, *columns)
    for texts in frame[columns]:
        if (is_rich := texts.str.starts_with("<r>") & texts.str.ends_with("</r>")).any():
            frame = frame.with_columns(
                texts.replace({text: plain_cell(text) for text in texts.filter(is_rich)})
            )
    return frame


def plain_cell(text: str) -> str:
    if text.startswith("<r>") and text.endswith("</r>"):
        return f'<r><t xml:space="preserve">{html.escape(text, quote=False)}</t></r>'
    return text


def for_csv(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Also put an apostrophe before text that a spreadsheet would run as a formula."""
    frame = visible_cells(frame, *columns)
    guarded = []
    for name in columns:
        if (is_formula := frame[name].str.contains(_FORMULA)).any():
            guarded.append(pl.when(is_formula).then("'" + frame[name]).otherwise(frame[name]).alias(name))
    return frame.with_columns(guarded)
