"""A reviewer's decisions and comments, on their way from the workbook that is replaced into the new one."""

import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import polars as pl

from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.errors import AuditError
from spectrum_audit.review.decisions import (
    ACCEPT,
    WAIVE,
    WORDS,
    Finding,
    Reviewed,
    reviewed_sheets,
    with_findings,
)
from spectrum_audit.wording.sentences import translated

# The comment of a workbook's zip as it is written with nothing to keep. A program that saves it drops that.
UNREVIEWED = b"Not reviewed"
_WORKBOOK_STARTS = (b"PK", b"\xd0\xcf")  # a zip, or the compound file that holds an encrypted one


class EarlierReviews:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self.unread: set[Path] = set()  # damaged, or with a password; they may hold decisions

    def of(self, paths: Iterable[Path]) -> list[Reviewed]:
        """The rows that have a decision or a comment in these workbooks, with those of identical findings."""
        rows = [row for path in paths if path.is_file() for row in self._rows(path)]
        reviewed = {row.fingerprint for row in rows if row.decision or row.comment}
        return [row for row in rows if row.fingerprint in reviewed]

    def _rows(self, path: Path) -> list[Reviewed]:
        try:
            with zipfile.ZipFile(path) as archive:
                if archive.comment == UNREVIEWED:
                    return []
            return [row for sheet in reviewed_sheets(path, self._scratch) for row in sheet]
        except (OSError, zipfile.BadZipFile, AuditError):
            with suppress(OSError), path.open("rb") as file:
                if file.read(2) in _WORKBOOK_STARTS:
                    self.unread.add(path)
            return []


def in_words(decision: str) -> str:
    return translated(WORDS[decision]) if decision in WORDS else decision


def _still_means_the_same(row: Reviewed, finding: Finding) -> bool:
    """Whether a decision can stand beside tonight's finding, which may suggest what nobody has seen."""
    if row.decision == ACCEPT and not row.suggestion:
        return not finding["suggestion"]
    return row.typed in ("", WAIVE) or is_well_formed(tidy(row.typed)) or row.is_about_cell_of(finding)


def with_decisions(rows: Sequence[Reviewed], findings: pl.DataFrame) -> tuple[pl.DataFrame, list[Reviewed]]:
    """The findings with `decision` and `comment`, and the rows that belong to none of them."""
    own = findings.with_row_index().filter(pl.col("fingerprint").is_in([row.fingerprint for row in rows]))
    placed = []
    left = []
    for row, finding in with_findings(rows, own.to_dicts()):
        if finding is None or not _still_means_the_same(row, finding):
            left.append(row)
            continue
        # What was accepted is the suggestion as it stood, which the reviewer may have edited.
        is_own = row.decision == ACCEPT and row.suggestion and row.suggestion != finding["suggestion"]
        placed.append((finding["index"], row.suggestion if is_own else in_words(row.decision), row.comment))
    kept = pl.DataFrame(
        placed, {"index": pl.UInt32, "decision": pl.String, "comment": pl.String}, orient="row"
    )
    kept = kept.with_columns(pl.col(pl.String).replace("", None))
    return findings.with_row_index().join(kept, on="index", how="left", maintain_order="left"), left
