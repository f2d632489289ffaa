"""Auditing a file, and writing its corrected copy."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO

import polars as pl

from spectrum_audit.config.waivers import DEFAULT_FILE
from spectrum_audit.engine.job import Job
from spectrum_audit.errors import AuditError
from spectrum_audit.files.whole import write_whole
from spectrum_audit.fix.corrections import Outcome, corrections
from spectrum_audit.fix.reviewed import accepted
from spectrum_audit.fix.text import TextFixer
from spectrum_audit.fix.workbook import write_workbook
from spectrum_audit.ingest.inputs import STANDARD_INPUT
from spectrum_audit.ingest.sources import GZIP_MAGIC
from spectrum_audit.report.publish import check_target, joined_files
from spectrum_audit.review.decisions import read_decisions
from spectrum_audit.run import run_audit
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.printable import for_log
from spectrum_audit.wording.sentences import labelled, quoted, say, say_count

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


@dataclass
class Fixed:
    unsafe_findings: int
    outcomes: list[Outcome] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # the reviewer's decisions that were not applied

    def lines(self, target: Path) -> Iterator[str]:
        for sheet, row, position, old, new, obstacle in self.outcomes:
            if sheet is None:
                where = say("Row {row}, column {column}", row=row, column=position + 1)
            else:
                where = say("Cell {cell}", cell=f"{sheet}!{column_letters(position)}{row}")
            change = labelled(where, f"{quoted(old)} -> {quoted(new)}")
            yield for_log(
                say("{change} was not made: {cause}", change=change, cause=obstacle) if obstacle else change
            )
        yield from (for_log(say("Not kept: {loss}.", loss=loss)) for loss in self.losses)
        yield from map(for_log, self.left)
        changed = sum(outcome.obstacle is None for outcome in self.outcomes)
        yield for_log(
            say_count(
                "Wrote {path} with {count} cell corrected.",
                "Wrote {path} with {count} cells corrected.",
                changed,
                path=target,
            )
        )
        if self.unsafe_findings:
            yield say_count(
                "Left for review, with no safe correction: {count} finding. See audit run.",
                "Left for review, with no safe correction: {count} findings. See audit run.",
                self.unsafe_findings,
            )


def fix_file(
    source: Path, target: Path, settings: Settings, scratch: Path, workbook: Path | None = None
) -> Fixed:
    if str(source) == STANDARD_INPUT or (source.exists() and not source.is_file()):
        raise AuditError(
            say("audit fix needs one plain file, not a pipe or a folder. Save the register first.")
        )
    check_target(target, [str(source), *joined_files(settings), *[str(workbook)] * bool(workbook)])
    decisions = read_decisions(workbook, scratch) if workbook else []
    waivers = settings.waivers or DEFAULT_FILE  # where `audit waive` writes
    settings = replace(settings, baseline=None, waivers=waivers if Path(waivers).exists() else None)
    result = run_audit([str(source)], Job(replace(settings, keep=(), split_by=None), scratch))
    item = result.inputs[0]
    with source.open("rb") as file:
        is_packed = item.file != item.path or file.read(2) == GZIP_MAGIC
    if is_packed or item.format not in ("text", "xlsx"):
        remedy = say("Unpack it first") if is_packed else say("Save it as xlsx or CSV first")
        raise AuditError(
            say(
                "audit fix corrects text files and xlsx workbooks, and {file} is neither. {remedy}.",
                file=source,
                remedy=remedy,
            )
        )
    if (item.format == "xlsx") != (
        target.suffix.lower() in _WORKBOOK_SUFFIXES
    ) and target.suffix != source.suffix:
        raise AuditError(
            say(
                "the copy has the format of its input. Give {path} the extension {suffix}.",
                path=target,
                suffix=source.suffix,
            )
        )
    reviewed = accepted(decisions, result)
    wanted, refused = corrections(result, reviewed)
    decided = (*(finding for finding, _ in (*reviewed.designators, *reviewed.values)), *reviewed.waived)
    is_open = ~pl.col("safe").fill_null(False) & pl.col("status").ne_missing("waived")
    unsafe = sum(part.filter(is_open).height for part in result.findings.parts("safe", "status"))
    fixed = Fixed(
        unsafe - sum(not f["safe"] and f["status"] != "waived" for f in decided), left=reviewed.left
    )
    if result.waivers and (count := result.waivers["waived"]):
        fixed.left.append(
            say_count(
                "Left alone: {count} finding that {path} waives.",
                "Left alone: {count} findings that {path} waives.",
                count,
                path=waivers,
            )
        )

    def write(file: BinaryIO) -> None:
        if item.format == "text":
            fixed.outcomes = TextFixer(result.inputs).write(source, wanted, file)
        else:
            fixed.outcomes, fixed.losses = write_workbook(source, wanted, file)

    write_whole({target: write})
    fixed.outcomes += refused
    return fixed
