"""Cells that hold a list or a range of frequencies. A list is a set, and a range stands for its two ends."""

from collections.abc import Callable

import polars as pl

from spectrum_audit.layout.batches import with_unit
from spectrum_audit.normalise.numbers import trimmed, without_footnote_marks
from spectrum_schemas.vocabulary import any_word, is_unspaced, words

_TEXT = pl.col("text")
_ITEM = pl.col("item")


def _between(kind: str, marks: str) -> str:
    """A pattern for these marks, and for the vocabulary's words of this kind."""
    unspaced = "".join(filter(is_unspaced, words("cells", kind)))
    return rf"\s*(?:{marks}|\s{any_word(words('cells', kind))}\s|[{unspaced}])\s*"


_BETWEEN_ENDS = r"([^\seE(-])" + _between("between_ends", r"[-~–—〜]|\.\.+") + "([KMG]?[0-9])"
_BETWEEN_ITEMS = _between("between_items", r"[|;/、\n+]|,\s")
_END_MARK = "\x1e"
_JUST_BELOW = 1 - 1e-12  # a band includes its lower edge only, and a range may end on the upper one


def parse_lists(texts: pl.Series, parse: Callable[[pl.Series], pl.Series]) -> pl.DataFrame:
    """Each text's `frequencies`, or null if it is no such list. `parse` reads single numbers.

    `range_hz` is the width of the widest range, where the text has only ranges.
    """
    plain = (
        without_footnote_marks(trimmed(_TEXT))
        .str.normalize("NFKC")
        .str.replace_all(r" ?\([KMG]?[0-9.]+\)", "")
        .str.replace_all(rf"\s*{any_word(words('cells', 'after_range'))}", "")
    )
    marked = plain.str.replace_all(_BETWEEN_ENDS, f"${{1}}|{_END_MARK}${{2}}")
    # A comma or a space parts two numbers only where the first is complete.
    for complete in (r"([0-9]\.[0-9]+|[A-Za-z])[ ,]+([KMG]?[0-9])",) * 2:
        marked = marked.str.replace_all(complete, "${1}|${2}")
    items = (
        texts.to_frame("text")
        .with_row_index()
        .select("index", item=marked.str.replace_all(_BETWEEN_ITEMS, "|").str.split("|"))
        .explode("item")
        .filter(_ITEM != "")
        .with_columns(is_end=_ITEM.str.starts_with(_END_MARK))
        .with_columns(_ITEM.str.strip_prefix(_END_MARK).str.replace("^([KMG])([0-9.]+)$", "${2}e0 ${1}"))
    )
    # In "450-470 MHz" the unit serves both.
    own_unit = _ITEM.str.extract(r"[0-9.] ?(\p{L}+)$")
    unit = pl.when(own_unit.is_null()).then(own_unit.backward_fill().over("index"))
    items = items.with_columns(value=parse(items.select(with_unit(_ITEM, unit)).to_series()))
    value = pl.col("value")
    is_end = pl.col("is_end")
    # A date has two dashes, or numbers that fall.
    is_no_range = is_end & (is_end.shift() | (value <= value.shift())).fill_null(False)
    lists = items.group_by("index").agg(
        is_sound=~(value.is_nan() | (value <= 0) | is_no_range).any(),
        frequencies=pl.when(is_end).then(value * _JUST_BELOW).otherwise(value).drop_nulls(),
        range_hz=pl.when(2 * is_end.sum() == pl.len()).then(
            value.diff().filter(is_end).max().round_sig_figs(9)
        ),
    )
    found = (
        texts.to_frame()
        .with_row_index()
        .join(lists.filter("is_sound"), on="index", how="left", maintain_order="left")
    )
    return found["frequencies", "range_hz"]
