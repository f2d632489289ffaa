"""The decisions that a reviewer has entered in the Findings sheet of report.xlsx."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import cache
from itertools import chain, repeat
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.inputs import open_input
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.ingest.table import Row, Scan, Table, cell_column, without_typed_mark
from spectrum_audit.review.assignments import ASSIGNMENT_COLUMNS, Assignment, Named, places_of
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import in_every_language, labelled, say, translatable

ACCEPT = "accept"
WAIVE = "waive"
HEADINGS = {
    "fingerprint": translatable("Fingerprint"),
    "decision": translatable("Decision"),
    "comment": translatable("Comment"),
    "suggestion": translatable("Suggestion"),
    "row": translatable("Row"),
    "sheet": translatable("Sheet"),
    "file": translatable("File"),
    "licence_id": translatable("Licence"),
    "rule": translatable("Rule"),
    "value": translatable("Value"),
    "frequency_hz": translatable("Frequency (Hz)"),
    "assignment_id": translatable("Assignment"),
    "column": translatable("Column"),
}
WORDS = {ACCEPT: translatable("accept"), WAIVE: translatable("waive")}
_REPLIES = {ACCEPT: translatable("Agreed"), WAIVE: translatable("Right as recorded")}  # that a letter offers


Finding = dict[str, Any]


class Reviewed(NamedTuple):
    """A row of the sheet. `decision` is `accept`, `waive`, whatever else was typed, or empty."""

    line: int
    fingerprint: str
    decision: str
    comment: str
    suggestion: str
    row: str
    sheet: str
    file: str
    licence_id: str
    rule: str
    value: str
    frequency_hz: str
    assignment_id: str
    column: str
    is_number: bool = False  # the figure in it is stored as a number, so its point is a decimal point
    workbook: str = ""  # which one it is in, where there are several
    is_earlier: bool = False  # it waits in the sheet Earlier decisions, as its finding was gone

    @property
    def typed(self) -> str:
        """What it puts forward: the suggestion if that is accepted, or else the decision itself."""
        return self.suggestion if self.decision == ACCEPT else self.decision

    @property
    def assignment(self) -> Assignment:
        """As far as the workbook gives it; one from before 1.3 does not."""
        hertz = self.frequency_hz
        is_number = re.fullmatch(r"[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?", hertz)
        return Assignment(self.assignment_id or None, float(hertz) if is_number else None)

    @property
    def named(self) -> Named:
        return self.fingerprint, self.assignment

    def is_about_cell_of(self, finding: Finding) -> bool:
        """Whether it showed the cell that the finding now blames. A later release may blame another."""
        return self.column in ("", finding["column"])

    def left(self, why: str) -> str:
        """The line that says why its decision was not carried out."""
        about = " ".join(filter(None, (self.licence_id, self.rule, self.fingerprint)))
        line = say(
            "Left alone, row {line} of the reviewed workbook ({finding}): {cause}.",
            line=self.line,
            finding=about,
            cause=why,
        )
        return labelled(self.workbook, line) if self.workbook else line


def read_decisions(paths: Sequence[Path], scratch: Path) -> list[list[Reviewed]]:
    """The rows of each of these reviewed workbooks."""
    if len(paths) == 1:
        return [_read_workbook(paths[0], scratch)]
    return [[row._replace(workbook=str(path)) for row in _read_workbook(path, scratch)] for path in paths]


def _read_workbook(path: Path, scratch: Path) -> list[Reviewed]:
    """The findings, and the earlier decisions: a check of the corrected copy moves those it has met there."""
    if sheets := reviewed_sheets(path, scratch):
        current, *others = sheets
        listed = {row.named for row in current}
        earlier = [row._replace(is_earlier=True) for row in chain(*others) if row.named not in listed]
        return [*current, *earlier]
    raise AuditError(
        say(
            "{path} has no sheet with the columns Fingerprint and Decision. "
            "Give the report.xlsx that was reviewed.",
            path=path,
        )
    )


def reviewed_sheets(path: Path, scratch: Path) -> list[list[Reviewed]]:
    """The rows of each sheet that has decisions. Columns are found by their headings, in any language."""
    names = {
        text.casefold(): name for name, heading in HEADINGS.items() for text in in_every_language(heading)
    }
    sheets = []
    with ExitStack() as stack:
        for table in Opener(Settings(), scratch, stack).tables(open_input(str(path), scratch)):
            for row in table.head[:20] if isinstance(table, Table) else ():
                cells = reversed(list(enumerate(row.cells)))
                places = {names[text]: at for at, cell in cells if (text := cell.strip().casefold()) in names}
                if isinstance(table, Table) and {"fingerprint", "decision"} <= places.keys():
                    sheets.append(list(_rows(table, row, places)))
                    break
    return sheets


def with_findings(
    rows: Sequence[Reviewed], findings: Sequence[Finding]
) -> Iterator[tuple[Reviewed, Finding | None]]:
    """Each row that has a decision or a comment, with its finding if that is still there and can be told."""
    places = places_of((row.named for row in rows), list(map(named, findings)))
    alike = defaultdict(list)
    for row in rows:
        alike[row.named].append(row)
    by_findings: dict[tuple[int, ...], list[Reviewed]] = defaultdict(list)
    for name, twins in alike.items():
        by_findings[places[name]] += twins
    for own, twins in by_findings.items():
        pairs = _pair_by_place(twins, [findings[at] for at in own])
        yield from ((row, finding) for row, finding in pairs if row.decision or row.comment)


def named(finding: Finding) -> Named:
    return finding["fingerprint"], Assignment(*(finding[name] for name in ASSIGNMENT_COLUMNS))


def _pair_by_place(
    rows: Sequence[Reviewed], findings: Sequence[Finding]
) -> Iterable[tuple[Reviewed, Finding | None]]:
    """Pair rows with findings that only their places tell apart. They may have been decided differently."""
    places = defaultdict(list)
    for finding in findings:
        places[finding["sheet"] or "", str(finding["row"])].append(finding)
    in_place = [(row, here.pop(0) if (here := places[row.sheet, row.row]) else None) for row in rows]
    if all(found for _, found in in_place):
        return in_place
    if len({(row.decision, row.suggestion) for row in rows}) == 1 and len(findings) <= len(rows):
        return zip(rows, chain(findings, repeat(None)), strict=False)
    # Once some have moved, nothing says which is which.
    return [(row, None) for row in rows]


def _rows(table: Table, header: Row, places: Mapping[str, int]) -> Iterator[Reviewed]:
    width = len(header.cells)
    figures = frozenset(places[name] for name in ("decision", "suggestion") if name in places)
    scan = Scan(header.number + header.lines, width, width, tuple(sorted(places.values())), figures)
    stored = {
        name: pl.col(cell_column(places[name])).str.strip_chars().fill_null("")
        if name in places
        else pl.lit("")
        for name in HEADINGS
    }
    texts = stored | {name: without_typed_mark(stored[name]) for name in ("decision", "suggestion")}
    is_figure = stored["decision"].str.contains(r"^-?[0-9]")
    typed = pl.when(is_figure).then(stored["decision"]).otherwise(stored["suggestion"])
    for frame in table.batches(scan):
        rows = frame.select(line="row", **texts, is_number=typed != without_typed_mark(typed))
        yield from (_with_decision_read(Reviewed(*values)) for values in rows.iter_rows())


def _with_decision_read(row: Reviewed) -> Reviewed:
    """A row with `accept` or `waive` for any word that means it. A licensee's reply is a reason as well."""
    word = unicodedata.normalize("NFKC", row.decision).casefold().rstrip(".。")
    if word in _spellings(_REPLIES[WAIVE]):
        return row._replace(decision=WAIVE, comment=row.comment or row.decision)
    for decision in (ACCEPT, WAIVE):
        if word in _spellings(WORDS[decision]) | _spellings(_REPLIES[decision]):
            return row._replace(decision=decision)
    return row


@cache
def _spellings(word: str) -> frozenset[str]:
    return frozenset(text.casefold() for text in in_every_language(word))
