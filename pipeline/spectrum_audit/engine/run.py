"""An audit from its inputs to its result."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from threading import Event

import polars as pl

from spectrum_audit.config.waivers import load_waivers
from spectrum_audit.engine.asked import Asked
from spectrum_audit.engine.dump import Dump
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.refusals import no_designator, no_records
from spectrum_audit.engine.sections import audit_sections
from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.frames import FrameTable
from spectrum_audit.ingest.inputs import Folder, checksum, open_input, unchanged
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.baseline import load_baseline
from spectrum_audit.review.comparison import compare, licence_notes
from spectrum_audit.review.waivers import waive
from spectrum_audit.wording.language import threads
from spectrum_audit.wording.sentences import say, sentences

Source = str | Blob | pl.LazyFrame
_FRAME_NAME = "<frame>"


def run_audit(sources: Sequence[Source], job: Job, *, checksums: bool = False) -> Result:
    """Audit the sources. The result's findings stay in the job's scratch folder, which must outlive it."""
    settings, scratch = job.settings, job.scratch
    baseline = load_baseline(settings, job.new_output().findings) if settings.baseline else None
    waivers = load_waivers(Path(settings.waivers)) if settings.waivers else None
    if baseline:
        job, checksums = replace(job, watched=baseline.licences()), checksums or baseline.is_from_1_0
    # Opened first, so that a mistyped name is known before a long file is read.
    opened = [open_input(source, scratch) if isinstance(source, str) else source for source in sources]
    with ExitStack() as stack:
        run = _Run(job, stack)
        for source in opened:
            if isinstance(source, pl.LazyFrame):
                run.audit_dump(Dump(_FRAME_NAME, [FrameTable(source, _FRAME_NAME, "frame")], settings))
            else:
                run.audit_file(source, checksums)
        result = run.finish()
    if baseline:
        compare(result, baseline)
        for item in result.inputs:
            item.notes[:0] = licence_notes(item)
    if waivers is not None:
        waive(result, waivers, date.today())
    return result


class _Run:
    def __init__(self, job: Job, stack: ExitStack) -> None:
        self._job = job
        self._settings = job.settings
        self._stack = stack
        self._result = Result(**vars(job.new_output()), settings=job.settings)
        self._elsewhere = cache(self._open_elsewhere)
        self._passed_over: list[tuple[AuditError, list[Skipped]]] = []  # inputs that have no designators
        self._asked = Asked(job.settings)
        for request in job.settings.join:
            if request.file and not request.is_optional:
                self._elsewhere(request.file)

    def _open_elsewhere(self, path: str) -> list[Table]:
        """A file that is only to be joined. The options on how to read text are not about it."""
        if not Path(path).exists() and all(r.is_optional for r in self._settings.join if r.file == path):
            return []
        source = open_input(path, self._job.scratch)
        self._stack.enter_context(unchanged(source))
        plain = replace(self._settings, encoding=None, delimiter=None, profile=None, known_profiles=())
        found = list(Opener(plain, self._job.scratch, self._stack).tables(source))
        if not (tables := [table for table in found if isinstance(table, Table) and table.head]):
            raise no_designator(
                [],
                [part for part in found if isinstance(part, Skipped)] or [Skipped(path, say("is empty"))],
                plain,
            )
        return tables

    def audit_file(self, source: Blob | Folder, needs_checksum: bool) -> None:
        has_failed = Event()
        with unchanged(source), ExitStack() as stack, threads(1) as thread:
            hashing = thread.submit(checksum, source, has_failed) if needs_checksum else None
            try:
                found = Opener(self._settings, self._job.scratch, stack).tables(source)
                for item in self.audit_dump(Dump(source.name, found, self._settings)):
                    item.sha256 = hashing.result() if hashing else None
            except BaseException:
                has_failed.set()
                raise

    def audit_dump(self, dump: Dump) -> list[Input]:
        inputs: list[Input] = []
        explained: set[str] = set()  # the tables that have a note of their own
        self._asked.see_dump(dump)
        self._result.not_audited += [
            Input(
                dump.path,
                t.file,
                sheet=t.sheet,
                format=t.format,
                top_cells=frozenset(cell.strip() for row in t.head[:20] for cell in row.cells),
            )
            for t in dump.without_designator
        ]
        for table, layout in dump.audited:
            sections = audit_sections(
                dump.path, table, layout, dump.related(table, layout, self._elsewhere), self._job
            )
            self._result.extend(sections.output)
            self._asked.see_table(sections)
            inputs += sections.inputs
            explained |= {related.table.label for related in (*sections.joined, *sections.not_joined)}
            sections.inputs[0].notes += [
                say(
                    "Not joined: {table}, as {cause}. To name its key, add a [[join]] to audit.toml; "
                    "--no-join leaves it out.",
                    table=related.table.short_label,
                    cause=why,
                )
                for related, why in sections.not_joined.items()
                if related not in sections.joined
            ]
        skipped = [*dump.skipped, *(dump.why_not_audited(t) for t in dump.others if t.label not in explained)]
        is_empty = any(part.is_empty_register for part in skipped) and not dump.without_designator
        if not inputs and not is_empty:
            skipped = skipped or [Skipped(dump.path, say("has no sheet"))]
            self._passed_over.append(
                (no_designator(dump.without_designator, skipped, self._settings), skipped)
            )
            return []
        if not any(item.records or item.left_out for item in inputs) and not self._settings.allow_empty:
            refusal = no_records(dump.path, [] if inputs else skipped)
            if not any(layout.plan.record_type for _, layout in dump.audited):
                raise refusal
            # Its lines are all of other record types.
            self._passed_over.append((refusal, [Skipped(dump.path, say("has no designator column"))]))
            return []
        inputs = inputs or [Input(dump.path, dump.path)]
        inputs[0].notes += map(_not_audited, skipped)
        self._result.inputs += inputs
        return inputs

    def finish(self) -> Result:
        result = self._result
        for refusal, skipped in self._passed_over:
            if not any(item.layout for item in result.inputs):
                raise refusal
            hint = say("If it holds fields of another table, give it with --join.")
            result.inputs[0].notes += [
                sentences(_not_audited(part), hint * (not part.remedy)) for part in skipped
            ]
        self._asked.check(result)
        return result


def _not_audited(part: Skipped) -> str:
    return say("Not audited: {table} {cause}.", table=part.label, cause=part.reason)
