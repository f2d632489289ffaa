"""Text whose columns are lined up with spaces, as a database client prints them."""

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import islice, pairwise

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import Row, Scan, Table, cell_column
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.text.lines import numbered_lines
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import RESEMBLANCE

# A character that takes two places is followed by this mark while the line is cut up.
_WIDE = "([\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\uffe0-\uffe6])"
_SECOND_HALF = "\x1e"
_DATA = re.compile(rf"(?:^|\s){RESEMBLANCE}(?:$|\s)")


def fixed_width_readings(name: str, decoder: Decoder, start: bytes) -> Iterator[Table]:
    """The ways to read a file as fixed columns: by characters, or as a terminal shows them."""
    lines = start.decode("utf-8", "replace").split("\n", 2 * limits.HEAD_ROWS)[:-1]
    first = next((at for at, line in enumerate(lines) if _DATA.search(line)), 0)
    header = next((line for line in reversed(lines[:first]) if re.search(r"\w +\S", line)), None)
    if header is None or len(header) > limits.COLUMNS:
        return
    sample = [line.rstrip()[: limits.COLUMNS] for line in (header, *filter(_DATA.search, lines))]
    readings = [(_starts(sample), False)]
    if re.search(_WIDE, "".join(sample)):
        readings.append((_starts([re.sub(_WIDE, rf"\1{_SECOND_HALF}", line) for line in sample]), True))
    starts, counts_width = max(readings, key=lambda reading: len(reading[0]))
    if len(starts) > 1:
        yield FixedWidthTable(name, decoder, starts, counts_width)


def _starts(lines: Sequence[str]) -> list[int]:
    """Where each column starts: after places that are blank in every line, and under a name of its own."""
    header = lines[0]
    width = max(map(len, lines))
    used = "".join(
        " " if set(place) == {" "} else "x"
        for place in zip(*(line.ljust(width) for line in lines), strict=True)
    )
    starts = []
    for span in re.finditer("x+", used):
        is_named = header[span.start() : span.end()].strip()
        has_values = any(line[span.start() : span.end()].strip() for line in lines[1:])
        is_apart = used[max(span.start() - 2, 0) : span.start()] != "x "
        if is_named and (has_values or is_apart):
            starts.append(span.start())
    return [0, *starts[1:]]


class FixedWidthTable(Table):
    format = "fixed-width"
    needs_named_header = True

    def __init__(self, name: str, decoder: Decoder, starts: Sequence[int], counts_width: bool) -> None:
        self.file = name
        self.encoding = decoder.encoding or "utf-8"
        self._decoder = decoder
        self._starts = starts
        self._counts_width = counts_width

    def _frames(self, first_row: int, size: int, *, keeps_prose: bool) -> Generator[pl.DataFrame, None, None]:
        line = pl.col("text")
        # A value that reaches back over its column's start, as a long number does, is kept whole.
        cuts = [
            pl.when(line.str.slice(at, 1).str.contains("[^ ]"))
            .then(line.str.head(at).str.replace("[^ ]+$", "").str.len_chars())
            .otherwise(at)
            for at in self._starts[1:]
        ]
        bounds = pairwise([pl.lit(0), *cuts, line.str.len_chars()])
        cells = [line.str.slice(start, (end.cast(pl.Int64) - start).clip(0)) for start, end in bounds]
        if keeps_prose:  # a line such as "(2 rows affected)" takes no notice of the columns
            is_prose = ~line.str.strip_chars().str.contains(f"  |{RESEMBLANCE}") & ~line.str.starts_with("  ")
            cells = [
                pl.when(is_prose).then(None if at else line).otherwise(cell) for at, cell in enumerate(cells)
            ]
        texts = [cell.str.replace_all(_SECOND_HALF, "", literal=True).str.strip_chars() for cell in cells]
        for numbered in numbered_lines(self._decoder, size, first_row):
            lines = (
                numbered.with_columns(line.str.replace_all(_WIDE, "${1}" + _SECOND_HALF))
                if self._counts_width
                else numbered
            )
            yield lines.select(*(text.alias(cell_column(at)) for at, text in enumerate(texts)), "row")

    def rows_from(self, first: int) -> list[Row]:
        with closing(self._frames(first, 1 << 16, keeps_prose=False)) as frames:
            rows = (Row(row, cells) for frame in frames for *cells, row in frame.iter_rows() if any(cells))
            return list(islice(rows, limits.HEAD_ROWS))

    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        return self._frames(scan.first_row, limits.BLOCK_BYTES, keeps_prose=True)

    def notes(self) -> list[str]:
        return [
            say("The columns are lined up with spaces, and were read by their places."),
            *self._decoder.notes(),
        ]
