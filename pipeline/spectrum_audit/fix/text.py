"""Correcting a text file so that every other byte stays as it was."""

import codecs
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

from spectrum_audit.fix.corrections import Correction, Edit, Outcome, edited, edits, follows_above, layout_at
from spectrum_audit.ingest.text.delimited import ONE_COLUMN
from spectrum_audit.ingest.text.encoding import STRAY_BYTES
from spectrum_audit.ingest.text.splitting import Dialect
from spectrum_audit.results.result import Input
from spectrum_audit.wording.sentences import say
from spectrum_schemas.vocabulary import is_ditto_mark

_MOST_LINES = 500  # of one record


def _physical_lines(lines: Iterable[str]) -> Iterator[str]:
    """As the reader counts them: CR CR LF is one line end."""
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


class TextFixer:
    def __init__(self, sections: Sequence[Input]) -> None:
        item, self._sections = sections[0], sections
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

            for row, of_row in groupby(corrections, key=lambda correction: correction.row):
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
        by_position = defaultdict(list)
        for correction in corrections:
            by_position[correction.position].append(correction)
        for count in range(1, _MOST_LINES + 1):
            if len(ahead) < count:
                if (line := next(lines, None)) is None:
                    break
                ahead.append(line)
            carried = "".join(ahead[index] for index in range(count))
            record = self._decoded(carried).rstrip("\r\n\x1a")
            if (located := self._locate(record, by_position)) is not None:
                changes, outcomes = located
                for _ in range(count):
                    ahead.popleft()
                fixed = self._spliced(carried, record, changes)
                ahead.extendleft([""] * (count - 1) + [fixed])  # the count of lines stays the same
                return outcomes
        return [
            Outcome(*c[:3], c.old or "", c.new, say("it could not be located in the file's bytes"))
            for c in corrections
        ]

    def _decoded(self, carried: str) -> str:
        return (
            carried if self._is_wide else carried.encode("latin-1").decode(self._encoding, "surrogateescape")
        )

    def _locate(
        self, record: str, by_position: dict[int, list[Correction]]
    ) -> tuple[list[Edit], list[Outcome]] | None:
        """The edits within a record, if it is complete enough to hold every correction."""
        mark = int(record.startswith("\ufeff"))
        row = next(iter(by_position.values()))[0].row
        cells = self._dialect.split(record[mark:], layout_at(self._sections, None, row).scan.width)
        changes, outcomes = [], []
        for position, corrections in sorted(by_position.items()):
            if position >= len(cells):
                return None
            cell = cells[position]
            start = record.find(cell.text, mark + cell.start, mark + cell.end)
            if not cell.text and cell.end > cell.start:  # between the quotes
                start = record.index('"', start) + 1
            is_quoted = cell.end - cell.start > len(cell.text)
            if any(
                '"' in c.new or "\n" in c.new or (self._dialect.delimiter in c.new and not is_quoted)
                for c in corrections
            ):
                why = say("the new value holds a separator or a quote")
                outcomes.append(Outcome(*corrections[0][:3], cell.text, corrections[0].new, why))
                continue
            if is_ditto_mark(cell.text):
                outcomes.append(Outcome(*corrections[0][:3], cell.text, corrections[0].new, follows_above()))
                continue
            # As the reader saw it: each stray byte is one character either way.
            text = "".join(
                bytes([ord(c) - 0xDC00]).decode("ascii", STRAY_BYTES) if "\udc80" <= c <= "\udcff" else c
                for c in cell.text
            )
            found = edits(text, corrections)
            if start < 0 or len(found) < sum(correction.old is not None for correction in corrections):
                return None
            changes += [Edit(start + edit.start, start + edit.end, edit.new) for edit in found]
            outcomes += [Outcome(*corrections[0][:3], text, edited(text, found))] if found else []
        return changes, outcomes

    def _spliced(self, carried: str, record: str, changes: list[Edit]) -> str:
        def offset(index: int) -> int:
            return (
                index
                if self._is_wide
                else len(codecs.encode(record[:index], self._encoding, "surrogateescape"))
            )

        def carry(text: str) -> str:
            return text if self._is_wide else text.encode(self._encoding, "replace").decode("latin-1")

        return edited(carried, [Edit(offset(start), offset(end), carry(new)) for start, end, new in changes])
