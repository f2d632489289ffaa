"""Auditing one table. Reading, the fast path and the full path each have a thread, and keep the order."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice

import polars as pl

from spectrum_audit.engine.census import Census
from spectrum_audit.engine.fast_path import doubtful_rows
from spectrum_audit.engine.full_path import FullPath
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.lots import audit_in_lots
from spectrum_audit.ingest.prefetch import prefetched
from spectrum_audit.ingest.table import Table
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.records import Batch, RecordReader
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.inference import Inference
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.results.result import Output
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.settings import Profile

_FIRST_GUESS_ROWS = 2000


def _drained(batches: list[Batch]) -> Iterator[Batch]:
    """Let go of each batch as it is taken."""
    while batches:
        yield batches.pop(0)


class TableAudit:
    """Some things are guessed from the rows so far. If the whole table overturns one, it is read again."""

    def __init__(self, table: Table, layout: Layout, job: Job) -> None:
        self._table = table
        self._layout = layout
        self._job = job
        self._inference = Inference(layout, job.settings.decimal)
        self._known_to_fire: dict[str, pl.Series] = {}  # the keys of each table rule, from an earlier pass

    def run(self) -> tuple[Output, Conventions, list[str]]:
        inference, conventions, output = self._inference, None, None
        while output is None:
            reader = RecordReader(self._table, self._layout)
            with closing(prefetched(reader)) as batches:
                first = list(islice(batches, 1))
                sample = first[0].records.head(_FIRST_GUESS_ROWS) if first else None
                conventions = inference.settle() if conventions else inference.guess(sample)
                output = self._one_pass(chain(_drained(first), batches), conventions)
        assert conventions
        notes = [*inference.notes(), *self._channel_hint(output.tally), *self._layout.notes]
        return output, conventions, [*notes, *reader.notes(), *self._table.notes()]

    def _one_pass(self, batches: Iterator[Batch], conventions: Conventions) -> Output | None:
        """None if a guess was wrong."""
        job, inference, layout = self._job, self._inference, self._layout
        inference.restart_widths()
        assessor = Assessor(Context(layout.groups, conventions, job.settings, layout.profile or Profile("")))
        censuses = [
            Census(rule, job.scratch, self._known_to_fire.get(rule.name))
            for rule in assessor.table_rules
            if job.settings.reports(rule.name)
        ]
        new_path = partial(FullPath, self._table, layout, assessor, censuses, job)
        watched, clean = self._watched(batches, conventions), Tally(job.keeps_points)
        with closing(doubtful_rows(watched, assessor, inference, censuses, clean)) as doubtful:
            rows = self._with_marks_noted(watched if job.keeps_emissions else doubtful, conventions)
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
            self._inference.note_widths(batch.records, conventions.decimal)
            if self._job.progress:
                self._job.progress(self._table.label, rows_read, self._table.fraction_read)
            yield batch

    def _with_marks_noted(self, batches: Iterable[Batch], conventions: Conventions) -> Iterator[Batch]:
        for batch in batches:
            self._inference.note_marks(batch.records, conventions.decimal)
            yield batch

    def _channel_hint(self, tally: Tally) -> list[str]:
        if 2 * tally.stored_like_channels <= tally.stored_widths:
            return []
        header = self._layout.columns("necessary_bandwidth")[0].header
        return [
            f"Most values of '{header}' are 1 to 2 times the designator's bandwidth, as a channel width is. "
            f'If that is what it holds, use --column channel_width="{header}".'
        ]
