"""An audit from its inputs to its result."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import takewhile
from threading import Event

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.engine.refusals import no_designator, no_records, unmet_choice
from spectrum_audit.engine.table_audit import TableAudit
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.frames import FrameTable
from spectrum_audit.ingest.sources import open_input, tables
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.layout.find import Layout, find_layout, next_section
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.baseline import compare, load_baseline
from spectrum_audit.wording.sentences import say

Source = str | pl.LazyFrame

_FRAME_NAME = "<frame>"


def run_audit(sources: Sequence[Source], job: Job, *, checksums: bool = False) -> Result:
    """Audit the sources. The result's findings stay in the job's scratch folder, which must outlive it."""
    settings, scratch = job.settings, job.scratch
    baseline = load_baseline(settings, scratch) if settings.baseline else None
    # Opened first, so that a mistyped name is known before a long file is read.
    opened = [open_input(source, scratch) if isinstance(source, str) else source for source in sources]
    run = _Run(job)
    for source in opened:
        if isinstance(source, Blob):
            run.audit_file(source, checksums)
        else:
            run.audit_tables(_FRAME_NAME, [FrameTable(source, _FRAME_NAME, "frame")])
    result = run.result
    met = {choice for item in result.inputs if item.layout for choice in item.layout.choices_met}
    for choice in settings.columns:
        if choice.header and choice not in met and result.tally.records:
            raise unmet_choice(choice, result.inputs)
    if baseline is not None:
        result.findings, result.resolved = compare(result.findings, baseline)
    return result


class _Run:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._settings = job.settings
        self.result = Result(**vars(job.new_output()), settings=job.settings)

    def audit_file(self, blob: Blob, checksum: bool) -> None:
        has_failed = Event()
        with ThreadPoolExecutor(1) as thread:
            hashing = thread.submit(_checksum, blob, has_failed) if checksum else None
            try:
                inputs = self.audit_tables(blob.name, tables(blob, self._settings, self._job.scratch))
                for item in inputs:
                    item.sha256 = hashing.result() if hashing else None
            except BaseException:
                has_failed.set()
                raise

    def audit_tables(self, path: str, found: Iterable[Table | Skipped]) -> list[Input]:
        inputs: list[Input] = []
        skipped: list[Skipped] = []
        unusable: list[Table] = []
        for table in self._chosen(path, found, skipped):
            if not table.head:
                skipped.append(Skipped(table.label, "is empty", is_empty_register=True))
            elif laid_out := find_layout(table, self._settings):
                inputs += self._audit_sections(path, *laid_out)
            else:
                unusable.append(table)
        if not (inputs or unusable or skipped):
            skipped.append(Skipped(path, "has no sheet"))
        if not inputs and (unusable or not any(part.is_empty_register for part in skipped)):
            raise no_designator(unusable, skipped, self._settings)
        if not any(item.records for item in inputs) and not self._settings.allow_empty:
            raise no_records(path, skipped if not inputs else [])
        inputs = inputs or [Input(path, path)]
        skipped += [Skipped(table.label, "has no designator column") for table in unusable]
        inputs[0].notes += [
            f"Not audited: {part.label} {part.reason.partition('. ')[0]}." for part in skipped
        ]
        self.result.inputs += inputs
        return inputs

    def _chosen(self, path: str, found: Iterable[Table | Skipped], skipped: list[Skipped]) -> Iterator[Table]:
        """The tables that `--sheet` leaves. The rest is added to `skipped`."""
        wanted, sheets, is_found = self._settings.sheet, [], False
        for table in found:
            if isinstance(table, Skipped):
                skipped.append(table)
                continue
            if wanted and table.sheet is not None:
                sheets.append(table.sheet)
                if table.sheet.strip().casefold() != wanted.strip().casefold():
                    skipped.append(Skipped(table.label, "is left out by --sheet"))
                    continue
                is_found = True
            yield table
        if wanted and sheets and not is_found:
            raise AuditError(f"{path}: {unknown('sheet', wanted, sheets)}")

    def _audit_sections(self, path: str, table: Table, layout: Layout) -> list[Input]:
        inputs = []
        while True:
            output, conventions, notes, next_row = TableAudit(table, layout, self._job).run()
            self.result.extend(output)
            inputs.append(_describe(path, table, layout, conventions, output.tally.records, notes))
            if next_row is None:
                inputs[-1].notes += table.notes()
                return inputs
            if len(inputs) == limits.SECTIONS:
                raise AuditError(
                    say(
                        "{table} changes its header more than {limit:,} times. Give it one header.",
                        table=table.label,
                        limit=limits.SECTIONS,
                    )
                )
            layout = next_section(table, layout, next_row, self._settings)
            note = say("From row {row} on, the rows have another header or other units.", row=next_row)
            layout = replace(layout, notes=(note, *layout.notes))


def _checksum(blob: Blob, stop: Event) -> str:
    hashed = hashlib.sha256()
    for chunk in takewhile(lambda _: not stop.is_set(), blob.chunks(4 * limits.MIB)):
        hashed.update(chunk)
    return hashed.hexdigest()


def _describe(
    path: str, table: Table, layout: Layout, conventions: Conventions, records: int, notes: list[str]
) -> Input:
    columns = {name: found[0].header for name, found in layout.labels.items() if found}
    layout = replace(layout, groups=conventions.applied(layout.groups))
    units = {}
    for number, group in enumerate(layout.groups, 1):
        for name, column in group.items():
            key = name if layout.columns(name).index(column) == 0 else f"{name}({number})"
            columns[key] = column.header
            if (unit := conventions.unit(name, column)) and unit.name:
                units[key] = unit.name
    delimiter = table.delimiter if layout.plan.width > 1 else None
    return Input(
        path,
        table.file,
        None,
        table.sheet,
        table.format,
        table.encoding,
        delimiter,
        records,
        columns,
        units,
        notes,
        layout,
    )
