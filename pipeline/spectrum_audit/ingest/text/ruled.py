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


def without_prose(block: bytes, delimiter: str) -> tuple[bytes, pl.Series]:
    """The block with each line outside the table left blank, and the places of those.

    A later table is kept if it has designators, and is then read as another section.
    """
    is_inside = _TEXT.str.contains(delimiter, literal=True) | _TEXT.str.contains(f"^{_RULE}$")
    lines = lines_of(block).with_columns(is_inside=is_inside, run=is_inside.rle_id())
    has_designator = _TEXT.str.contains(RESEMBLANCE).any().over("run")
    lines = lines.with_columns(is_kept=pl.col("is_inside") & ((pl.col("run") == 0) | has_designator))
    kept = as_block(lines.select(pl.when("is_kept").then(_TEXT).otherwise(pl.lit(""))).to_series())
    return kept, (~lines["is_kept"]).arg_true()
