"""Making any text safe to show: register text must never act on a terminal, a log or a page."""

import unicodedata
from collections.abc import Sequence
from itertools import accumulate

_CONTROLS = (*range(0x20), *range(0x7F, 0xA0))
_DIRECTION_MARKS = (0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A))
# These can drive a terminal, reorder a line or break XML.
HIDDEN = (*_CONTROLS, *_DIRECTION_MARKS, 0x2028, 0x2029, 0xFFFE, 0xFFFF)

ESCAPES = {code: f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}" for code in HIDDEN}
_ONE_LINE = ESCAPES | {ord("\n"): "\\n", ord("\r"): "\\r", ord("\t"): "\\t"}


def visible(text: str, length: int | None = None) -> str:
    """The text on one line, with hidden characters spelt out, and cut to `length`."""
    shown = text.translate(_ONE_LINE)
    return shown if length is None or len(shown) <= length else shown[: length - 1] + "…"


def for_log(text: str) -> str:
    """Make a text safe for a terminal, or for a CI log that obeys ::command:: and ##[command]."""
    return visible(text).replace("::", ":\\:").replace("##", "#\\#")


def display_width(text: str) -> int:
    """The places that it takes in a terminal."""
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)


def padded(text: str, width: int) -> str:
    return text + " " * (width - display_width(text))


def fitted(text: str, width: int) -> str:
    """Cut to so many places."""
    if display_width(text) <= width:
        return text
    return text[: sum(end < width for end in accumulate(map(display_width, text)))] + "…"


def in_columns(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    return [gap.join([*map(padded, row[:-1], widths), row[-1]]) for row in rows]
