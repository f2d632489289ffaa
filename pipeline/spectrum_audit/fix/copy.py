"""What `audit fix` does: auditing a register, and writing its corrected copy or its list of changes."""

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
from spectrum_audit.fix.cells import Change, changes_for
from spectrum_audit.fix.corrections import Outcome, wanted_corrections
from spectrum_audit.fix.proof import prove_text, prove_workbook
from spectrum_audit.fix.reviewed import Accepted, apply_decisions
from spectrum_audit.fix.text import TextFixer
from spectrum_audit.fix.workbook import write_workbook
from spectrum_audit.ingest.inputs import STANDARD_INPUT
from spectrum_audit.ingest.sources import GZIP_MAGIC
from spectrum_audit.report.publish import check_target, joined_files
from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.decisions import read_decisions
from spectrum_audit.run import run_audit
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.sentences import labelled, quoted, say, say_count

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Request:
    source: Path
    copy: Path | None
    change_list: Path | None
    reviewed: Path | None


@dataclass
class Fixed:
    """What was done, and what was left."""

    request: Request
    open_findings: int
    left: list[str]  # the decisions and findings that were left alone
    listed: int  # the cells in the list of changes
    outcomes: list[Outcome]
    losses: list[str] = field(default_factory=list)

    def lines(self) -> Iterator[str]:
        yield from map(self._outcome_line, self.outcomes)
        yield from (say("Not kept: {loss}.", loss=loss) for loss in self.losses)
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
    decisions = read_decisions(request.reviewed, scratch) if request.reviewed else []
    waivers = settings.waivers or DEFAULT_FILE  # where `audit waive` writes
    settings = replace(settings.for_reading_only(), waivers=waivers if Path(waivers).exists() else None)
    job = Job(settings, scratch, traces_cells=True, recalls_former=bool(decisions))
    result = run_audit([str(request.source)], job)
    if request.copy:
        _check_format(request.source, request.copy, result.inputs[0])
    reviewed = apply_decisions(decisions, result)
    corrections, refused = wanted_corrections(result, reviewed)
    changes, unsettled = changes_for(corrections, str(request.source), result, scratch)
    left = [*reviewed.left, *_waived_lines(result)]
    outcomes = [] if request.copy else [Outcome(change.place, change.old, change.new) for change in changes]
    fixed = Fixed(request, _open_findings(result, reviewed), left, len(changes), outcomes)
    writers: dict[Path, Callable[[BinaryIO], object]] = {}
    modes = {}
    if request.copy:
        writers[request.copy] = partial(_write_copy, fixed, changes, result, scratch)
        modes[request.copy] = stat.S_IMODE(request.source.stat().st_mode)
    if request.change_list:
        writers[request.change_list] = partial(
            change_list.WRITERS[request.change_list.suffix.lower()], changes
        )
    write_whole(writers, modes)
    fixed.outcomes += [*refused, *unsettled]
    return fixed


def _write_copy(
    fixed: Fixed, changes: Sequence[Change], result: Result, scratch: Path, file: BinaryIO
) -> None:
    """Write the copy, and read it back to prove that it differs only where `fixed` says."""
    source = fixed.request.source
    own = [change for change in changes if not change.corrections[0].is_joined]
    is_text = result.inputs[0].format == "text"
    corrections = [correction for change in own for correction in change.corrections]
    if is_text:
        fixed.outcomes = TextFixer(result.inputs).write(source, corrections, file)
    else:
        fixed.outcomes, fixed.losses = write_workbook(source, corrections, file)
    file.flush()
    made = [outcome for outcome in fixed.outcomes if not outcome.obstacle]
    if is_text:
        prove_text(source, Path(file.name), made, result, scratch)
    elif made:
        fixed.losses += prove_workbook(source, Path(file.name), made)
    why = say("the cell is in a joined table")
    fixed.outcomes += [Outcome(c.place, c.old, c.new, why) for c in changes if c.corrections[0].is_joined]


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
    inputs = [str(path) for path in (source, request.reviewed) if path]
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
    is_named_workbook = copy.suffix.lower() in _WORKBOOK_SUFFIXES
    if is_named_workbook != (item.format == "xlsx") and copy.suffix != source.suffix:
        raise AuditError(
            say(
                "the copy has the format of its input. Give {path} the extension {suffix}.",
                path=copy,
                suffix=source.suffix,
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
