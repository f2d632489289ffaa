"""Tables that are drawn with rules, in Markdown or with box characters. They end where their rules end."""

import re

import polars as pl

from spectrum_audit.ingest.text.lines import as_block, lines_of
from spectrum_schemas.designator import RESEMBLANCE

BARS = "|│┃║"
_RULE = r"[ \t]*(?:[|+:─-╿][-=+|: ─-╿]*|[-: ]+\|[-|: ]*)\r?"
_TEXT = pl.col("text")


def is_ruled(start: bytes, delimiter: str) -> bool:
    rules = re.findall(f"(?m)^{_RULE}$", start[:20_000].decode("utf-8", "replace"))
    return delimiter in BARS and any(re.search("[-=─━═]{3}", rule) for rule in rules)


def _without_markup(line: pl.Expr) -> pl.Expr:
    """Take Markdown's emphasis, code marks and footnote marks off the cells of a line."""
    line = line.str.replace_all("(?i)([×x*] ?10)<sup>(-?[0-9]+)</sup>", "${1}^${2}")
    line = line.str.replace_all(r"(?i) ?<sup>[^<|]*</sup>|</?(?:b|i|em|strong|code)>", "")
    line = line.str.replace_all("`([^`|]+)`", "${1}")
    # Emphasis opens before a word and closes after one, so the marks in "2*3*4" and "max_mod_freq" stay.
    for mark in (r"\*\*", "__", r"\*", "_"):
        line = line.str.replace_all(
            rf"(^|[\s|(*_]){mark}([^\s|*_](?:[^|]*?[^\s|*_])??){mark}([\s|),.;*_]|$)", "${1}${2}${3}"
        )
    return line


def without_prose(block: bytes, delimiter: str) -> tuple[bytes, pl.Series]:
    """The block with each line outside the table left blank, and the places of those.

    A later table is kept if it has designators, and is then read as another section.
    """
    is_inside = _TEXT.str.contains(delimiter, literal=True) | _TEXT.str.contains(f"^{_RULE}$")
    lines = lines_of(block).with_columns(is_inside=is_inside, run=is_inside.rle_id())
    has_designator = _TEXT.str.contains(RESEMBLANCE).any().over("run")
    lines = lines.with_columns(is_kept=pl.col("is_inside") & ((pl.col("run") == 0) | has_designator))
    text = _without_markup(_TEXT) if delimiter == "|" else _TEXT
    kept = as_block(lines.select(pl.when("is_kept").then(text).otherwise(pl.lit(""))).to_series())
    return kept, (~lines["is_kept"]).arg_true()
