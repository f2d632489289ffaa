"""An audit from its inputs to its result."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from threading import Event

import polars as pl

from spectrum_audit.config.waivers import load_waivers
from spectrum_audit.engine import audit
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.output import Output
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.frames import frame_tables
from spectrum_audit.ingest.inputs import Folder, checksum, open_input, unchanged
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.plan.inputs import Planner
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.table_findings import add_table_findings
from spectrum_audit.results.tally import Tally
from spectrum_audit.review.baseline import load_baseline
from spectrum_audit.review.comparison import compare, licence_notes
from spectrum_audit.review.waivers import waive
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.rules.declaration import InputRule
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.settings import Profile
from spectrum_audit.wording.language import threads

Source = str | Blob | pl.LazyFrame
_Section = tuple[Plan, Input]
_FRAME_NAME = "<frame>"
_MOST_TOGETHER = 1000  # sections


def run_audit(sources: Sequence[Source], job: Job, *, checksums: bool = False) -> Result:
    """Audit the sources. The result's findings stay in the job's scratch folder, which must outlive it."""
    settings, scratch = job.settings, job.scratch
    baseline = load_baseline(settings, job.new_findings()) if settings.baseline else None
    waivers = load_waivers(Path(settings.waivers)) if settings.waivers else None
    if baseline:
        job, checksums = replace(job, watched=baseline.licences()), checksums or baseline.needs_checksums
    # Opened first, so that a mistyped name is known before a long file is read.
    opened = [open_input(source, scratch) if isinstance(source, str) else source for source in sources]
    files = [source for source in opened if not isinstance(source, pl.LazyFrame)]
    result = Result(Tally(job.has_details), job.new_findings(), job.new_emissions(), settings)
    with ExitStack() as stack:
        for file in files:
            stack.enter_context(unchanged(file))
        thread, has_ended = stack.enter_context(threads(1)), Event()
        stack.callback(has_ended.set)
        hashes = {file.name: thread.submit(checksum, file, has_ended) for file in files if checksums}
        planner = Planner(settings, scratch, stack)
        for sections in _together(stack.enter_context(closing(_planned(opened, planner, job)))):
            _carry_out(sections, job, result)
        planner.finish()
        result.inputs, result.not_audited = planner.inputs, planner.not_audited
        result.present, result.warnings = planner.present, planner.warnings
        for item in result.inputs:
            item.sha256 = hashes[item.path].result() if item.path in hashes else None
    _add_doubts(result)
    if baseline:
        compare(result, baseline)
        for item in result.inputs:
            item.notes[:0] = licence_notes(item)
    if waivers is not None:
        waive(result, waivers, date.today(), baseline)
    return result


def _planned(
    sources: Iterable[Blob | Folder | pl.LazyFrame], planner: Planner, job: Job
) -> Generator[_Section, None, None]:
    for source in sources:
        if isinstance(source, pl.LazyFrame):
            yield from planner.plans(_FRAME_NAME, frame_tables(source, _FRAME_NAME, "frame", job.scratch))
        else:
            with ExitStack() as stack:
                yield from planner.plans(source.name, Opener(job.settings, job.scratch, stack).tables(source))


def _together(sections: Iterable[_Section]) -> Iterator[list[_Section]]:
    """Small sections are read whole and wait for company. A large one ends the wait."""
    waiting, room = [], audit.WAITING_ROWS
    for plan, item in sections:
        waiting.append((plan, item))
        if plan.rows.are_fewer_than(room) and len(waiting) < _MOST_TOGETHER:
            room -= plan.rows.reader.count
        else:
            yield waiting
            waiting, room = [], audit.WAITING_ROWS
    yield waiting


def _carry_out(sections: Sequence[_Section], job: Job, result: Result) -> None:
    def likeness(plan: Plan) -> object:
        carried = [offer.column for loan in plan.loans for rivals in loan.offers for offer in rivals]
        return plan.layout.groups, plan.decimal, plan.layout.profile, carried

    kinds = [likeness(plan) for plan, _ in sections]
    outputs: dict[int, Output] = {}
    for first, (plan, _) in enumerate(sections):
        if first not in outputs:
            places = [at for at, kind in enumerate(kinds) if kind == kinds[first]]
            profile = plan.layout.profile or Profile("")
            assessor = Assessor(Context(plan.layout.groups, Conventions(plan.decimal), job.settings, profile))
            done = audit.audit([sections[at] for at in places], assessor, job, result.tally)
            outputs |= zip(places, done, strict=True)
        result.findings.extend(outputs[first].findings)
        result.emissions.extend(outputs[first].emissions)


def _add_doubts(result: Result) -> None:
    findings = result.findings.empty_like()
    for item in result.inputs:
        for rule in rules_of(InputRule):
            facts = [{"subject": d.subject, "text": d.text} for d in item.doubts if d.kind == rule.about]
            add_table_findings(findings, rule, facts, item, result.settings)
    findings.extend(result.findings)
    result.findings = findings
