"""An audit from its inputs to its result: plan, carry out, and compare with earlier nights."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from threading import Event

import polars as pl

from spectrum_audit.config.waivers import load_waivers
from spectrum_audit.engine.audit import carry_out
from spectrum_audit.engine.job import Job
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.frames import frame_tables
from spectrum_audit.ingest.inputs import Folder, checksum, open_input, unchanged
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.normalise.numbering import Numbering
from spectrum_audit.plan.inputs import Planner
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.spool import (
    CELL_TRACES,
    FINDING_DETAILS,
    FORMER_NAMES,
    emissions_spool,
    findings_spool,
)
from spectrum_audit.results.table_findings import add_doubts
from spectrum_audit.results.tally import Tally
from spectrum_audit.review.baseline import Baseline, load_baseline
from spectrum_audit.review.comparison import compare, licence_notes
from spectrum_audit.review.waivers import Waiver, waive
from spectrum_audit.threads import threads

Source = str | Blob | pl.LazyFrame
_FRAME_NAME = "<frame>"


def run_audit(sources: Sequence[Source], job: Job, *, checksums: bool = False) -> Result:
    """Audit the sources. The result's findings stay in the job's scratch folder, which must outlive it."""
    settings = job.settings
    scratch = job.scratch
    baseline = load_baseline(settings, findings_spool(scratch, settings)) if settings.baseline else None
    waivers = load_waivers(Path(settings.waivers)) if settings.waivers else None
    is_upgrade = baseline is not None and baseline.is_from_other_release
    recalls_former = job.recalls_former or is_upgrade or bool(waivers)
    job = replace(job, watched=_watched_licences(baseline, waivers or []), recalls_former=recalls_former)
    checksums = checksums or is_upgrade
    findings = findings_spool(scratch, settings, *_extra_columns(job))
    # Opened first, so that a mistyped name is known before a long file is read.
    opened = [open_input(source, scratch) if isinstance(source, str) else source for source in sources]
    files = [source for source in opened if not isinstance(source, pl.LazyFrame)]
    result = Result(Tally(job.has_details), findings, emissions_spool(scratch, settings), settings)
    with ExitStack() as stack:
        for file in files:
            stack.enter_context(unchanged(file))
        thread = stack.enter_context(threads(1))
        has_ended = Event()
        stack.callback(has_ended.set)
        hashes = {file.name: thread.submit(checksum, file, has_ended) for file in files if checksums}
        planner = Planner(settings, scratch, stack)
        carry_out(stack.enter_context(closing(_plan_sources(opened, planner, job))), job, result)
        planner.finish()
        result.inputs = planner.inputs
        result.not_audited = planner.not_audited
        result.present = planner.present
        result.warnings = planner.warnings
        for item in result.inputs:
            item.sha256 = hashes[item.path].result() if item.path in hashes else None
    add_doubts(result)
    if baseline:
        compare(result, baseline)
        for item in result.inputs:
            item.notes[:0] = licence_notes(item)
    if waivers is not None:
        waive(result, waivers, date.today(), baseline)
    return result


def _watched_licences(baseline: Baseline | None, waivers: Sequence[Waiver]) -> Numbering | None:
    """The licences of the baseline's findings and of the waivers, which must be seen to be right."""
    waived = pl.Series([waiver.licence_id for waiver in waivers], dtype=pl.String)
    licences = pl.concat([waived, baseline.licences()] if baseline else [waived]).drop_nulls()
    return Numbering.of_texts(licences.unique()) if len(licences) else None


def _extra_columns(job: Job) -> Iterator[pl.Schema]:
    """The columns that findings need for this job alone."""
    if job.has_details:
        yield FINDING_DETAILS
    if job.recalls_former:
        yield FORMER_NAMES
    if job.traces_cells:
        yield CELL_TRACES


def _plan_sources(
    sources: Iterable[Blob | Folder | pl.LazyFrame], planner: Planner, job: Job
) -> Generator[tuple[Plan, Input], None, None]:
    for source in sources:
        if isinstance(source, pl.LazyFrame):
            yield from planner.plans(_FRAME_NAME, frame_tables(source, _FRAME_NAME, "frame", job.scratch))
        else:
            with ExitStack() as stack:
                yield from planner.plans(source.name, Opener(job.settings, job.scratch, stack).tables(source))
