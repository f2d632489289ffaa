"""Auditing one table. Reading, screening and recording each have a thread, and keep the order."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from spectrum_audit.engine.recorder import Recorder
from spectrum_audit.engine.recording import record_all
from spectrum_audit.engine.screen import Screens
from spectrum_audit.engine.survey import Survey
from spectrum_audit.engine.tally import Tally
from spectrum_audit.ingest.prefetch import prefetched
from spectrum_audit.ingest.table import Table
from spectrum_audit.normalise.layout import Layout
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.normalise.records import Batch, RecordReader
from spectrum_audit.rules.assess import Context
from spectrum_audit.rules.catalogue import RULES
from spectrum_audit.rules.designator_store import DesignatorStore
from spectrum_audit.settings import Profile, Settings

Progress = Callable[[str, int, float], None]  # the table, its records so far, the fraction of it read

_FIRST_GUESS_ROWS = 2000


@dataclass(frozen=True)
class Job:
    """What stays the same from one table to the next."""

    settings: Settings
    scratch: Path
    keeps_emissions: bool = False
    progress: Progress | None = None
    keeps_points: bool = False


def _drained(batches: list[Batch]) -> Iterator[Batch]:
    """Let go of each batch as it is taken."""
    while batches:
        yield batches.pop(0)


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
        job, survey = self._job, self._survey
        first = list(islice(batches, 1))
        conventions = conventions or survey.guess(first[0].records.head(_FIRST_GUESS_ROWS) if first else None)
        survey.restart_widths()
        context, severity = self._rules_in_force(conventions)

        def new_recorder() -> Recorder:
            tally = Tally(job.keeps_points)
            return Recorder(
                self._table,
                self._layout,
                context,
                severity,
                job.scratch,
                tally,
                keeps_emissions=job.keeps_emissions,
            )

        screens = Screens(self._layout, context, survey, keeps_points=job.keeps_points)
        watched = self._watched(chain(_drained(first), batches), conventions)
        with closing(screens.doubtful(watched)) as doubtful:
            to_record = watched if job.keeps_emissions else doubtful
            recorder = record_all(self._surveyed(to_record, conventions), new_recorder)
        recorder.tally.add(screens.finish())
        return recorder, conventions

    def _rules_in_force(self, conventions: Conventions) -> tuple[Context, dict[str, str]]:
        profile, settings = self._layout.profile or Profile(""), self._job.settings
        limits = settings.band_limits + profile.band_limits
        designators = DesignatorStore(settings.tolerance)
        context = Context(self._layout.groups, conventions, designators, limits, profile.narrowband)
        levels = {name: rule.severity for name, rule in RULES.items()} | {
            **profile.severity,
            **settings.severity,
        }
        return context, {rule: level for rule, level in levels.items() if settings.reports(rule)}

    def _watched(self, batches: Iterable[Batch], conventions: Conventions) -> Iterator[Batch]:
        rows_read = 0
        for batch in batches:
            rows_read += batch.height
            self._survey.note_widths(batch.records, conventions.decimal)
            if self._job.progress:
                self._job.progress(self._table.label, rows_read, self._table.fraction_read)
            yield batch

    def _surveyed(self, batches: Iterable[Batch], conventions: Conventions) -> Iterator[Batch]:
        for batch in batches:
            self._survey.note_marks(batch.records, conventions.decimal)
            yield batch

    def _channel_hint(self, tally: Tally) -> list[str]:
        if 2 * tally.stored_like_channels <= tally.stored_widths:
            return []
        header = self._layout.columns("necessary_bandwidth")[0].header
        return [
            f"Most values of '{header}' are 1 to 2 times the designator's bandwidth, as a channel width is. "
            f'If that is what it holds, use --column channel_width="{header}".'
        ]
