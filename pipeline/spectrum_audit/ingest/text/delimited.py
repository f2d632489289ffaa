"""Delimited text as a table."""

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.table import Row, Scan, Skipped, Table
from spectrum_audit.ingest.text.blocks import limit_lines, line_blocks, skip_lines
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.text.fixed_width import fixed_width_readings
from spectrum_audit.ingest.text.grouping import group_lines
from spectrum_audit.ingest.text.records import BlockParser
from spectrum_audit.ingest.text.ruled import BARS, is_ruled, without_prose
from spectrum_audit.ingest.text.splitting import Dialect
from spectrum_audit.settings import Settings
from spectrum_audit.threads import results, threads
from spectrum_audit.wording.counts import listed_rows
from spectrum_audit.wording.sentences import say, say_count

_DELIMITERS = f",;\t{BARS}^~"
_STAND_IN = "\x1d"  # polars splits at one byte, so this takes the place of any longer delimiter
# For a file of one column, where commas and semicolons belong to the cells.
ONE_COLUMN = "\x1f"
_QUOTED_WITH_SPACES = re.compile(rb'"[^"\n]*"(?: "[^"\n]*")+\r?\n')  # as R writes a table
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t!-~])"?[,;\t]*\r?\n', re.IGNORECASE)


def open_text(blob: Blob, settings: Settings) -> Table | Skipped:
    names = [name for profile in settings.profiles for names in profile.columns.values() for name in names]
    decoder = Decoder(blob, settings.encoding, (name for name in names if isinstance(name, str)))
    start = _first_lines(decoder)
    if not start.strip(b" \t\r\n\0"):
        return Skipped(blob.name, say("is empty"), is_empty_register=True)
    declared = _SEPARATOR_LINE.match(start)
    chosen = settings.delimiter or (settings.profile and settings.profile.delimiter)
    if chosen or declared:
        delimiters = [chosen or (declared[1].decode() if declared else "")]
    elif _QUOTED_WITH_SPACES.match(start):
        delimiters = [" "]
    else:
        present = [delimiter for delimiter in _DELIMITERS if delimiter.encode() in start]
        delimiters = [*sorted(present, key=lambda delimiter: -start.count(delimiter.encode())), ONE_COLUMN]
    return TextTable(blob, decoder, start, delimiters)


def _first_lines(decoder: Decoder, first_row: int = 1) -> bytes:
    """Enough whole lines to find the header in, however many blank ones come first."""
    blocks = []
    filled = 0
    with closing(decoder.chunks(1 << 16)) as chunks:
        for block in skip_lines(line_blocks(chunks), first_row - 1):
            blocks.append(decoder.to_utf8(block))
            filled += len(re.findall(rb"[^\s,;|][^\n]*", block))
            if filled > limits.HEAD_ROWS or sum(map(len, blocks)) > 4 * limits.MIB:
                break
    return b"".join(blocks)


class TextTable(Table):
    format = "text"
    delimiter: str

    def __init__(self, blob: Blob, decoder: Decoder, start: bytes, delimiters: Sequence[str]) -> None:
        self.file = blob.name
        self.delimiter, *self._other_delimiters = delimiters
        self.encoding = decoder.encoding or "utf-8"
        self._blob = blob
        self._decoder = decoder
        self._start = start
        self._parser: BlockParser | None = None
        self._separator = self.delimiter if len(self.delimiter.encode()) == 1 else _STAND_IN
        self._outside: list[int] = []  # the rows around a ruled table

    def _with_stand_in(self, block: bytes) -> bytes:
        return (
            block
            if self._separator == self.delimiter
            else block.replace(self.delimiter.encode(), _STAND_IN.encode())
        )

    def other_readings(self) -> Sequence[Table]:
        others = [TextTable(self._blob, self._decoder, self._start, [d]) for d in self._other_delimiters]
        if ONE_COLUMN not in (self.delimiter, *self._other_delimiters):
            return others
        return [
            *others[:-1],
            *fixed_width_readings(self.file, self._decoder, self._start),
            *(others[-1:] or [self]),
        ]

    def rows_from(self, first: int) -> list[Row]:
        dialect = Dialect(self._separator)
        start = self._start if first == 1 else _first_lines(self._decoder, first)
        records = group_lines(self._with_stand_in(start), dialect, None, first)
        filled = records.filter(
            pl.col("text").str.contains(rf'[^\s"{dialect.separator}]'),
            pl.col("text").str.len_bytes() <= limits.RECORD_BYTES,
        )
        return [
            Row(row, dialect.texts(text), text.count("\n") + 1)
            for text, row in filled.head(limits.HEAD_ROWS).iter_rows()
        ]

    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        parser = BlockParser(Dialect(self._separator, scan.quoted), scan)
        self._parser = parser
        most_lines = max(1, min(limits.BATCH_ROWS, limits.BATCH_CELLS // scan.width))
        line_bytes = len(self._start) / (self._start.count(b"\n") + 1)
        size = min(limits.BLOCK_BYTES, int(0.8 * most_lines * line_bytes))
        blocks = map(self._with_stand_in, self._blocks(size, scan.first_row, most_lines))
        with threads(2) as pool:
            for attempt in results(pool.submit(parser.attempt, block) for block in blocks):
                yield self._restore_delimiter(parser.parse(attempt))
        if (rest := parser.finish()) is not None:
            yield self._restore_delimiter(rest)
        self.encoding = self._decoder.encoding or "utf-8"

    def _restore_delimiter(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.filter(~pl.col("row").is_in(self._outside)) if self._outside else rows
        if self._separator == self.delimiter:
            return rows
        return rows.with_columns(pl.col(pl.String).str.replace_all(_STAND_IN, self.delimiter, literal=True))

    def _blocks(self, size: int, first_row: int, most_lines: int) -> Iterator[bytes]:
        bytes_read = 0
        row = first_row
        has_rules = is_ruled(self._start, self.delimiter)
        self._outside = [earlier for earlier in self._outside if earlier < first_row]
        for block in skip_lines(line_blocks(self._decoder.chunks(size)), first_row - 1):
            bytes_read += len(block)
            self.fraction_read = min(1.0, bytes_read / self._blob.size) if self._blob.size else 0.0
            for piece in map(self._decoder.to_utf8, limit_lines(block, most_lines)):
                kept = piece
                if has_rules:
                    kept, outside = without_prose(piece, self.delimiter)
                    self._outside += (outside + row).to_list()
                    row += kept.count(b"\n")
                yield kept

    def notes(self) -> list[str]:
        notes = self._decoder.notes()
        if self._outside:
            notes.append(
                say("Passed over lines outside the ruled table: {rows}.", rows=listed_rows(self._outside, 8))
            )
        if count := self._parser and self._parser.stray_quote_lines:
            notes.append(
                say_count(
                    "A stray quote was ignored on {count} line.",
                    "A stray quote was ignored on {count} lines.",
                    count,
                )
            )
        if count := self._parser and self._parser.other_record_lines:
            notes.append(
                say_count(
                    "Passed over {count} line of other record types.",
                    "Passed over {count} lines of other record types.",
                    count,
                )
            )
        return notes
