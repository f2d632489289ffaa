"""Auditing one table. Reading, the fast path and the full path each have a thread, and keep the order."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import polars as pl

from spectrum_audit.engine.assembly import Assembly
from spectrum_audit.engine.census import Census
from spectrum_audit.engine.fast_path import doubtful_rows
from spectrum_audit.engine.full_path import FullPath
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.lots import audit_in_lots
from spectrum_audit.ingest.prefetch import prefetched
from spectrum_audit.ingest.table import Table
from spectrum_audit.layout.batches import Batch
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.records import RecordReader
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.inference import Inference
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.results.result import Output
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.settings import Profile

_FIRST_GUESS_ROWS = 2000


class Audited(NamedTuple):
    output: Output
    conventions: Conventions
    notes: list[str]
    next_section: int | None  # its first row
    lacking_unit: Collection[Column]  # so their checks were skipped


def _drained(frames: list[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Let go of each frame as it is taken."""
    while frames:
        yield frames.pop(0)


class TableAudit:
    """Some things are guessed from the rows so far. If the whole table overturns one, it is read again."""

    def __init__(self, table: Table, assembly: Assembly, job: Job) -> None:
        self._table = table
        self._assembly = assembly
        self._layout = assembly.layout
        self._job = job
        self._inference = Inference(assembly.layout, job.settings.decimal)
        self._known_to_fire: dict[str, pl.Series] = {}  # the keys of each table rule, from an earlier pass

    def run(self) -> Audited:
        inference, layout, conventions, output = self._inference, self._layout, None, None
        while output is None:
            reader = RecordReader(self._table, self._assembly.own)
            with closing(prefetched(reader)) as frames:
                first = list(islice(filter(len, frames), 1))
                conventions = inference.settle() if conventions else self._first_guess(first)
                batches = self._assembly.batches(
                    chain(_drained(first), frames), has_dittos=conventions.has_dittos
                )
                output = self._one_pass(batches, conventions)
        assert conventions
        notes = [*inference.notes(), *layout.notes, *self._assembly.notes(), *reader.notes()]
        return Audited(output, conventions, notes, reader.next_section, inference.lacking_unit)

    def _first_guess(self, frames: Sequence[pl.DataFrame]) -> Conventions:
        top = (frame.head(_FIRST_GUESS_ROWS) for frame in frames)
        sample = next(self._assembly.batches(top, has_dittos=False), None)
        return self._inference.guess(sample and sample.records)

    def _one_pass(self, batches: Iterator[Batch], conventions: Conventions) -> Output | None:
        """None if a guess was wrong."""
        job, inference, layout = self._job, self._inference, self._layout
        inference.restart()
        assessor = Assessor(
            Context(
                conventions.applied(layout.groups), conventions, job.settings, layout.profile or Profile("")
            )
        )
        censuses = [
            Census(rule, job.scratch, self._known_to_fire.get(rule.name))
            for rule in assessor.table_rules
            if job.settings.reports(rule.name)
        ]
        new_path = partial(FullPath, self._table, self._assembly, assessor, censuses, job)
        watched, clean = self._watched(batches, conventions), Tally(job.keeps_points)
        with closing(doubtful_rows(watched, assessor, inference, censuses, job, clean)) as doubtful:
            rows = self._seen_in_full(watched if job.keeps_emissions else doubtful, conventions)
            output = audit_in_lots(rows, new_path)
        if inference.settle() != conventions:
            return None
        if not self._known_to_fire and not all(census.has_every_faulty_row for census in censuses):
            self._known_to_fire = {census.rule.name: census.judged["key"] for census in censuses}
            return None
        output.tally.add(clean)
        for census in censuses:
            output.findings = output.findings.merged(new_path().table_findings(census))
        return output

    def _watched(self, batches: Iterable[Batch], conventions: Conventions) -> Iterator[Batch]:
        rows_read = 0
        for batch in batches:
            rows_read += batch.height
            self._inference.see_all(batch.records, conventions.decimal)
            if self._job.progress:
                self._job.progress(self._table.label, rows_read, self._table.fraction_read)
            yield batch

    def _seen_in_full(self, batches: Iterable[Batch], conventions: Conventions) -> Iterator[Batch]:
        for batch in batches:
            self._inference.see_faulty(batch.records, conventions.decimal)
            yield batch
