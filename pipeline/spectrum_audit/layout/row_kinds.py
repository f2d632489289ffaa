"""The kinds of row that are no records. When in doubt, a row is a record.

Each test sees only rows without a usual designator: their cells, `line` (the filled ones, joined) and `lead`
(the first of those).
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import CELL_MARK, ID, LINE
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.wording.sentences import say, say_count
from spectrum_schemas.designator import RESEMBLANCE
from spectrum_schemas.fields import DESIGNATOR_FIELDS
from spectrum_schemas.vocabulary import NO_VALUE, any_word, is_unspaced, words

_LINE = pl.col(LINE)
_LEAD = pl.col("lead")
_NUMBERING = (
    r"^(?:[(（]?[一二三四五六七八九十壹貳贰參叁肆伍甲乙丙丁]{1,3}[、.．)）]|第.{1,3}[章節节部類类區区頁页]"
    r"|[【※■●◆*#]|\(?(?:[0-9]{1,2}|[IVX]{1,4}|[A-Za-z])(?:[.)] +|[、）]|[.)][^\x00-\x7f])\D)"
)


def _starts(kind: str, after_spaced: str, after_unspaced: str = "", before_unspaced: str = "") -> str:
    """A pattern for a text that starts with one of the vocabulary's words for this kind of row."""
    spaced = any_word(word for word in words("rows", kind) if not is_unspaced(word))
    unspaced = any_word(word for word in words("rows", kind) if is_unspaced(word))
    return rf"(?i)^[-*=(（ ]*(?:{spaced}{after_spaced}|{before_unspaced}{unspaced}{after_unspaced})"


_COUNTED = any_word(words("rows", "counted"))
# Narrow on purpose: "Total Telecom" and 聯合計程車行 are licensees, and "TOTAL-7" is a licence.
_TOTAL = (
    _starts(
        "totals",
        after_spaced=rf"(?:\s*$|\s*[:=(]|\s+[0-9]|\s+(?:of|for|number|count|{_COUNTED})\b)",
        after_unspaced=rf"(?:$|\P{{L}}|[共為有]|\p{{L}}{{0,4}}(?:[數数額额量]|{_COUNTED})(?:$|\P{{L}}))",
        before_unspaced=r"\D{0,12}",
    )
    + rf"|^[(共]?\s*[0-9][0-9,. ]*{_COUNTED}\b"
    + rf"|^(?:number of |no\.? of )?{_COUNTED}(?: count)?\s*[:=]\s*[0-9]+$"
)
_BARE_TOTAL = _starts(
    "totals", after_spaced=rf"(?: (?:of |number of )?{_COUNTED})?\W*$", after_unspaced=r"\W*$"
)
_REMARK = "|".join(
    [
        _starts("endings", r"\b"),
        _starts("remarks", r"\.?\s*[0-9]?\s*:", r"(?:$|[\s:：0-9(（])"),
        r"^(?:(?:generated|exported|printed) [0-9]|# |```)",
    ]
)


def _cell(column: Column) -> pl.Expr:
    return pl.col(column.name).str.strip_chars().fill_null("")


def _each(columns: Iterable[Column], test: Callable[[pl.Expr], pl.Expr]) -> pl.Expr:
    """Whether each of these cells is empty, is the row's first, or passes the test."""
    return pl.all_horizontal(
        True, *((_cell(c) == "") | (_cell(c) == _LEAD) | test(_cell(c)) for c in columns)
    )


def holds_designator(layout: Layout) -> pl.Expr:
    return pl.concat_str(pl.lit(""), *map(_cell, layout.columns(*DESIGNATOR_FIELDS))).str.contains(
        RESEMBLANCE
    )


def plainly_a_record(layout: Layout) -> pl.Expr:
    """A quick test: the row has several cells, and an id first or a near miss for its designator."""
    near_misses = (pl.col(c.name).str.contains(f"^{RESEMBLANCE}$") for c in layout.columns("designator"))
    has_several = _LINE.str.contains(CELL_MARK, literal=True)
    has_near_miss = pl.any_horizontal(False, *near_misses).fill_null(False)
    return _LINE.str.contains(f"^{ID}{CELL_MARK}") | (has_near_miss & has_several)


def _is_blank(_: Layout) -> pl.Expr:
    return _LINE == ""


def _is_rule(_: Layout) -> pl.Expr:
    # In a table of one column, a dash or two is a missing designator.
    return _LINE.str.contains(rf"^[-=+_*|:─-╿ {CELL_MARK}]+$") & _LINE.str.contains("[-=_*─━═]{3}")


def _is_header(layout: Layout) -> pl.Expr:
    columns = [*layout.columns(), *layout.licence] or [Column(layout.scan.key or 0, "")]
    repeats = (
        pl.all_horizontal(
            _cell(c).str.strip_chars("\ufeff") == "".join(row.cells[c.position : c.position + 1]).strip()
            for c in columns
        )
        & (_LINE.str.strip_chars("\ufeff") == line_of(row.cells) if len(layout.header.rows) > 1 else True)
        for row in layout.header.rows
    )
    return pl.any_horizontal(False, *repeats)


def _is_total(layout: Layout) -> pl.Expr:
    def is_count(text: pl.Expr) -> pl.Expr:
        return text.str.contains(rf"^(?:[-0-9.,\s]*|[0-9][0-9.,]* .*|共?[0-9][0-9.,]*{_COUNTED}|=.*)$")

    columns = [*layout.columns(*DESIGNATOR_FIELDS), *layout.licence]
    # A number in the licence's column is a count only beside a bare "Total", in a row with no frequency.
    has_licence = ~_each(layout.licence, lambda text: ~text.str.contains("^[0-9][0-9.,-]*$"))
    has_frequency = ~_each(layout.columns("frequency"), lambda _: pl.lit(False))
    is_record = has_licence & (has_frequency | ~_LEAD.str.contains(_BARE_TOTAL))
    return _LEAD.str.contains(_TOTAL) & _each(columns, is_count) & ~holds_designator(layout) & ~is_record


def _is_remark(layout: Layout) -> pl.Expr:
    columns = [*layout.columns(*DESIGNATOR_FIELDS), *layout.licence]
    return _LEAD.str.contains(_REMARK) & _each(columns, lambda text: ~text.str.contains("^[^:：]*[0-9]"))


def _is_title(layout: Layout) -> pl.Expr:
    """Whether a row is words that are numbered and stand alone, or that their column could not hold."""
    is_numbered = _LEAD.str.contains(_NUMBERING) | _LEAD.str.contains(
        rf"(?i)^{any_word(words('rows', 'sections'))} [0-9A-Z]+\b"
    )
    others = [*layout.columns(), *layout.labels.get("licensee", ())]
    is_astray = pl.all_horizontal(True, *(_cell(column) == "" for column in others))
    # A few words that no record follows head nothing, so they may be a licence.
    may_be_name = pl.col("is_trailing") & _LEAD.str.contains(r"^\p{Latin}+(?: \p{Latin}+){0,2}$")
    is_no_licence = pl.all_horizontal(
        bool(layout.licence),
        *(
            (_cell(c) == "")
            | (~_cell(c).str.contains(r"\d|^[A-Z/-]{1,7}$") & ~may_be_name & layout.licences_have_digits)
            for c in layout.licence
        ),
    )
    is_words = _LEAD.str.contains(r"\p{L}{2}") & ~_LEAD.str.to_lowercase().is_in(
        [*NO_VALUE, *words("cells", "ditto")]
    )
    # Before a header, nothing but a licence can be a record.
    leads_section = pl.col("is_before_header") & ~_LEAD.str.contains(r"^\S*\d\S*$") & (layout.scan.width > 2)
    is_alone = (_LINE == _LEAD) & (leads_section | (is_astray & is_no_licence))
    has_no_other_field = _each([*others, *layout.licence], lambda _: pl.lit(False))
    return (
        is_words
        & ((is_numbered & has_no_other_field) | is_alone)
        & ~holds_designator(layout)
        & (layout.scan.width > 1)
    )


class RowKind(NamedTuple):
    test: Callable[[Layout], pl.Expr]
    note: Callable[..., str]  # given `count` and `rows`


# The first that fits a row is its kind.
ROW_KINDS = {
    "blank": RowKind(
        _is_blank,
        lambda count, rows: say_count(
            "Passed over {count} row with nothing in: {rows}.",
            "Passed over {count} rows with nothing in: {rows}.",
            count,
            rows=rows,
        ),
    ),
    "header": RowKind(
        _is_header,
        lambda count, rows: say_count(
            "Passed over {count} row that repeats the header: {rows}.",
            "Passed over {count} rows that repeat the header: {rows}.",
            count,
            rows=rows,
        ),
    ),
    "rule": RowKind(_is_rule, lambda _, rows: say("Passed over ruled lines: {rows}.", rows=rows)),
    "total": RowKind(_is_total, lambda _, rows: say("Passed over rows of totals: {rows}.", rows=rows)),
    "remark": RowKind(
        _is_remark, lambda _, rows: say("Passed over rows of notes or signatures: {rows}.", rows=rows)
    ),
    "title": RowKind(
        _is_title,
        lambda _, rows: say("Passed over rows that hold only a title or a remark: {rows}.", rows=rows),
    ),
}


def line_of(cells: Iterable[str]) -> str:
    return CELL_MARK.join(filter(None, map(str.strip, cells)))
