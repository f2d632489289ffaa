"""Auditing sections that are laid out alike. Many small ones thus cost little more than one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from spectrum_audit.engine.census import Census
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.output import Output
from spectrum_audit.engine.records import records_of
from spectrum_audit.engine.workers import Auditor, Screen
from spectrum_audit.ingest.prefetch import results
from spectrum_audit.ingest.table import DAMAGE
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input
from spectrum_audit.results.spool import Spool
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.wording.language import threads

WAITING_ROWS = 50_000  # each step has a fixed cost, so rows wait until there are this many


def audit(sections: Sequence[tuple[Plan, Input]], assessor: Assessor, job: Job, tally: Tally) -> list[Output]:
    """A row that has no finding is only counted. The others wait, and are then audited together."""
    outputs, census = [Output(plan, job) for plan, _ in sections], Census(assessor.table_rules, job.scratch)
    first, second = Screen(assessor, census, job, tally), Screen(assessor, census, job, tally)
    auditor = Auditor(assessor, census, job, tally)
    records = (rows for number, section in enumerate(sections) for rows in records_of(*section, number, job))
    with threads(1) as one, threads(1) as other, threads(1) as last:
        # Where rows do not repeat, screening is the slow stage, and so two screens take turns.
        left = results(
            other.submit(second, rows) if at % 2 and first.memo.has_overflowed else one.submit(first, rows)
            for at, rows in enumerate(_gathered(records))
        )
        parts = _slices(_gathered(left), assessor.most_at_once)
        for findings, emissions in results(last.submit(auditor, rows) for rows in parts):
            for number, part in _by_table(findings):
                outputs[number].add_findings(part)
            for number, part in _by_table(emissions):
                outputs[number].add_emissions(part)
    for worker in (first, second, auditor):
        worker.memo.empty()
    spools: dict[tuple[str, int], Spool] = defaultdict(job.new_findings)
    for rule, rows, facts in census.judged():
        for number, part in _by_table([assessor.table_findings(rows, rule, facts)]):
            outputs[number].add_findings(part, spools[rule.name, number])
    for (name, number), spool in spools.items():
        outputs[number].merge(spool, name)
    tally.records += sum(item.records for _, item in sections)
    tally.screened += census.screened()
    return outputs


def _gathered(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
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
        yield from (part.rechunk() for part in rows.iter_slices(rows.height // (rows.height // most + 1) + 1))


def _by_table(frames: Sequence[pl.DataFrame]) -> Iterator[tuple[int, pl.DataFrame]]:
    """Each of the frames is in order already."""
    if not (filled := [frame for frame in frames if frame.height]):
        return
    rows = filled[0]
    if len(filled) > 1:
        rows = pl.concat(filled, how="diagonal").sort("table", "row", maintain_order=True)
    if rows["table"].min() == rows["table"].max():
        yield rows["table"][0], rows
    else:
        yield from ((number, part) for (number,), part in rows.partition_by("table", as_dict=True).items())
