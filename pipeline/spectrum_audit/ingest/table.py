"""What every reader gives: the first rows to look at, then batches of cells."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.wording.sentences import say

# A batch has `row` and cell columns. Where lines had to be split one by one, it has these as well:
DAMAGE = "damage"  # why the record cannot be read; null if it can
RAW = "raw"  # the damaged record's text
SURPLUS = "surplus"  # its only fault is spare cells after the last column
# A reader may give only the wanted columns. So that a title or a header shows, it then adds to unusual rows:
LINE = "line"  # all the filled cells, joined
CELL_MARK = "\x1f"
ID = "[A-Za-z0-9/_.-]*[0-9]{3}[A-Za-z0-9/_.-]*"  # no title or total starts with such a cell
RECORD_NUMBER = "(record)"  # ends the name of the column that ties the objects inside a JSON record to it
# Ends a number that the file stores as a number, so that 2.125 is never taken for 2,125.
TYPED_NUMBER = "e0"


def cell_column(position: int) -> str:
    return f"c{position}"


class Row(NamedTuple):
    number: int
    cells: list[str]
    lines: int = 1


@dataclass(frozen=True)
class Scan:
    """What a reader is told: where the records start, how wide they are, and which cells are wanted."""

    first_row: int
    width: int
    named_width: int  # up to the last column that has a name
    wanted: tuple[int, ...]
    numeric: frozenset[int] = frozenset()
    watched: frozenset[int] = frozenset()  # wanted only to see if designators turn up further down
    quoted: bool = True
    open_ended: bool = False  # with no header, nothing says that a longer row is wrong
    record_type: str | None = None
    key: int | None = None  # the designator's column, or another that tells a record from a header
    usual_key: str = ""  # a pattern that it fits in an ordinary record
    next_to_key: int | None = None  # a designator there has shifted, since that column holds none
    is_rectangular: bool = False  # rows have all their cells, so a short line is a piece of one

    @property
    def parsed(self) -> list[int]:
        """The wanted columns, and the one that shows a shift."""
        return sorted({*self.wanted, self.next_to_key} if self.next_to_key else self.wanted)


def unusual_rows(rows: pl.DataFrame, scan: Scan) -> pl.Series:
    """The places of the rows that may be no records."""
    if scan.key is None:
        return pl.Series(dtype=pl.UInt32)
    is_usual = rows[cell_column(scan.key)].str.contains(scan.usual_key).fill_null(False)
    places = (~is_usual).arg_true()
    second = next((position for position in scan.wanted if position and position not in scan.watched), None)
    if places.is_empty() or second is None or 0 not in scan.wanted:
        return places
    # Most are records with a faulty designator, and start with an id.
    starts_with_id = pl.col(cell_column(0)).str.contains(f"^{ID}$")
    has_second_cell = pl.col(cell_column(second)).str.strip_chars() != ""
    is_record = (starts_with_id & has_second_cell).fill_null(False)
    if scan.next_to_key is not None:
        is_record &= ~pl.col(cell_column(scan.next_to_key)).str.contains(scan.usual_key).fill_null(False)
    cells = rows[list(set(is_record.meta.root_names()))].gather(places)
    return places.filter(~cells.select(is_record).to_series())


def joined_cells() -> pl.Expr:
    """A row's `line`, from all of its cells."""
    cells = pl.col("^c[0-9]+$").str.strip_chars()
    return pl.concat_str(pl.when(cells != "").then(cells), separator=CELL_MARK, ignore_nulls=True).alias(LINE)


def with_lines(rows: pl.DataFrame, at: pl.Series, lines: pl.Series) -> pl.DataFrame:
    """Add `line`: these lines at these places, and null elsewhere."""
    if at.is_empty():
        return rows.with_columns(pl.lit(None, pl.String).alias(LINE))
    places = pl.repeat(None, rows.height, dtype=pl.UInt32, eager=True)
    return rows.hstack([lines.gather(places.scatter(at, pl.int_range(len(at), eager=True))).alias(LINE)])


def as_damaged(rows: pl.DataFrame, texts: pl.Series, cause: str) -> pl.DataFrame:
    """Mark each row that has one of these texts, which then stands for it."""
    if not texts.count():
        return rows
    marks = {DAMAGE: pl.when(texts.is_not_null()).then(pl.lit(cause)), RAW: pl.lit(texts.str.head(1000))}
    return rows.with_columns(
        (pl.coalesce(name, mark) if name in rows.columns else mark).alias(name)
        for name, mark in marks.items()
    )


def with_sizes_checked(rows: pl.DataFrame) -> pl.DataFrame:
    """Mark each row that has a cell past the limit as damaged."""
    long_cells = []
    for cells in rows.select(pl.col(pl.String)):
        is_long = cells.str.len_bytes() > limits.RECORD_BYTES
        if is_long.any():
            long_cells.append(pl.when(is_long).then(cells.name))
    if not long_cells:
        return rows
    return as_damaged(rows, rows.select(pl.coalesce(long_cells)).to_series(), limits.too_long())


class ForeignKey(NamedTuple):
    columns: tuple[str, ...]
    table: str
    targets: tuple[str, ...]
    is_unique: bool = False  # it is declared so, which makes the two tables one to one


class Page(NamedTuple):
    """A part of a web service's reply. Other files may have the rest."""

    array: str  # the path to its records
    given: int
    total: int | None = None


class Doubt(NamedTuple):
    """Something about an input as a whole that a person should look at."""

    kind: str
    subject: str  # the same from one run to the next
    text: str
    page: Page | None = None


class Table(ABC):
    """A sheet, a database's table, or a text file read with one separator."""

    file: str
    format: str
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    fraction_read: float = 0.0
    first_row: int = 1
    has_grid: bool = False  # its cells have names such as B2
    is_hidden: bool = False
    hidden_rows: Sequence[int] = ()
    needs_named_header: bool = False  # any text could be read this way, so only names bear it out

    has_only_records: bool = False  # a program wrote it, so it has no titles or totals
    is_typed: bool = False  # its numbers are stored as numbers
    text_positions: Collection[int] = ()  # of the columns that it declares to be text
    is_related_only: bool = False  # a profile says that another table holds the emissions
    primary_key: tuple[str, ...] = ()  # the names of its columns, if one is declared
    foreign_keys: Sequence[ForeignKey] = ()
    doubts: Sequence[Doubt] = ()
    struck_rows: Collection[int] = ()  # with a cell that is wholly struck through, as far as it has been read
    database: str = ""  # where a dump holds several
    schema: str = ""
    other_names: tuple[str, ...] = ()  # those of its partitions

    @property
    def home(self) -> str:
        """Its schema, workbook or folder, as a path."""
        if self.sheet is None and not self.has_only_records:
            return self.file.rpartition("/")[0]
        return "/".join(filter(None, (self.file, self.database, self.schema)))

    @property
    def short_label(self) -> str:
        return self.sheet or self.file.replace("\\", "/").rpartition("/")[2]

    @property
    def names(self) -> tuple[str, ...]:
        """What a user may call it. The last is the barest."""
        if self.sheet is not None:
            return *self.other_names, self.sheet.strip()
        return self.file, self.short_label, self.short_label.partition(".")[0]

    def may_hold_numbers(self, position: int) -> bool:
        """Whether `2.0` in this column may be the number 2, and not a text of its own."""
        return self.is_typed and position not in self.text_positions

    def is_called(self, name: str) -> bool:
        return name.strip().casefold() in map(str.casefold, self.names)

    @property
    def label(self) -> str:
        return (
            self.file
            if self.sheet is None
            else say("{file}, sheet '{sheet}'", file=self.file, sheet=self.sheet)
        )

    @cached_property
    def head(self) -> list[Row]:
        return self.rows_from(self.first_row)

    @abstractmethod
    def rows_from(self, first: int) -> list[Row]:
        """The first rows that are not blank, from this one on."""

    @abstractmethod
    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        """Every row from the scan's first on, in order; each call starts afresh.

        A batch has at least the wanted columns, and either all the others or `line`.
        """

    def merged_tops(self, position: int) -> dict[int, int]:
        """For each row whose cell in this column is merged with one above, the row that holds the value."""
        return {}

    def notes(self) -> list[str]:
        """What the last reading met that the user should know."""
        return []

    def other_readings(self) -> Sequence["Table"]:
        """The same bytes read in other ways, to try as well."""
        return ()


class Skipped(NamedTuple):
    """A part of an input that holds no table, and why."""

    label: str
    reason: str
    is_empty_register: bool = False
    remedy: str = ""
    is_damaged: bool = False  # and seems to have been a table


def with_typed_mark(number: pl.Expr) -> pl.Expr:
    """Mark a number that was stored as one: `2.125` becomes `2.125e0`."""
    is_plain_decimal = number.str.contains(".", literal=True) & ~number.str.contains("e", literal=True)
    return pl.when(is_plain_decimal).then(number + TYPED_NUMBER).otherwise(number)


def without_typed_mark(text: pl.Expr) -> pl.Expr:
    return text.str.replace(rf"^(-?[0-9]+\.[0-9]+){TYPED_NUMBER}($| )", "${1}${2}")


def number_text(number: pl.Expr) -> pl.Expr:
    """A float as the shortest text that keeps its value; a whole one with all its digits."""
    is_whole = (number == number.floor()) & (number.abs() < 1e18)
    whole = number.cast(pl.Int64, strict=False).cast(pl.String)
    return pl.when(is_whole).then(whole).otherwise(number.cast(pl.String))


def python_number_text(number: float) -> str:
    """`number_text`, for one number."""
    return str(int(number)) if number.is_integer() and abs(number) < 1e18 else repr(number)
