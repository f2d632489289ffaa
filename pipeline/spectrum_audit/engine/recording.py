"""When rows go to the recorder: in large lots, on a thread of its own, and in order."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor

import polars as pl

from spectrum_audit.compaction import copied
from spectrum_audit.engine.recorder import Recorder
from spectrum_audit.normalise.records import Batch

WAITING_ROWS = 30_000  # wording findings has a fixed cost, so doubtful rows wait until there are this many


def _apart(batch: Batch) -> Batch:
    records, damaged = batch
    text = copied(pl.col(pl.String))
    return Batch(records.with_columns(text), None if damaged is None else damaged.with_columns(text))


def record_all(batches: Iterable[Batch], new_recorder: Callable[[], Recorder]) -> Recorder:
    """A finished recorder that holds all these rows."""
    recorder = new_recorder()
    waiting: list[Batch] = []
    recording: Future[None] | None = None
    with ThreadPoolExecutor(1) as thread:
        for batch in batches:
            if batch.height:
                waiting.append(_apart(batch))
            if sum(part.height for part in waiting) >= WAITING_ROWS:
                if recording:
                    recording.result()
                recording, waiting = thread.submit(recorder.record, waiting), []
        # Reading is over and a core is free, so the last rows do not queue behind the others.
        last = new_recorder() if recording and not recording.done() else recorder
        if waiting:
            last.record(waiting)
        if recording:
            recording.result()
    recorder.finish()
    if last is not recorder:
        last.finish()
        recorder.tally.add(last.tally)
        recorder.findings.extend(last.findings)
        recorder.emissions.extend(last.emissions)
    return recorder
