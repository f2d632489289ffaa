"""When rows take the full path: in large lots, on a thread of its own, and in order."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future

import polars as pl

from spectrum_audit.engine.full_path import FullPath
from spectrum_audit.layout.batches import Batch
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.results.result import Output
from spectrum_audit.wording.language import threads

WAITING_ROWS = 50_000  # wording findings has a fixed cost, so doubtful rows wait until there are this many
_WAITING_CELLS = 450_000  # wide rows take more memory to word


def _apart(batch: Batch) -> Batch:
    records, damaged = batch
    text = copied(pl.col(pl.String))
    return Batch(records.with_columns(text), None if damaged is None else damaged.with_columns(text))


def audit_in_lots(batches: Iterable[Batch], new_path: Callable[[], FullPath]) -> Output:
    path = new_path()
    waiting: list[Batch] = []
    running: Future[None] | None = None
    with threads(1) as thread:
        for batch in batches:
            if batch.height:
                waiting.append(_apart(batch))
            if sum(part.height for part in waiting) >= min(
                WAITING_ROWS, _WAITING_CELLS // batch.records.width
            ):
                if running:
                    running.result()
                running, waiting = thread.submit(path.audit, waiting), []
        # Reading is over and a core is free, so the last rows do not queue behind the others.
        last = new_path() if running and not running.done() else path
        if waiting:
            last.audit(waiting)
        if running:
            running.result()
    output = path.finish()
    if last is not path:
        output.extend(last.finish())
    return output
