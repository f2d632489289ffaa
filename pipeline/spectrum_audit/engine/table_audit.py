"""Auditing one table. Reading, screening and recording each have a thread, and pass batches along in order."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from spectrum_audit.engine.recorder import Recorder
from spectrum_audit.engine.screen import Screen
from spectrum_audit.engine.survey import Survey
from spectrum_audit.engine.tally import Tally
from spectrum_audit.ingest.prefetch import prefetched
from spectrum_audit.ingest.table import Table
from spectrum_audit.normalise.layout import Layout
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.normalise.records import Batch, RecordReader
from spectrum_audit.rules.assess import Context
from spectrum_audit.rules.catalogue import RULES
from spectrum_audit.settings import Profile, Settings

Progress = Callable[[str, int, float], None]  # the table, its records so far, the fraction of it read

WAITING_ROWS = 30_000  # wording findings has a fixed cost, so doubtful rows wait until there are this many
_FIRST_GUESS_ROWS = 2000


@dataclass(frozen=True)
class Job:
    """What stays the same from one table to the next."""

    settings: Settings
    scratch: Path
    keeps_emissions: bool = False
    progress: Progress | None = None


class TableAudit:
    """The first rows give a guess at the conventions. If the whole table overturns it, it is read again."""

    def __init__(self, table: Table, layout: Layout, job: Job) -> None:
        self._table = table
        self._layout = layout
        self._job = job
        self._survey = Survey(layout, job.settings.decimal)

    def run(self) -> tuple[Recorder, Conventions, list[str]]:
        conventions = None
        while True:
            reader = RecordReader(self._table, self._layout)
            with closing(prefetched(reader)) as batches:
                recorder, conventions = self._one_pass(batches, conventions)
            if self._survey.settle() == conventions:
                break
            conventions = self._survey.settle()
        notes = [*self._survey.notes(), *self._channel_hint(recorder.tally), *self._layout.notes]
        return recorder, conventions, [*notes, *reader.notes(), *self._table.notes()]

    def _one_pass(
        self, batches: Iterator[Batch], conventions: Conventions | None
    ) -> tuple[Recorder, Conventions]:
        job, survey, layout = self._job, self._survey, self._layout
        batch = next(batches, None)
        conventions = conventions or survey.guess(batch.records.head(_FIRST_GUESS_ROWS) if batch else None)
        survey.restart_widths()
        profile, settings = layout.profile or Profile(""), job.settings
        limits = settings.band_limits + profile.band_limits
        context = Context(layout.groups, conventions, settings.tolerance, limits, profile.narrowband)
        levels = {name: rule.severity for name, rule in RULES.items()} | {
            **profile.severity,
            **settings.severity,
        }
        reported = {rule: level for rule, level in levels.items() if settings.reports(rule)}
        recorder = Recorder(
            self._table, layout, context, reported, job.scratch, keeps_emissions=job.keeps_emissions
        )
        screen = Screen(layout, context, survey)
        waiting: list[Batch] = []
        recording: Future[None] | None = None
        rows_read = 0
        with ThreadPoolExecutor(1) as thread:
            while batch:
                rows_read += batch.height
                survey.note_widths(batch.records, conventions.decimal)
                doubtful = batch.records if job.keeps_emissions else screen.doubtful(batch.records)
                survey.note_marks(doubtful)
                waiting.append(batch._replace(records=doubtful))
                if job.progress:
                    job.progress(self._table.label, rows_read, self._table.fraction_read)
                batch = next(batches, None)
                if not batch or sum(part.height for part in waiting) >= WAITING_ROWS:
                    if recording:
                        recording.result()
                    recording, waiting = thread.submit(recorder.record, waiting), []
            cleared = screen.finish()
            if recording:
                recording.result()
        recorder.finish()
        recorder.tally.add(cleared)
        return recorder, conventions

    def _channel_hint(self, tally: Tally) -> list[str]:
        if 2 * tally.stored_like_channels <= tally.stored_widths:
            return []
        header = self._layout.columns("necessary_bandwidth")[0].header
        return [
            f"Most values of '{header}' are 1 to 2 times the designator's bandwidth, as a channel width is. "
            f'If that is what it holds, use --column channel_width="{header}".'
        ]
