"""Blocks of delimited text to frames. polars parses all that is regular; the rest is split line by line."""

from itertools import accumulate
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import (
    DAMAGE,
    RAW,
    SURPLUS,
    Scan,
    cell_column,
    joined_cells,
    unusual_rows,
    with_lines,
)
from spectrum_audit.ingest.text.blocks import may_have_long_line
from spectrum_audit.ingest.text.broken import unfinished_lines, without_broken_records
from spectrum_audit.ingest.text.counting import END_MARK, count_in, quotes_enclose_cells, with_end_marks
from spectrum_audit.ingest.text.grouping import group_lines
from spectrum_audit.ingest.text.irregular import NUL_RUN, split_record
from spectrum_audit.ingest.text.lines import as_block, guard_start, lines_of
from spectrum_audit.ingest.text.splitting import COINCIDENCE_WIDTH, Dialect
from spectrum_schemas.designator import RESEMBLANCE

_TEXT = pl.col("text")


class Attempt(NamedTuple):
    block: bytes
    rows: pl.DataFrame | None = None  # if each of its lines is certain to be exactly one
    stray_quote_lines: int = 0


def _last_line_starts(block: bytes) -> list[int]:
    """Where each of a block's last lines starts, as far back as one record may reach."""
    tail = block[-limits.RECORD_BYTES :]
    lines = tail.split(b"\n")[:-1]
    if len(tail) < len(block):
        lines = lines[1:]  # the first is only the end of a line
    lengths = [len(line) + 1 for line in lines]
    return list(accumulate(lengths, initial=len(block) - sum(lengths)))[:-1]


class BlockParser:
    """Parses a file's blocks in order, counting lines as it goes."""

    def __init__(self, dialect: Dialect, scan: Scan) -> None:
        self._dialect = dialect
        self._scan = scan
        self._schema = {cell_column(position): pl.String for position in range(scan.width)}
        self._next_row = scan.first_row
        self._held = b""
        self.stray_quote_lines = 0
        self.other_record_lines = 0

    def attempt(self, block: bytes) -> Attempt:
        """Try to parse a block the quick way. This changes nothing, so any thread may do it for any block."""
        if not block.endswith(b"\n") or b"\0" in block or may_have_long_line(block):
            return Attempt(block)
        is_wide = 2 * len(self._scan.wanted) < self._scan.width
        if is_wide and (rows := self._parse_wanted(block)) is not None:
            return Attempt(block, rows)
        return self._parse_regular(block)

    def parse(self, attempt: Attempt) -> pl.DataFrame:
        block, frame, strays = self.attempt(self._held + attempt.block) if self._held else attempt
        self._held = b""
        if frame is None or not self._is_of_record_type(frame):
            return self._parse_irregular(block, is_last=not block.endswith(b"\n"))
        self.stray_quote_lines += strays
        first = self._next_row
        self._next_row = self._next_row + frame.height
        return frame.hstack([pl.int_range(first, self._next_row, eager=True).alias("row")])

    def _is_of_record_type(self, frame: pl.DataFrame) -> bool:
        return not (kind := self._scan.record_type) or frame.to_series().eq_missing(kind).all()

    def finish(self) -> pl.DataFrame | None:
        """What was held back for a closing quote that never came."""
        return self._parse_irregular(self._held, is_last=True) if self._held else None

    def _read_csv(self, block: bytes, *, has_quotes: bool, columns: list[int] | None = None) -> pl.DataFrame:
        block, added = guard_start(block)
        # Given `columns`, polars drops surplus cells in silence. So each line must have an end mark.
        return pl.read_csv(
            block,
            has_header=False,
            schema=self._schema | ({cell_column(self._scan.width): pl.String} if columns else {}),
            columns=columns,
            separator=self._dialect.delimiter,
            quote_char='"' if has_quotes else None,  # looking for quotes costs an eighth more
            missing_columns="insert",
        ).slice(added)

    def _parse_regular(self, block: bytes) -> Attempt:
        text = block
        strays = 0
        if has_quotes := self._dialect.quoted and b'"' in block:
            if (mended := self._without_stray_endings(block)) is None:
                return Attempt(block)
            text, strays = mended
            has_quotes = b'"' in text
        try:
            frame = self._read_csv(text, has_quotes=has_quotes)
        except pl.exceptions.PolarsError:
            return Attempt(block)
        return Attempt(block) if self._may_hold_broken_record(frame, text) else Attempt(block, frame, strays)

    def _parse_wanted(self, block: bytes) -> pl.DataFrame | None:
        """Parse only the wanted columns, if each line has exactly the right number of cells."""
        scan = self._scan
        delimiter = self._dialect.delimiter
        has_quotes = self._dialect.quoted and b'"' in block
        if has_quotes and not quotes_enclose_cells(block, delimiter):
            return None
        columns = sorted({0, *scan.parsed, scan.width})
        try:
            frame = self._read_csv(with_end_marks(block, delimiter), has_quotes=has_quotes, columns=columns)
        except pl.exceptions.PolarsError:
            return None
        marks = frame.drop_in_place(cell_column(scan.width))
        if not marks.eq_missing(END_MARK).all() or len(marks) != count_in(block, "\n"):
            return None
        lines = pl.Series(dtype=pl.String)
        if len(odd := unusual_rows(frame, scan)):
            whole = self._read_csv(as_block(lines_of(block)["text"].gather(odd)), has_quotes=has_quotes)
            lines = whole.select(joined_cells()).to_series()
        return with_lines(frame, odd, lines)

    def _without_stray_endings(self, block: bytes) -> tuple[bytes, int] | None:
        """The block, if its quotes are sound but for one that ends a line; and how many lines had one.

        Some exports end every line so.
        """
        lines = lines_of(block)["text"]
        dialect = self._dialect
        width = self._scan.width
        strict = f"^{dialect.record_pattern(multiline=False)}"
        at = lines.str.contains('"', literal=True).arg_true()
        at = at.filter(~(lines if len(at) == len(lines) else lines.gather(at)).str.contains(f"{strict}$"))
        if at.is_empty():
            return block, 0
        odd = lines.gather(at)
        if not odd.str.contains(f'{strict}"$').all():
            return None
        # A quote alone in the last cell could instead open one that spans lines.
        may_open = odd.str.contains(f'(?:^|{dialect.separator}) *"$').any()
        if may_open and not (
            width >= COINCIDENCE_WIDTH
            and (odd.str.count_matches(dialect.delimiter, literal=True) >= width - 1).all()
        ):
            return None
        return as_block(lines.scatter(at, odd.str.strip_suffix('"'))), len(at)

    def _may_hold_broken_record(self, frame: pl.DataFrame, block: bytes) -> bool:
        """Whether a row with neither designator nor last cell is wrapped, or stands beside a short one."""
        scan = self._scan
        last = frame.to_series(-1)
        if scan.key is None or scan.width < 2 or not last.has_nulls():
            return False
        separator = self._dialect.delimiter
        if b'"' not in block and count_in(block, separator) == frame.height * (scan.width - 1):
            return False
        is_short = last.is_null()
        last_line = block[block.rfind(b"\n", 0, -1) + 1 :]
        if scan.is_rectangular and last_line.count(separator.encode()) < scan.width - 1:
            return True  # the rest of it may be in the next block
        has_short_neighbour = (is_short.shift(1) | is_short.shift(-1)).fill_null(True) & scan.is_rectangular
        at = (is_short & (has_short_neighbour | frame.to_series(1).is_null())).arg_true()
        at = at.filter(~frame.to_series(scan.key).gather(at).str.contains(scan.usual_key).fill_null(False))
        if at.is_empty():
            return False
        # An empty last cell reads as one that is left out, so the lines themselves must tell.
        lines = self._dialect.with_counts(lines_of(block).gather(at))
        return bool(((lines["separators"] < scan.width - 1) & (lines["text"] != "")).any())

    def _parse_irregular(self, block: bytes, *, is_last: bool) -> pl.DataFrame:
        """Parse a block whose lines may not each be one sound record. polars still gets those that are."""
        records = self._records_in(block)
        unended_row = None if block.endswith(b"\n") else records["row"][-1]
        if not is_last:
            records = self._hold_back_unfinished(records, block)
        if self._scan.record_type:
            records = self._of_record_type(records, self._scan.record_type)
        records, broken = without_broken_records(records, self._dialect, self._scan)
        is_regular = records.select(self._is_regular(block, unended_row)).to_series()
        regular = self._parse_records(records.filter(is_regular))
        irregular = records.filter(~is_regular)["text", "row"]
        if irregular.is_empty() and broken.is_empty():
            return regular
        split = [self._split(text, row, row == unended_row) for text, row in irregular.iter_rows()]
        schema = {**self._schema, "row": pl.Int64, DAMAGE: pl.String, RAW: pl.String, SURPLUS: pl.Boolean}
        parts = [regular, pl.DataFrame(split, schema, orient="row"), broken]
        return pl.concat(parts, how="diagonal").sort("row")

    def _records_in(self, block: bytes) -> pl.DataFrame:
        """Group the block's lines into records, and count on past them."""
        records = group_lines(block, self._dialect, self._scan.width, self._next_row)
        last_line = records["row"][-1] + records["text"][-1].count("\n")
        self._next_row = last_line + 1 if block.endswith(b"\n") else last_line
        return self._dialect.with_counts(records)

    def _is_regular(self, block: bytes, unended_row: int | None) -> pl.Expr:
        """Whether polars can be trusted with a record."""
        is_regular = (
            pl.col("is_strict")
            & (pl.col("separators") < self._scan.width)
            & (_TEXT.str.len_bytes() <= limits.RECORD_BYTES)
            & pl.col("row").ne_missing(unended_row)
        )
        if b"\0" in block:
            is_regular &= ~_TEXT.str.contains("\0", literal=True)
        if self._scan.record_type:
            is_regular &= _TEXT.str.starts_with(self._scan.record_type + self._dialect.delimiter)
        return is_regular

    def _parse_records(self, records: pl.DataFrame) -> pl.DataFrame:
        text = as_block(records["text"])
        has_quotes = self._dialect.quoted and b'"' in text
        return self._read_csv(text, has_quotes=has_quotes).with_columns(records["row"])

    def _hold_back_unfinished(self, records: pl.DataFrame, block: bytes) -> pl.DataFrame:
        """Keep the last lines for the next block, if that may finish their record. Give the other records."""
        if (row := self._row_with_open_quote(records, block)) is not None:
            self._hold_last_lines(block, self._next_row - row)
            return records.filter(pl.col("row") < row)
        if count := unfinished_lines(records, self._scan):
            self._hold_last_lines(block, count)
            return records.head(-count)
        return records

    def _hold_last_lines(self, block: bytes, count: int) -> None:
        lines = block.rsplit(b"\n", count + 1)  # the last is the nothing after the final line end
        self._held = b"\n".join(lines[-count - 1 :])
        self._next_row -= count

    def _row_with_open_quote(self, records: pl.DataFrame, block: bytes) -> int | None:
        """The first row from which a quoted cell runs on to the end of the block."""
        dialect = self._dialect
        loose = records.filter(~pl.col("is_strict"))
        if not dialect.quoted or not loose["text"].str.contains(dialect.opening_pattern).any():
            return None
        starts = _last_line_starts(block)
        first_row = self._next_row - len(starts)
        for row in loose.filter(pl.col("row") >= first_row)["row"]:
            if dialect.unclosed_record.match(block, starts[row - first_row]):
                return int(row)
        return None

    def _of_record_type(self, records: pl.DataFrame, kind: str) -> pl.DataFrame:
        """Drop other record types, but not what may be the remains of a wanted record."""
        separator = self._dialect.separator
        has_type = _TEXT.str.contains(f"^[A-Z][A-Z0-9]{separator}")
        remains = _TEXT.str.contains(rf"{separator}{RESEMBLANCE}(?:{separator}|$)|{NUL_RUN}")
        is_wanted = _TEXT.str.starts_with(kind + self._dialect.delimiter)
        kept = records.filter(is_wanted | (~has_type & remains) | (_TEXT == ""))
        self.other_record_lines += records.height - kept.height
        return kept

    def _split(self, text: str, row: int, is_unended: bool) -> list[object]:
        split = split_record(text, self._dialect, self._scan, is_unended=is_unended)
        self.stray_quote_lines += split.has_stray_quote
        return [
            *split.cells,
            row,
            split.damage,
            text[:1000] if split.damage else None,
            split.has_only_surplus,
        ]
