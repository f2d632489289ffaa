"""Carrying out plans. Sections that are laid out alike go together, so many small ones cost little more."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import polars as pl

from spectrum_audit.engine.census import Census
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.memo import even_slices
from spectrum_audit.engine.records import records_of
from spectrum_audit.engine.workers import RowAuditor, RowCounter
from spectrum_audit.ingest.table import DAMAGE
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.plan.describe import borrowed_cells, lenders_in_words
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.section import SectionResult
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.settings import Profile
from spectrum_audit.threads import results, threads

WAITING_ROWS = 50_000  # each step has a fixed cost, so rows wait until there are this many
_MOST_TOGETHER = 1000  # sections
_Section = tuple[Plan, Input]


def carry_out(planned: Iterable[_Section], job: Job, result: Result) -> None:
    """Audit every section, and add what is found to the result in their order."""
    for sections in _lots_of(planned):
        kinds = [(p.layout.groups, p.decimal, p.layout.profile, p.borrowed) for p, _ in sections]
        done: dict[int, SectionResult] = {}
        for first, kind in enumerate(kinds):
            if first not in done:
                alike = [at for at, other in enumerate(kinds) if other == kind]
                done |= zip(alike, audit([sections[at] for at in alike], job, result), strict=True)
            done[first].finish(result)


def _lots_of(sections: Iterable[_Section]) -> Iterator[list[_Section]]:
    """Gather the sections into lots that are audited together.

    An audit has a fixed cost, so small sections are read whole and kept until they have `WAITING_ROWS` rows
    between them. A larger section is the last of its lot.
    """
    waiting = []
    room = WAITING_ROWS
    for plan, item in sections:
        waiting.append((plan, item))
        if plan.rows.are_fewer_than(room) and len(waiting) < _MOST_TOGETHER:
            room -= plan.rows.reader.count
        else:
            yield waiting
            waiting = []
            room = WAITING_ROWS
    yield waiting


def audit(sections: Sequence[_Section], job: Job, result: Result) -> list[SectionResult]:
    """Audit sections that are laid out alike, and give the result of each.

    A row that has no finding is only counted. The others wait, and are then audited together.
    """
    first_plan = sections[0][0]
    context = Context(
        first_plan.layout.groups,
        Conventions(first_plan.decimal),
        job.settings,
        first_plan.layout.profile or Profile(""),
        recalls_former=job.recalls_former,
    )
    assessor = Assessor(context)
    census = Census(assessor.table_rules, job.scratch)
    first = RowCounter(assessor, census, job, result.tally)
    second = RowCounter(assessor, census, job, result.tally)
    auditor = RowAuditor(assessor, census, job, result.tally)
    found = [_section_result(plan, result) for plan, _ in sections]
    records = (rows for number, section in enumerate(sections) for rows in records_of(*section, number, job))
    with threads(1) as one, threads(1) as other, threads(1) as last:
        # Where rows do not repeat, counting is the slow stage, and so two counters take turns.
        left = results(
            other.submit(second, rows) if at % 2 and first.memo.has_overflowed else one.submit(first, rows)
            for at, rows in enumerate(_gather(records))
        )
        parts = _slices(_gather(left), assessor.most_at_once)
        for findings, emissions in results(last.submit(auditor, rows) for rows in parts):
            for number, part in _by_table(findings):
                found[number].add_findings(part)
            for number, part in _by_table(emissions):
                found[number].add_emissions(part)
    for worker in (first, second, auditor):
        worker.memo.empty()
    for rule, rows, facts in census.judge():
        for number, part in _by_table([assessor.table_findings(rows, rule, facts)]):
            found[number].add_findings(part, rule.name)
    result.tally.records += sum(item.records for _, item in sections)
    result.tally.screened += census.count_screened()
    return found


def _section_result(plan: Plan, result: Result) -> SectionResult:
    remarks = partial(lenders_in_words, plan)
    return SectionResult(plan.table, plan.layout, result, remarks, partial(borrowed_cells, plan))


def _gather(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Join small frames until each has enough rows to be worth a step."""
    waiting: list[pl.DataFrame] = []
    for frame in filter(len, frames):
        waiting.append(frame)
        if sum(map(len, waiting)) >= WAITING_ROWS:
            yield pl.concat(waiting, how="diagonal")
            waiting = []
    if waiting:
        yield pl.concat(waiting, how="diagonal")


def _slices(frames: Iterable[pl.DataFrame], most: int) -> Iterator[pl.DataFrame]:
    for frame in frames:
        rows = frame.sort("table", "row", maintain_order=True) if DAMAGE in frame.columns else frame
        yield from (part.rechunk() for part in even_slices(rows, most))


def _by_table(frames: Sequence[pl.DataFrame]) -> Iterator[tuple[int, pl.DataFrame]]:
    """Merge frames that are each in order, and split the rows by their table's number."""
    if not (filled := [frame for frame in frames if frame.height]):
        return
    rows = filled[0]
    if len(filled) > 1:
        rows = pl.concat(filled, how="diagonal").sort("table", "row", maintain_order=True)
    if rows["table"].min() == rows["table"].max():
        yield rows["table"][0], rows
    else:
        yield from ((number, part) for (number,), part in rows.partition_by("table", as_dict=True).items())
