"""Row accounting: each row is a record, a damaged record, or is named in the notes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import DAMAGE, RAW, SURPLUS, Table
from spectrum_audit.layout.find import Layout
from spectrum_audit.wording.counts import counted, listed
from spectrum_schemas.designator import RESEMBLANCE
from spectrum_schemas.fields import DESIGNATOR_FIELDS

_COUNTED = "rows?|records?|licen[cs]es?|lines?|entries|items?|stations?|emissions?|assignments?"
# Narrow on purpose: "Total Telecom" is a licensee, and "TOTAL-7" a licence.
_FOOTER = (
    r"(?i)^\s*(?:(?:grand |sub-? ?)?(?:totals?|totale|totaal|sum|summe|gesamt|count|итого)"
    rf"(?:\s*$|\s*[:=(]|\s+[0-9]|\s+(?:of|number|count|general|geral|{_COUNTED})\b)"
    r"|[合總总小共][計计]"
    rf"|\(?[0-9][0-9,. ]* (?:{_COUNTED})\b"
    rf"|(?:number of |no\.? of )?(?:{_COUNTED})(?: count)?\s*[:=]\s*[0-9]+\s*$"
    r"|[-* ]*end of (?:report|file|list|data|export|register)"
    r"|(?:generated|exported|printed)(?:\s*:| on | by | at | [0-9])"
    r"|(?:source|notes?)\s*:|# |```|[-=_*]{3,}\s*$)"
)
_LONGEST_FOOTER = 50  # rows
_SHOWN = 8
_KIND = pl.col("kind")


class Batch(NamedTuple):
    records: pl.DataFrame  # `row`, `licence_id` and the cell columns
    damaged: pl.DataFrame | None  # `row`, `licence_id`, `damage` and `raw`

    @property
    def height(self) -> int:
        return self.records.height + (0 if self.damaged is None else self.damaged.height)


@dataclass
class _Rows:
    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, rows: pl.Series) -> None:
        self.count += len(rows)
        self.first = sorted([*self.first, *rows.head(_SHOWN)])[:_SHOWN]

    def note(self, text: str) -> list[str]:
        return [text.format(counted(self.count, "row"), listed(self.first, _SHOWN, self.count))] * bool(
            self.count
        )


class RecordReader:
    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._layout = layout
        self._designators = [pl.col(column.name) for column in layout.columns(*DESIGNATOR_FIELDS)]
        self._passed_over = {"blank": _Rows(), "header": _Rows(), "footer": _Rows()}
        self._surplus = _Rows()
        self._last_row = layout.plan.first_row - 1

    def __iter__(self) -> Iterator[Batch]:
        held = pl.DataFrame()  # a footer, unless a record follows
        for frame in self._table.batches(self._layout.plan):
            if self._table.sheet is not None:
                self._count_gaps(frame["row"])
            rows = self._without_filler(self._with_surplus_settled(frame))
            if not held.is_empty():
                rows = pl.concat([held, rows], how="diagonal")
            body_length = rows.height - self._footer_length(rows)
            held = rows.slice(body_length)
            if body_length:
                yield self._batch(rows.head(body_length))
        if not held.is_empty():
            self._passed_over["footer"].add(held["row"])

    def notes(self) -> list[str]:
        return [
            *self._passed_over["blank"].note("Passed over {} with nothing in: {}."),
            *self._passed_over["header"].note("Passed over {} that repeat the header: {}."),
            *self._passed_over["footer"].note("Passed over a footer of {}: {}."),
            *self._surplus.note("Ignored spare cells after the last column in {}: {}."),
        ]

    def _count_gaps(self, rows: pl.Series) -> None:
        """A sheet does not store its blank rows."""
        gaps = rows.to_frame().select(after=pl.col("row").shift(fill_value=self._last_row), before="row")
        gaps = gaps.filter(pl.col("before") > pl.col("after") + 1)
        blank = self._passed_over["blank"]
        blank.count += gaps.select((pl.col("before") - pl.col("after") - 1).sum()).item()
        for after, before in gaps.head(_SHOWN).iter_rows():
            blank.first += range(after + 1, before)[:_SHOWN]
        self._last_row = rows[-1] if len(rows) else self._last_row

    def _has_designator(self) -> pl.Expr:
        text = pl.concat_str(self._designators, ignore_nulls=True)
        return text.str.contains(RESEMBLANCE).fill_null(False)

    def _with_surplus_settled(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Spare cells are harmless if the designator is in its place; otherwise the row has shifted."""
        if SURPLUS not in frame.columns:
            return frame
        is_harmless = pl.col(SURPLUS).fill_null(False) & self._has_designator()
        self._surplus.add(frame.filter(is_harmless)["row"])
        is_empty = pl.col(SURPLUS).fill_null(False) & self._lead(frame).is_null()
        is_empty &= pl.lit(not self._layout.plan.open_ended)
        return frame.with_columns(pl.when(~is_harmless & ~is_empty).then(DAMAGE).alias(DAMAGE)).drop(SURPLUS)

    @staticmethod
    def _lead(frame: pl.DataFrame) -> pl.Expr:
        """The row's first filled cell."""
        cells = pl.col(name for name in frame.columns if name not in ("row", DAMAGE, RAW, SURPLUS))
        return pl.coalesce(pl.when(cells.str.strip_chars() != "").then(cells))

    def _without_filler(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Drop blank rows, and the headers that joined files repeat."""
        # First a cheap test of two columns, so that the full one runs on few rows.
        at = None
        for column in (self._layout.columns(*DESIGNATOR_FIELDS)[0], *self._layout.licence[:1]):
            texts = frame[column.name] if at is None else frame[column.name].gather(at)
            header = self._layout.headers[column.position]
            found = ((texts < "!") | (texts > "~") | (texts == header)).fill_null(True).arg_true()
            at = found if at is None else at.gather(found)
        if at is None or at.is_empty():
            return frame
        suspects = frame.gather(at)
        is_header = pl.all_horizontal(
            pl.col(c.name).str.strip_chars(" \ufeff") == self._layout.headers[c.position].strip()
            for c in (*self._layout.columns(), *self._layout.licence)
        )
        is_blank = self._lead(frame).is_null()
        if DAMAGE in frame.columns:
            is_blank &= pl.col(DAMAGE).is_null() | (pl.col(RAW).str.strip_chars(' \t,;|"') == "")
        kind = pl.when(is_blank).then(pl.lit("blank")).when(is_header).then(pl.lit("header"))
        filler = suspects.select("row", kind=kind).drop_nulls()
        if filler.is_empty():
            return frame
        for name in ("blank", "header"):
            self._passed_over[name].add(filler.filter(name == _KIND)["row"])
        return frame.filter(~pl.col("row").is_in(filler["row"].implode()))

    def _footer_length(self, rows: pl.DataFrame) -> int:
        if rows.is_empty() or rows.tail(1).select(self._has_designator()).item():
            return 0
        lead = self._lead(rows)
        is_footer = lead.str.contains(_FOOTER).fill_null(False) & ~self._has_designator()
        # Anything but a count where a designator or a licence belongs makes it a record.
        for name in (c.name for c in (*self._layout.columns(*DESIGNATOR_FIELDS), *self._layout.licence)):
            text = pl.col(name).str.strip_chars()
            is_count = text.str.contains(r"^(?:[-0-9.,\s]*|[0-9][0-9.,]* .*)$")
            is_footer &= (is_count | (pl.col(name) == lead)).fill_null(True)
        trailing = is_footer.reverse().cast(pl.Int8).cum_min().sum()
        length: int = rows.tail(_LONGEST_FOOTER).select(trailing).item()
        return length

    def _batch(self, rows: pl.DataFrame) -> Batch:
        names = [column.name for column in self._layout.licence]
        licence = (
            rows[names[0]]
            if len(names) == 1
            else rows.with_columns(licence_id=pl.coalesce(*names, pl.lit(None, pl.String)))["licence_id"]
        )
        rows = rows.hstack([licence.alias("licence_id")])
        damaged = None
        if DAMAGE in rows.columns:
            # Past the first cell, a damaged row's cells may have shifted.
            trusted = pl.when(names[:1] == ["c0"]).then(pl.col("licence_id"))
            damaged = rows.filter(pl.col(DAMAGE).is_not_null()).select("row", trusted, DAMAGE, RAW)
            rows = rows.filter(pl.col(DAMAGE).is_null())
        return Batch(rows["row", "licence_id", *(c.name for c in self._layout.columns())], damaged)
