"""Row accounting: each row is a record, a damaged record, or is named in the notes."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from spectrum_audit.ingest.table import (
    CELL_MARK,
    DAMAGE,
    LINE,
    RAW,
    SURPLUS,
    Table,
    as_damaged,
    cell_column,
    joined_cells,
    unusual_rows,
    with_lines,
)
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.row_kinds import ROW_KINDS, holds_designator, plainly_a_record
from spectrum_audit.layout.sections import is_wordy, section_starts
from spectrum_audit.wording.counts import listed_rows
from spectrum_audit.wording.sentences import say, say_count
from spectrum_schemas.designator import DESIGNATOR, RESEMBLANCE
from spectrum_schemas.fields import DESIGNATOR_FIELDS

_MOST_HELD = 50  # rows at the end of a batch, whose kind may depend on the next
_SHOWN = 8
_CONFLICT_SIDE = r"^(?:<{7}|>{7}|\|{7})(?: [^<>]|$)"
_CONFLICT_DIVIDER = "======="
_KIND = pl.col("kind")
_ROW = pl.col("row")
_LINE = pl.col(LINE)


@dataclass
class _Rows:
    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, rows: pl.Series) -> None:
        self.count += len(rows)
        self.first = sorted([*self.first, *rows.head(_SHOWN)])[:_SHOWN]

    def __str__(self) -> str:
        return listed_rows(sorted(self.first), _SHOWN, self.count)


class RecordReader:
    """Gives frames of records, damaged ones among them, up to the end of the table or of the section."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._layout = layout
        self._passed_over = {kind: _Rows() for kind in ROW_KINDS}
        self._surplus = _Rows()
        self._last_row = layout.scan.first_row - 1
        self._first_conflict: int | None = None  # the row of the first mark
        self.next_section: int | None = None  # its first row

    def __iter__(self) -> Generator[pl.DataFrame, None, None]:
        held = pl.DataFrame()
        with closing(self._table.batches(self._layout.scan)) as frames:
            for frame in frames:
                rows = self._with_surplus_settled(frame)
                if self._table.has_only_records or self._layout.scan.key is None:
                    yield rows
                    continue
                if held.height:
                    rows = pl.concat(map(self._with_lines, (held, rows)), how="diagonal")
                if (odd := self._odd_rows(rows)).is_empty():
                    held = rows.clear()
                    self._count_gaps(rows["row"])
                    yield rows
                    continue
                rows = self._with_shifts_marked(rows, odd)
                rows = self._with_conflicts_marked(rows, odd)
                waiting = odd.tail(_MOST_HELD).filter(
                    pl.col("index") + pl.int_range(pl.len(), 0, -1) == rows.height
                )
                held = rows.tail(waiting.height)
                end = rows.height - waiting.height
                yield self._records(rows.head(end), self._with_kinds(odd).filter(pl.col("index") < end))
                if self.next_section:
                    return
        if held.height:
            yield self._records(held, self._with_kinds(self._odd_rows(held), is_last=True))

    def notes(self) -> list[str]:
        notes = [
            ROW_KINDS[kind].note(rows.count, rows) for kind, rows in self._passed_over.items() if rows.count
        ]
        spare = say_count(
            "Ignored spare cells after the last column in {count} row: {rows}.",
            "Ignored spare cells after the last column in {count} rows: {rows}.",
            self._surplus.count,
            rows=self._surplus,
        )
        return [*notes, spare] if self._surplus.count else notes

    def _with_surplus_settled(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Forgive spare cells in a row whose designator is in its place. Any other has shifted."""
        if SURPLUS not in frame.columns:
            return frame
        is_in_place = holds_designator(self._layout) if self._layout.columns(*DESIGNATOR_FIELDS) else True
        spare = frame.filter(SURPLUS).filter(is_in_place)["row"]
        self._surplus.add(spare)
        return frame.with_columns(pl.when(~_ROW.is_in(spare.implode())).then(DAMAGE).alias(DAMAGE)).drop(
            SURPLUS
        )

    def _with_shifts_marked(self, rows: pl.DataFrame, odd: pl.DataFrame) -> pl.DataFrame:
        scan = self._layout.scan
        if scan.next_to_key is None or (beside := cell_column(scan.next_to_key)) not in odd.columns:
            return rows
        shifted = odd.filter(
            pl.col(beside).str.contains(f"^ *{DESIGNATOR} *$"), ~holds_designator(self._layout)
        )
        if shifted.is_empty():
            return rows
        lines = shifted[LINE].str.replace_all(CELL_MARK, self._table.delimiter or ", ", literal=True)
        cause = say("The designator stands in the next column. A cell before it may hold a separator.")
        return as_damaged(rows, with_lines(rows[["row"]], shifted["index"], lines)[LINE], cause)

    def _with_conflicts_marked(self, rows: pl.DataFrame, odd: pl.DataFrame) -> pl.DataFrame:
        markers = odd.filter(self._is_conflict_marker(odd))
        if markers.is_empty():
            return rows
        lines = with_lines(rows[["row"]], markers["index"], markers["lead"])[LINE]
        if DAMAGE in rows.columns:
            rows = rows.with_columns(pl.when(lines.is_null()).then(DAMAGE).alias(DAMAGE))
        return as_damaged(
            rows, lines, say("This line marks a merge conflict. Keep one side, and remove the marks.")
        )

    def _is_conflict_marker(self, odd: pl.DataFrame) -> pl.Expr:
        """Whether a row is one of git's marks.

        Seven equals signs are one only after the first of the others.
        """
        is_side_marker = pl.col("lead").str.contains(_CONFLICT_SIDE)
        if self._first_conflict is None:
            self._first_conflict = odd.filter(is_side_marker).select(_ROW.min()).item()
        if self._first_conflict is None:
            return pl.lit(False)
        is_divider = (_LINE == _CONFLICT_DIVIDER) & (self._first_conflict < _ROW)
        return (is_side_marker | is_divider).fill_null(False)

    def header_changes(self) -> int:
        """How often the rest of the table takes another header, at least. It plans none, so it is quick."""
        headers: list[str] = []
        with closing(self._table.batches(self._layout.scan)) as frames:
            for frame in frames:
                if (odd := self._odd_rows(frame)).is_empty():
                    continue
                usual_rows_before = pl.col("index") - pl.int_range(pl.len())
                odd = odd.with_columns(
                    records_before=usual_rows_before + _LINE.str.contains(RESEMBLANCE).cum_sum()
                )
                is_header = ROW_KINDS["header"].test(self._layout) | section_starts(odd, self._layout)
                found = odd.filter(is_header, is_wordy(), _LINE.str.contains(CELL_MARK, literal=True))
                headers += found.unique("records_before", keep="last", maintain_order=True)[LINE].to_list()
        return sum(header != following for header, following in pairwise(headers))

    def _with_lines(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add `line` if it is lacking. One batch may have all the columns, and the next only the wanted."""
        if LINE in rows.columns:
            return rows
        at = unusual_rows(rows, self._layout.scan)
        filled = [column.name for column in rows if column.count() or column.name == cell_column(0)]
        return with_lines(rows, at, rows[filled].gather(at).select(joined_cells()).to_series())

    def _odd_rows(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows without a usual designator, with their `index`, `line` and `lead`."""
        scan = self._layout.scan
        at = rows[LINE].is_not_null().arg_true() if LINE in rows.columns else unusual_rows(rows, scan)
        if at.is_empty():
            return rows.clear()
        wanted = {*map(cell_column, scan.wanted), "row", DAMAGE, RAW, LINE}
        filled = [column.name for column in rows if column.count() or column.name in wanted]
        odd = rows[filled].gather(at).with_columns(index=at)
        if LINE not in odd.columns:
            odd = odd.with_columns(joined_cells())
        if DAMAGE in odd.columns:  # a row that is too wide may be the header of a wider section
            split = (
                pl.col(RAW)
                .str.split(self._table.delimiter or CELL_MARK)
                .list.eval(pl.element().str.strip_chars(' \t"'))
            )
            whole = split.list.filter(pl.element() != "").list.join(CELL_MARK)
            odd = odd.with_columns(
                pl.when(pl.col(DAMAGE).is_not_null()).then(whole).otherwise(_LINE).alias(LINE)
            )
        return odd.with_columns(lead=_LINE.str.splitn(CELL_MARK, 2).struct.field("field_0"))

    def _with_kinds(self, odd: pl.DataFrame, *, is_last: bool = False) -> pl.DataFrame:
        """Add `kind`, which is null for a record."""
        layout = self._layout
        odd = odd.filter(~plainly_a_record(layout), ~self._is_conflict_marker(odd))
        if odd[LINE].eq_missing("").all():
            return odd.with_columns(kind=pl.lit("blank"))
        odd = odd.with_columns(is_header=ROW_KINDS["header"].test(layout), is_trailing=is_last)
        odd = odd.with_columns(starts_section=section_starts(odd, layout) & ~odd["is_header"])
        filled = _LINE != ""
        run = pl.col("index") - pl.int_range(pl.len())  # the same for rows that follow one another
        heads = pl.when(filled).then(pl.col("is_header") | pl.col("starts_section"))
        odd = odd.with_columns(is_before_header=heads.shift(-1).backward_fill().over(run).fill_null(False))
        kinds = (pl.when(kind.test(layout)).then(pl.lit(name)) for name, kind in ROW_KINDS.items())
        # The upper row of a header of two has no number, not even in the licence's column.
        is_upper = pl.col("starts_section").shift(-1).over(run) & ~_LINE.str.contains("[0-9]") & filled
        kind = pl.coalesce(
            pl.when("starts_section").then(pl.lit("section")),
            *kinds,
            pl.when(is_upper).then(pl.lit("section")),
        )
        if DAMAGE in odd.columns:
            kind = pl.when(
                pl.col(DAMAGE).is_null() | kind.is_in(["section", "blank", "rule", "total", "remark"])
            ).then(kind)
        return odd.with_columns(kind=kind)

    def _records(self, rows: pl.DataFrame, odd: pl.DataFrame) -> pl.DataFrame:
        starts = odd.filter(_KIND == "section", self._layout.scan.first_row <= _ROW)["row"]
        if len(starts):
            self.next_section = starts[0]
            rows = rows.filter(starts[0] > _ROW)
            odd = odd.filter(starts[0] > _ROW)
        self._count_gaps(rows["row"])
        others = odd.filter(_KIND.is_in(list(ROW_KINDS)))
        for (kind,), found in others.partition_by("kind", as_dict=True).items():
            self._passed_over[kind].add(found["row"])
        if others.height:
            rows = rows.filter(pl.repeat(True, rows.height, eager=True).scatter(others["index"], False))
        return rows

    def _count_gaps(self, rows: pl.Series) -> None:
        """Count a sheet's blank rows, which show only as gaps in the numbers."""
        if not self._table.has_grid:
            return
        gaps = rows.to_frame().select(after=_ROW.shift(fill_value=self._last_row), before="row")
        gaps = gaps.filter(pl.col("before") > pl.col("after") + 1)
        blank = self._passed_over["blank"]
        blank.count += gaps.select((pl.col("before") - pl.col("after") - 1).sum()).item()
        for after, before in gaps.head(_SHOWN).iter_rows():
            blank.first += range(after + 1, before)[:_SHOWN]
        self._last_row = rows[-1] if len(rows) else self._last_row
