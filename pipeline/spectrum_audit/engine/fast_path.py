"""Counting the rows on which no rule fires, which are nearly all, and passing the rest to the full path."""

import math
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from itertools import cycle

import polars as pl

from spectrum_audit.engine.census import Census
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.memo import Memo
from spectrum_audit.engine.varying import any_emission, cell_columns, row_emissions, without_varying
from spectrum_audit.layout.batches import Batch
from spectrum_audit.normalise.inference import Inference
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessment, Assessor
from spectrum_audit.wording.language import threads

WORTH_ASSESSING = 20_000  # rows that the memo lacks; fewer cost less on the full path
_DISTINCT_ROWS = 100_000  # assessed at once. Each further designator column adds both rows and columns.
_NEARLY_ALL = 0.95
_SAMPLE_PARTS = 10  # a sorted register may repeat itself in one stretch and not in the next


def _seem_distinct(cells: pl.DataFrame) -> bool:
    """Whether picking out the distinct rows would cost more than it saves. A sample can show that."""
    if cells.height < WORTH_ASSESSING:
        return False
    stretches = cells.iter_slices(cells.height // _SAMPLE_PARTS + 1)
    sample = pl.concat(part.head(WORTH_ASSESSING // _SAMPLE_PARTS + 1) for part in stretches).hash_rows()
    return sample.n_unique() > _NEARLY_ALL * len(sample)


class _Lane:
    def __init__(
        self, assessor: Assessor, inference: Inference, censuses: Sequence[Census], job: Job
    ) -> None:
        self._job = job
        self._censuses = censuses
        self._assessor = assessor
        self._context = assessor.context
        self._inference = inference
        self.tally = Tally(job.keeps_points)
        self.memo = Memo(self._assess, self.tally)
        self.has_overflowed = False

    def _assess(self, cells: pl.DataFrame) -> Assessment:
        self._inference.see_distinct(cells, self._context.conventions.decimal)
        assessment = self._assessor.assess(without_varying(cells, self._context), worded=())
        for census in self._censuses:
            census.learn(assessment.emissions)
        return assessment

    def doubtful(self, batch: Batch) -> Batch:
        """Count the clean records, and give back the rest."""
        size = max(_DISTINCT_ROWS // len(self._context.groups) ** 2, 5000)
        if self.memo or not _seem_distinct(batch.records[cell_columns(self._context, varying=False)]):
            return batch._replace(records=self._doubtful(batch.records, are_distinct=False))
        parts = batch.records.iter_slices(math.ceil(batch.height / math.ceil(batch.height / size)))
        return batch._replace(records=pl.concat(self._doubtful(part, are_distinct=True) for part in parts))

    def _doubtful(self, records: pl.DataFrame, *, are_distinct: bool) -> pl.DataFrame:
        context, assessor = self._context, self._assessor
        cells = records[cell_columns(context, varying=False)]
        numbers = (
            self.memo.add_each(cells)
            if are_distinct
            else self.memo.numbers_of(cells, least_new=WORTH_ASSESSING)
        )
        if numbers.null_count() == len(numbers):
            return records
        self._inference.see_numbers(records[cell_columns(context, varying=True)], context.conventions.decimal)
        columns = ["is_faulty", *assessor.row_columns, *(census.rule.name for census in self._censuses)]
        emissions = row_emissions(records, numbers, self.memo, context, columns)
        fires = pl.col("is_faulty") | assessor.depends_on_row
        is_doubtful = numbers.is_null() | any_emission(emissions, fires, records.height)
        if self._job.watched is not None:
            is_doubtful |= self._job.is_watched(records["licence_id"])
        self.memo.count(numbers.filter(~is_doubtful))
        for census in self._censuses:
            census.count(emissions.filter(~is_doubtful.gather(emissions["index"])), records)
        if are_distinct:
            self.memo.empty()
        self.has_overflowed |= are_distinct or self.memo.empty_if_full()
        return records.filter(is_doubtful)


def doubtful_rows(
    batches: Iterator[Batch],
    assessor: Assessor,
    inference: Inference,
    censuses: Sequence[Census],
    job: Job,
    tally: Tally,
) -> Generator[Batch, None, None]:
    """What is left of each batch. Once all are taken, the clean rows are in the tally."""
    first, second = (_Lane(assessor, inference, censuses, job) for _ in range(2))
    for batch in batches:
        yield first.doubtful(batch)
        if first.has_overflowed:
            break
    # Rows do not repeat, so assessing is the slow stage, and two lanes take turns.
    running: deque[Future[Batch]] = deque()
    with threads(2) as lanes:
        for lane, batch in zip(cycle((second, first)), batches):
            if len(running) == 2:
                yield running.popleft().result()
            running.append(lanes.submit(lane.doubtful, batch))
        yield from (work.result() for work in running)
    for lane in (first, second):
        lane.memo.empty()
        tally.add(lane.tally)
