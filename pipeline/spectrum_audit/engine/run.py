"""An audit from its inputs to its result."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import chain
from pathlib import Path

import polars as pl

from spectrum_audit.engine.baseline import compare, load_baseline
from spectrum_audit.engine.prefetch import prefetched
from spectrum_audit.engine.refusals import no_designator, no_records, unmet_choice
from spectrum_audit.engine.result import Input, Result
from spectrum_audit.engine.spool import Spool
from spectrum_audit.engine.survey import Survey
from spectrum_audit.engine.table_audit import EMISSIONS, SPOOLED_FINDINGS, TableAudit
from spectrum_audit.engine.tally import Tally
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.frames import FrameTable
from spectrum_audit.ingest.sources import open_input, tables
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.normalise.layout import Layout, find_layout
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.normalise.records import Batch, RecordReader
from spectrum_audit.settings import Settings

Source = str | pl.LazyFrame
Progress = Callable[[str, int, float], None]  # the table, its records so far, the fraction of it read

_FIRST_GUESS_ROWS = 2000
_FRAME_NAME = "<frame>"


def run_audit(
    sources: Sequence[Source],
    settings: Settings,
    scratch: Path,
    *,
    keeps_emissions: bool = False,
    checksums: bool = True,
    progress: Progress | None = None,
) -> Result:
    """Audit the sources. The result's findings stay in `scratch`, which must outlive it."""
    baseline = load_baseline(settings, scratch) if settings.baseline else None
    # Opened first, so that a mistyped name is known before a long file is read.
    opened = [open_input(source, scratch) if isinstance(source, str) else source for source in sources]
    run = _Run(settings, scratch, keeps_emissions, progress)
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
    def __init__(
        self, settings: Settings, scratch: Path, keeps_emissions: bool, progress: Progress | None
    ) -> None:
        self._settings = settings
        self._scratch = scratch
        self._keeps_emissions = keeps_emissions
        self._progress = progress
        self.result = Result(
            settings, [], Tally(), Spool(scratch, SPOOLED_FINDINGS), Spool(scratch, EMISSIONS)
        )

    def audit_file(self, blob: Blob, checksum: bool) -> None:
        is_wanted = [checksum]

        def digest() -> str:
            hashed = hashlib.sha256()
            for chunk in blob.chunks(4 * limits.MIB):
                if not is_wanted[0]:
                    break
                hashed.update(chunk)
            return hashed.hexdigest()

        with ThreadPoolExecutor(1) as hasher:
            hashing = hasher.submit(digest) if checksum else None
            try:
                inputs = self.audit_tables(blob.name, tables(blob, self._settings, self._scratch))
                for item in inputs:
                    item.sha256 = hashing.result() if hashing else None
            finally:
                is_wanted[0] = False

    def audit_tables(self, path: str, found: Iterable[Table | Skipped]) -> list[Input]:
        inputs: list[Input] = []
        skipped: list[Skipped] = []
        unusable: list[Table] = []
        for table in self._chosen(path, found, skipped):
            if not table.head:
                skipped.append(Skipped(table.label, "is empty", is_empty_register=True))
            elif laid_out := find_layout(table, self._settings):
                inputs.append(self._audit_table(path, *laid_out))
            else:
                unusable.append(table)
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

    def _audit_table(self, path: str, table: Table, layout: Layout) -> Input:
        """The first rows give a guess at the conventions. If the whole table overturns it, read it again."""
        survey = Survey(layout, self._settings.decimal)
        conventions: Conventions | None = None
        while True:
            reader = RecordReader(table, layout)
            with closing(prefetched(reader)) as batches:
                first = next(batches, None)
                conventions = conventions or _first_guess(first, survey)
                survey.restart_widths()
                audit = TableAudit(
                    table,
                    layout,
                    self._settings,
                    survey,
                    conventions,
                    self._scratch,
                    keeps_emissions=self._keeps_emissions,
                )
                pending = chain([first] if first else [], batches)
                del first
                for batch in pending:
                    audit.add(batch)
                    if self._progress:
                        self._progress(table.label, audit.tally.records, table.fraction_read)
            audit.finish()
            if survey.settle() == conventions:
                break
            conventions = survey.settle()
        self.result.tally.add(audit.tally)
        self.result.findings.extend(audit.findings)
        self.result.emissions.extend(audit.emissions)
        notes = [
            *survey.notes(),
            *_channel_hint(audit.tally, layout),
            *layout.notes,
            *reader.notes(),
            *table.notes(),
        ]
        return _describe(path, table, layout, conventions, audit.tally.records, notes)


def _first_guess(batch: Batch | None, survey: Survey) -> Conventions:
    if batch:
        sample = batch.records.head(_FIRST_GUESS_ROWS)
        survey.note_marks(sample)
        survey.note_widths(sample, survey.decimal)
    return survey.settle()


def _channel_hint(tally: Tally, layout: Layout) -> list[str]:
    if 2 * tally.stored_like_channels <= tally.stored_widths:
        return []
    header = layout.columns("necessary_bandwidth")[0].header
    return [
        f"Most values of '{header}' are 1 to 2 times the designator's bandwidth, as a channel width is. "
        f'If that is what it holds, use --column channel_width="{header}".'
    ]


def _describe(
    path: str, table: Table, layout: Layout, conventions: Conventions, records: int, notes: list[str]
) -> Input:
    columns = {"licence_id": column.header for column in layout.licence[:1]}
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
