"""Keeping register text as text, in whatever program shows a report."""

import polars as pl

_CONTROLS = (*range(0x20), *range(0x7F, 0xA0))
_DIRECTION_MARKS = (0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A))
# These can drive a terminal, reorder a line or break XML.
HIDDEN = (*_CONTROLS, *_DIRECTION_MARKS, 0x2028, 0x2029, 0xFFFE, 0xFFFF)

_ESCAPES = {code: f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}" for code in HIDDEN}
_ONE_LINE = _ESCAPES | {ord("\n"): "\\n", ord("\r"): "\\r", ord("\t"): "\\t"}
_IN_CELLS = {chr(code): escape for code, escape in _ESCAPES.items() if chr(code) not in "\n\t"}
_ANY_IN_CELLS = "[" + "".join(f"\\x{{{ord(character):x}}}" for character in _IN_CELLS) + "]"
# A signed number is not a formula.
_FORMULA = r"""^[\s"]*(?:[=@＝＠＋－]|\{=|[+-](?:$|[^0-9.]|[0-9.]+[^0-9.]))|^\t"""


def visible(text: str, length: int | None = None) -> str:
    """On one line, with hidden characters spelt out, and cut to `length`."""
    shown = text.translate(_ONE_LINE)
    return shown if length is None or len(shown) <= length else shown[: length - 1] + "…"


def for_log(text: str) -> str:
    """For a terminal, or a CI log that obeys ::command:: and ##[command]."""
    return visible(text).replace("::", ":\\:").replace("##", "#\\#")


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
