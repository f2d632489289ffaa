"""Correcting a text file so that every other byte stays as it was."""

import codecs
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import BinaryIO

from spectrum_audit.fix.corrections import Correction, Outcome
from spectrum_audit.fix.edits import Edit, apply_edits, edits_in
from spectrum_audit.ingest.text.delimited import ONE_COLUMN
from spectrum_audit.ingest.text.encoding import STRAY_BYTES
from spectrum_audit.ingest.text.grouping import group_lines
from spectrum_audit.ingest.text.splitting import Cell, Dialect
from spectrum_audit.results.result import Input
from spectrum_audit.wording.sentences import say

_MOST_LINES = 500  # of one record
_STAND_IN = "\x1d"
_OPENS_QUOTE = re.compile(Dialect(_STAND_IN).opening_pattern)


def _physical_lines(lines: Iterable[str]) -> Iterator[str]:
    """The lines as the reader counts them: CR CR LF is one line end."""
    held = ""
    for line in lines:
        if held and line == "\r\n":
            yield held + line
            held = ""
            continue
        if held:
            yield held
        held = line if line.endswith("\r") else ""
        if not held:
            yield line
    if held:
        yield held


def _as_read(text: str) -> str:
    """A cell as the reader saw it. Each stray byte is one character either way."""
    return "".join(
        bytes([ord(c) - 0xDC00]).decode("ascii", STRAY_BYTES) if "\udc80" <= c <= "\udcff" else c
        for c in text
    )


def _start_of_text(record: str, cell: Cell, mark: int) -> int:
    """Where a cell's text starts in its record, after a byte-order `mark` of that length; -1 if nowhere."""
    if cell.start < 0:
        return -1
    start = record.find(cell.text, mark + cell.start, mark + cell.end)
    is_empty_in_quotes = not cell.text and cell.end > cell.start
    return record.index('"', start) + 1 if is_empty_in_quotes else start


class TextFixer:
    """Copies a text file line by line, and edits the records that have corrections."""

    def __init__(self, sections: Sequence[Input]) -> None:
        item = sections[0]
        assert item.layout
        assert item.encoding
        self._dialect = Dialect(item.delimiter or ONE_COLUMN, item.layout.scan.quoted)
        self._encoding = item.encoding
        self._is_wide = item.encoding.startswith(("utf-16", "utf-32"))
        # Lines are carried in an encoding that gives back exactly the bytes that it was given.
        self._carrier = item.encoding if self._is_wide else "latin-1"

    def write(self, source: Path, corrections: Iterable[Correction], file: BinaryIO) -> list[Outcome]:
        outcomes: list[Outcome] = []
        with source.open(encoding=self._carrier, errors="surrogatepass", newline="") as original:
            lines = _physical_lines(original)
            ahead: deque[str] = deque()
            number = 1

            def emit(line: str) -> None:
                file.write(line.encode(self._carrier, "surrogatepass"))

            for row, of_row in groupby(corrections, key=lambda correction: correction.place.row):
                for _ in range(row - number):
                    emit(ahead.popleft() if ahead else next(lines))
                number = row
                outcomes += self._fix_record(ahead, lines, list(of_row))
            for remaining in (ahead, lines):
                for line in remaining:
                    emit(line)
        return outcomes

    def _fix_record(
        self, ahead: deque[str], lines: Iterator[str], corrections: list[Correction]
    ) -> list[Outcome]:
        """Correct the record that starts at the next line, which is left in `ahead`."""
        count = self._count_lines(ahead, lines, corrections[0].source.layout.scan.width)
        carried = "".join(ahead.popleft() for _ in range(count))
        record = self._decode(carried).rstrip("\r\n\x1a")
        edits, outcomes = self._locate(record, corrections)
        placeholders = [""] * (count - 1)  # so that the count of lines stays the same
        ahead.extendleft([*placeholders, self._splice(carried, record, edits)])
        return outcomes

    def _count_lines(self, ahead: deque[str], lines: Iterator[str], width: int) -> int:
        """How many lines the next record has, as the reader groups them. They are all left in `ahead`."""
        if not ahead:
            ahead.append(next(lines))
        if not self._dialect.quoted or not _OPENS_QUOTE.match(self._as_grouped(ahead[0])):
            return 1
        ahead.extend(islice(lines, max(_MOST_LINES - len(ahead), 0)))
        texts = map(self._as_grouped, ahead)
        block = "\n".join([*texts, ""]).encode("utf-8", "replace")
        first: str = group_lines(block, Dialect(_STAND_IN), width, 1)["text"][0]
        return first.count("\n") + 1

    def _as_grouped(self, line: str) -> str:
        """A line as the reader groups it: with one character for a separator, and no end."""
        text = self._decode(line).removeprefix("\ufeff").rstrip("\r\n")
        return text.replace(self._dialect.delimiter, _STAND_IN)

    def _decode(self, carried: str) -> str:
        return (
            carried if self._is_wide else carried.encode("latin-1").decode(self._encoding, "surrogateescape")
        )

    def _locate(self, record: str, corrections: Sequence[Correction]) -> tuple[list[Edit], list[Outcome]]:
        """The edits within a whole record, and what becomes of each cell."""
        mark = len(record) - len(record.removeprefix("\ufeff"))
        cells = self._dialect.split(record[mark:], corrections[0].source.layout.scan.width)
        by_place = defaultdict(list)
        for correction in corrections:
            by_place[correction.place].append(correction)
        edits = []
        outcomes = []
        for place, own in sorted(by_place.items()):
            cell = cells[place.position] if place.position < len(cells) else Cell("", -1, -1)
            text = _as_read(cell.text)
            found = edits_in(text, own)
            start = _start_of_text(record, cell, mark)
            if start < 0 or not found:
                outcomes.append(
                    Outcome(place, text, own[0].new, say("it could not be located in the file's bytes"))
                )
            elif any(self._would_split(correction.new, cell) for correction in own):
                outcomes.append(
                    Outcome(place, text, own[0].new, say("the new value holds a separator or a quote"))
                )
            else:
                edits += [Edit(start + edit.start, start + edit.end, edit.new) for edit in found]
                outcomes.append(Outcome(place, text, apply_edits(text, found)))
        return edits, outcomes

    def _would_split(self, new: str, cell: Cell) -> bool:
        is_quoted = cell.end - cell.start > len(cell.text)
        return '"' in new or "\n" in new or (self._dialect.delimiter in new and not is_quoted)

    def _splice(self, carried: str, record: str, changes: list[Edit]) -> str:
        def offset(index: int) -> int:
            return (
                index
                if self._is_wide
                else len(codecs.encode(record[:index], self._encoding, "surrogateescape"))
            )

        def carry(text: str) -> str:
            return text if self._is_wide else text.encode(self._encoding, "replace").decode("latin-1")

        return apply_edits(
            carried, [Edit(offset(start), offset(end), carry(new)) for start, end, new in changes]
        )
