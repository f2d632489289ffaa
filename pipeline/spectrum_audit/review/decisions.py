"""The decisions that a reviewer has entered in the Findings sheet of report.xlsx."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.inputs import open_input
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.ingest.table import ReadPlan, Row, Table, cell_column
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import in_every_language, say, translatable

ACCEPT, WAIVE = "accept", "waive"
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
}
_WORDS = {ACCEPT: translatable("accept"), WAIVE: translatable("waive")}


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

    def left(self, why: str) -> str:
        about = " ".join(filter(None, (self.licence_id, self.rule, self.fingerprint)))
        return say(
            "Left alone, row {line} of the reviewed workbook ({finding}): {cause}.",
            line=self.line,
            finding=about,
            cause=why,
        )


def read_decisions(path: Path, scratch: Path) -> list[Reviewed]:
    """Columns are found by their headings, in any language, so they may have been moved."""
    names = {
        text.casefold(): name for name, heading in HEADINGS.items() for text in in_every_language(heading)
    }
    with ExitStack() as stack:
        for table in Opener(Settings(), scratch, stack).tables(open_input(str(path), scratch)):
            for row in table.head[:20] if isinstance(table, Table) else ():
                places = {
                    names[text]: at
                    for at, cell in reversed(list(enumerate(row.cells)))
                    if (text := cell.strip().casefold()) in names
                }
                if isinstance(table, Table) and {"fingerprint", "decision"} <= places.keys():
                    return list(_rows(table, row, places))
    raise AuditError(
        say(
            "{path} has no sheet with the columns Fingerprint and Decision. "
            "Give the report.xlsx that was reviewed.",
            path=path,
        )
    )


def _rows(table: Table, header: Row, places: Mapping[str, int]) -> Iterator[Reviewed]:
    words = {text.casefold(): word for word, shown in _WORDS.items() for text in in_every_language(shown)}
    width = len(header.cells)
    cells = [
        pl.col(cell_column(places[name])).str.strip_chars().fill_null("").alias(name)
        if name in places
        else pl.lit("").alias(name)
        for name in HEADINGS
    ]
    for frame in table.batches(
        ReadPlan(header.number + header.lines, width, width, tuple(sorted(places.values())))
    ):
        for values in frame.select(pl.col("row").alias("line"), *cells).iter_rows():
            row = Reviewed(*values)
            yield row._replace(decision=words.get(row.decision.casefold(), row.decision))
