"""Splitting one record into cells, however its quotes were written."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import polars as pl

from spectrum_schemas.designator import RESEMBLANCE

_DESIGNATOR = re.compile(rf"(?<![0-9A-Za-z]){RESEMBLANCE}(?![0-9A-Za-z])")
_MOST_LINES_COMPARED = 50
COINCIDENCE_WIDTH = 5  # lines of a wider table do not have the right number of cells by chance


class Cell(NamedTuple):
    text: str
    start: int  # where it stands in the record, quotes included
    end: int
    has_stray_quote: bool = False


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    quoted: bool = True

    @cached_property
    def separator(self) -> str:
        """The delimiter, escaped for `re` and for polars."""
        return "".join(f"\\x{ord(c):02x}" if c.isascii() else c for c in self.delimiter)

    def cell_pattern(self, *, multiline: bool) -> str:
        """A cell as RFC 4180 has it, which polars reads correctly."""
        inside = '[^"]' if multiline else r'[^"\n]'
        return rf'(?:(?:"{inside}*")+|[^"{self.separator}\n]*)'

    def record_pattern(self, *, multiline: bool) -> str:
        cell = self.cell_pattern(multiline=multiline)
        return f"{cell}(?:{self.separator}{cell})*"

    @cached_property
    def opening_pattern(self) -> str:
        """A line that ends inside a quoted cell."""
        whole = rf'(?: *{self.cell_pattern(multiline=False)}|[^"{self.separator}\n][^{self.separator}\n]*)'
        return rf'^(?:{whole}{self.separator})* *"(?:[^"]|"")*$'

    @cached_property
    def unclosed_record(self) -> re.Pattern[bytes]:
        """Whole cells, and then a quoted one that is still open where the text ends."""
        whole = rf'(?: *{self.cell_pattern(multiline=True)}|[^"{self.separator}\n][^{self.separator}\n]*)'
        return re.compile(rf'(?:{whole}{self.separator})*+ *"(?:[^"]|"")*+\Z'.encode())

    def with_counts(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Add each line's `separators` outside quotes, and whether it `is_strict` in its use of quotes."""
        text = lines["text"]
        separators = text.str.count_matches(self.delimiter, literal=True)
        is_strict = pl.repeat(True, len(text), eager=True)
        if self.quoted and len(at := text.str.contains('"', literal=True).arg_true()):
            quoted = text.gather(at)
            separators.scatter(
                at, quoted.str.replace_all('"[^"]*"', "").str.count_matches(self.delimiter, literal=True)
            )
            is_strict.scatter(at, quoted.str.contains(f"^{self.record_pattern(multiline=True)}$"))
        return lines.with_columns(separators=separators, is_strict=is_strict)

    @cached_property
    def _quoting_styles(self) -> list[re.Pattern[str]]:
        closing = rf'" *(?={self.separator}|\Z)'
        return [
            re.compile(rf' *"((?:[^"]|"")*+){closing}'),  # inner quotes doubled
            re.compile(rf' *"((?:[^"\\]|\\.)*+){closing}'),  # inner quotes after a backslash
            re.compile(rf'(?s) *"(.{{0,4096}}?){closing}'),  # inner quotes left as they are
        ]

    def texts(self, record: str) -> list[str]:
        return [cell.text for cell in self.split(record)] if '"' in record else record.split(self.delimiter)

    def split(self, record: str, width: int | None = None) -> list[Cell]:
        """The first reading that gives `width` cells; failing that, the first with no more."""
        if not self.quoted or '"' not in record:
            return list(self._cells(record, None))
        readings = []
        for style in (*self._quoting_styles, None):
            cells = list(self._cells(record, style))
            if len(cells) == width or (width is None and not any(c.has_stray_quote for c in cells)):
                return cells
            readings.append(cells)
        return next((cells for cells in readings if width is None or len(cells) < width), readings[0])

    def _cells(self, record: str, style: re.Pattern[str] | None) -> Iterator[Cell]:
        start = 0
        while start <= len(record):
            if style and (match := style.match(record, start)):
                end = match.end()
                yield Cell(match[1].replace('""', '"'), start, end)
            else:
                end = found if (found := record.find(self.delimiter, start)) >= 0 else len(record)
                text = record[start:end]
                # Elsewhere a quote that ends a cell is an inch mark, and one alone a ditto mark.
                is_odd = text.endswith('"') if end == len(record) else False
                stray = (
                    self.quoted
                    and (is_odd or (text.startswith('"') and text != '"'))
                    and not text.startswith('="')
                )
                yield Cell(text.strip('"') if stray else text, start, end, stray)
            start = end + len(self.delimiter)

    def joins_rows(self, record: str, width: int | None) -> bool:
        """Whether what reads as one record of several lines is really rows that two stray quotes joined."""
        cells = self.split(record)
        spanning = " ".join(cell.text for cell in cells if "\n" in cell.text)
        if not _DESIGNATOR.sub("", spanning).strip(" ,;/\r\n"):
            return False  # a list of designators, one a line
        lines = [self.split(line.rstrip("\r"), width) for line in record.split("\n") if line.strip()]
        if _have_designators_in_one_column(lines):
            return True
        if width is None:
            return False
        return _are_each_whole(lines, width, spanning) or _fit_only_apart(lines, cells, width)


def _have_designators_in_one_column(lines: Sequence[Sequence[Cell]]) -> bool:
    """Whether two of the lines have a designator in the same column, as rows do and a remark does not."""
    columns = [
        {index for index, cell in enumerate(line) if _DESIGNATOR.fullmatch(cell.text.strip())}
        for line in lines[:_MOST_LINES_COMPARED]
        if len(line) > 1
    ]
    return any(first & second for first, second in combinations(columns, 2))


def _are_each_whole(lines: Sequence[Sequence[Cell]], width: int, quoted_text: str) -> bool:
    """Whether each line has a row's number of cells. A narrow table needs a designator as well."""
    if width <= 1 or any(len(line) != width for line in lines):
        return False
    return width >= COINCIDENCE_WIDTH or bool(_DESIGNATOR.search(quoted_text))


def _fit_only_apart(lines: Sequence[Sequence[Cell]], joined: Sequence[Cell], width: int) -> bool:
    """Whether the lines have too many cells for one record, while the first fits and the last is whole."""
    return len(joined) > width and len(lines[0]) <= width <= len(lines[-1])
