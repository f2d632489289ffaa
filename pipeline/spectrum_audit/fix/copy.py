"""What `audit fix` does: auditing a register, and writing its corrected copy or its list of changes."""

import shutil
import stat
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import polars as pl

from spectrum_audit.config.waivers import DEFAULT_FILE
from spectrum_audit.engine.job import Job
from spectrum_audit.errors import AuditError
from spectrum_audit.files.whole import write_whole
from spectrum_audit.fix import change_list
from spectrum_audit.fix.cells import changes_for
from spectrum_audit.fix.corrections import Outcome, wanted_corrections
from spectrum_audit.fix.delivery import Prover
from spectrum_audit.fix.reviewed import Accepted, apply_decisions
from spectrum_audit.fix.rows import audit_keeping_rows
from spectrum_audit.fix.workbook import workbook_suffix
from spectrum_audit.ingest.inputs import STANDARD_INPUT
from spectrum_audit.ingest.sources import GZIP_MAGIC
from spectrum_audit.report.publish import check_target, joined_files
from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.decisions import read_decisions
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.sentences import labelled, quoted, say, say_count

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Request:
    source: Path
    copy: Path | None
    change_list: Path | None
    reviewed: Sequence[Path]


@dataclass
class Fixed:
    """What was done, and what was left."""

    request: Request
    open_findings: int
    left: list[str]  # the decisions and findings that were left alone
    listed: int = 0  # the cells in the list of changes
    outcomes: list[Outcome] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def lines(self) -> Iterator[str]:
        yield from map(self._outcome_line, self.outcomes)
        yield from self.remarks
        yield from self.left
        if self.request.copy:
            yield say_count(
                "Wrote {path} with {count} cell corrected.",
                "Wrote {path} with {count} cells corrected.",
                sum(outcome.obstacle is None for outcome in self.outcomes),
                path=self.request.copy,
            )
        if self.request.change_list:
            yield say_count(
                "Listed {count} change in {path}.",
                "Listed {count} changes in {path}.",
                self.listed,
                path=self.request.change_list,
            )
        if self.open_findings:
            yield say_count(
                "Left for review, with no safe correction: {count} finding. See audit run.",
                "Left for review, with no safe correction: {count} findings. See audit run.",
                self.open_findings,
            )

    def _outcome_line(self, outcome: Outcome) -> str:
        file, sheet, row, position = outcome.place
        if sheet is None:
            where = say("Row {row}, column {column}", row=row, column=position + 1)
        else:
            where = say("Cell {cell}", cell=f"{sheet}!{column_letters(position)}{row}")
        if Path(file) != self.request.source:
            where = labelled(file, where)
        change = labelled(where, f"{quoted(outcome.old)} -> {quoted(outcome.new)}")
        if outcome.obstacle:
            return say("{change} was not made: {cause}", change=change, cause=outcome.obstacle)
        return change


def fix_register(request: Request, settings: Settings, scratch: Path) -> Fixed:
    """Make the safe corrections and the reviewed ones. Both outputs appear whole, or neither does."""
    _check_paths(request, settings)
    decisions = read_decisions(request.reviewed, scratch)
    waivers = settings.waivers or DEFAULT_FILE  # where `audit waive` writes
    settings = replace(settings.for_reading_only(), waivers=waivers if Path(waivers).exists() else None)
    before = audit_keeping_rows(request.source, Job(settings, scratch, recalls_former=bool(decisions)))
    result = before.result
    if request.copy:
        _check_format(request.source, request.copy, result.inputs[0])
    reviewed = apply_decisions(decisions, result)
    corrections, refused = wanted_corrections(result, reviewed)
    changes, unsettled = changes_for(corrections, str(request.source), result, scratch)
    fixed = Fixed(request, _open_findings(result, reviewed), [*reviewed.left, *_waived_lines(result)])
    prover = Prover(request.source, before, corrections, scratch)
    writers: dict[Path, Callable[[BinaryIO], object]] = {}
    modes = {}
    if request.change_list:
        changes, failed = prover.for_list(changes)
        unsettled += failed
        fixed.listed = len(changes)
        fixed.outcomes = [Outcome(change.place, change.old, change.new) for change in changes]
        write_list = change_list.WRITERS[request.change_list.suffix.lower()]
        writers[request.change_list] = partial(write_list, changes)
    if request.copy:
        unsettled[:0] = prover.for_copy(changes).left_out
        fixed.outcomes = prover.made
        fixed.remarks = prover.remarks
        writers[request.copy] = partial(_copy_file, prover.copy)
        modes[request.copy] = stat.S_IMODE(request.source.stat().st_mode)
    write_whole(writers, modes)
    fixed.outcomes += [*refused, *unsettled]
    return fixed


def _copy_file(path: Path, file: BinaryIO) -> None:
    with path.open("rb") as proved:
        shutil.copyfileobj(proved, file)


def _check_paths(request: Request, settings: Settings) -> None:
    source = request.source
    is_pipe = source.exists() and not source.is_file() and not source.is_dir()
    if str(source) == STANDARD_INPUT or is_pipe or (request.copy and source.is_dir()):
        raise AuditError(
            say("audit fix needs one plain file, not a pipe or a folder. Save the register first.")
        )
    targets = [path for path in (request.copy, request.change_list) if path]
    if not targets:
        raise AuditError(say("give -o for a corrected copy, --changes for a list of changes, or both."))
    if len({path.resolve() for path in targets}) < len(targets):
        raise AuditError(say("{path} is named for two things. Give each its own file.", path=targets[0]))
    if request.change_list and request.change_list.suffix.lower() not in change_list.WRITERS:
        raise AuditError(
            say(
                "{option} {path}: the extension picks the format. Use one of {formats}.",
                option="--changes",
                path=request.change_list,
                formats=", ".join(change_list.WRITERS),
            )
        )
    inputs = [str(path) for path in (source, *request.reviewed)]
    for target in targets:
        check_target(target, [*inputs, *joined_files(settings)])


def _check_format(source: Path, copy: Path, item: Input) -> None:
    with source.open("rb") as file:
        is_packed = item.file != item.path or file.read(2) == GZIP_MAGIC
    if is_packed or item.format not in ("text", "xlsx"):
        raise AuditError(
            say(
                "audit fix -o copies text files and xlsx workbooks, and {file} is neither. {remedy}, "
                "or list the corrections with --changes.",
                file=source,
                remedy=say("Unpack it first") if is_packed else say("Save it as xlsx or CSV first"),
            )
        )
    suffix = workbook_suffix(source) if item.format == "xlsx" else source.suffix
    if item.format == "xlsx":  # Excel opens a workbook only under the extension of its kind
        is_right = copy.suffix.lower() == suffix
    else:
        is_right = copy.suffix.lower() not in _WORKBOOK_SUFFIXES
    if not is_right and copy.suffix.lower() != source.suffix.lower():
        raise AuditError(
            say(
                "the copy has the format of its input. Give {path} the extension {suffix}.",
                path=copy,
                suffix=suffix,
            )
        )


def _open_findings(result: Result, reviewed: Accepted) -> int:
    """How many findings have no safe correction, and are neither waived nor decided."""
    is_open = ~pl.col("safe").fill_null(False) & pl.col("status").ne_missing("waived")
    total = sum(part.filter(is_open).height for part in result.findings.parts("safe", "status"))
    decided = [
        *(decision.finding for decision in (*reviewed.designators, *reviewed.values)),
        *reviewed.waived,
    ]
    return total - sum(not finding["safe"] and finding["status"] != "waived" for finding in decided)


def _waived_lines(result: Result) -> Iterator[str]:
    if result.waivers and (count := result.waivers["waived"]):
        yield say_count(
            "Left alone: {count} finding that {path} waives.",
            "Left alone: {count} findings that {path} waives.",
            count,
            path=result.settings.waivers,
        )
