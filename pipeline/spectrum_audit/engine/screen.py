"""Setting aside the rows that are clean, which are nearly all, at the least cost."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import cycle

import polars as pl

from spectrum_audit.engine.memo import Memo
from spectrum_audit.engine.survey import Survey
from spectrum_audit.engine.tally import Tally
from spectrum_audit.normalise.layout import Layout
from spectrum_audit.normalise.records import Batch
from spectrum_audit.rules.assess import Assessment, Context, assess
from spectrum_audit.rules.bands import is_too_wide
from spectrum_schemas.fields import FIELDS

WORTH_SCREENING = 20_000  # rows of unknown cases; fewer cost less if simply audited in full
_NEARLY_ALL = 0.95
_SAMPLE_PARTS = 10  # a sorted register may repeat itself in one stretch and not in the next


def has_suspect_frequency(records: pl.DataFrame, widest_hz: pl.Series, context: Context) -> pl.Series:
    """Whether a row's frequency may lead to a finding. The rules decide whether it does."""
    valid, frequency = FIELDS["frequency"].valid, pl.col("frequency")
    is_suspect = ~frequency.is_between(valid.low, valid.high) | is_too_wide(context.band_limits)
    suspects = pl.repeat(False, records.height, eager=True)
    for column in {group["frequency"] for group in context.groups if "frequency" in group}:
        values = context.conventions.read(records[column.name], "frequency", column)
        frame = pl.DataFrame([values, widest_hz.alias("low_hz")])
        suspects |= frame.select(is_suspect.fill_null(False)).to_series()
    return suspects


def _seem_distinct(cells: pl.DataFrame) -> bool:
    """Whether picking out the distinct rows would cost more than it saves. A sample can show that."""
    if cells.height < WORTH_SCREENING:
        return False
    stretches = cells.iter_slices(cells.height // _SAMPLE_PARTS + 1)
    sample = pl.concat(part.head(WORTH_SCREENING // _SAMPLE_PARTS + 1) for part in stretches).hash_rows()
    return sample.n_unique() > _NEARLY_ALL * len(sample)


class _Screen:
    """Frequencies vary from row to row and seldom matter, so they are no part of a case here."""

    def __init__(self, layout: Layout, context: Context, survey: Survey, tally: Tally) -> None:
        self._context = context
        self._survey = survey
        self._frequencies = [column.name for column in layout.columns("frequency")]
        self._others = [column.name for column in layout.columns() if column.name not in self._frequencies]
        self.is_overwhelmed = False
        self._tally = tally
        self._memo = Memo(self._assess, self._tally)
        self._widest_hz = pl.Series(dtype=pl.Float64)  # for each case; null if it is faulty

    def _assess(self, cases: pl.DataFrame) -> Assessment:
        self._survey.note_marks(cases, self._context.conventions.decimal)
        blanks = (pl.lit(None, pl.String).alias(name) for name in self._frequencies)
        assessment = assess(cases.with_columns(blanks), self._context, with_findings=False)
        by_case = assessment.emissions["case", "is_faulty", "low_hz"]
        if by_case.height > cases.height:
            by_case = by_case.group_by("case", maintain_order=True).max()
        widest_hz = by_case.select(pl.when(~pl.col("is_faulty")).then(pl.col("low_hz").fill_null(0)))
        self._widest_hz = pl.concat(
            [self._widest_hz.head(len(self._memo)), widest_hz.to_series()], rechunk=True
        )
        return assessment

    def doubtful(self, batch: Batch) -> Batch:
        """Count the clean records, and give back the rest."""
        records = batch.records
        cells = records[self._others]
        if not self._memo and _seem_distinct(cells):
            cases = self._memo.new_cases(cells)
        else:
            cases = self._memo.cases_of(cells, least_new=WORTH_SCREENING)
        if cases.null_count() == len(cases):
            return batch
        self._survey.note_marks(records[self._frequencies], self._context.conventions.decimal)
        widest_hz = self._widest_hz.gather(cases)
        is_doubtful = widest_hz.is_null() | has_suspect_frequency(records, widest_hz, self._context)
        self._memo.count(cases.filter(~is_doubtful))
        self.is_overwhelmed |= self._memo.empty_if_full()
        return batch._replace(records=records.filter(is_doubtful))

    def finish(self) -> Tally:
        self._memo.empty()
        return self._tally


class Screens:
    """One screen while rows repeat. Where they do not, assessing is the slow stage, and two take turns."""

    def __init__(self, layout: Layout, context: Context, survey: Survey, *, keeps_points: bool) -> None:
        self._first, self._second = (_Screen(layout, context, survey, Tally(keeps_points)) for _ in range(2))

    def doubtful(self, batches: Iterator[Batch]) -> Generator[Batch, None, None]:
        for batch in batches:
            yield self._first.doubtful(batch)
            if self._first.is_overwhelmed:
                break
        running: deque[Future[Batch]] = deque()
        with ThreadPoolExecutor(2) as threads:
            for screen, batch in zip(cycle((self._second, self._first)), batches):
                if len(running) == 2:
                    yield running.popleft().result()
                running.append(threads.submit(screen.doubtful, batch))
            yield from (screening.result() for screening in running)

    def finish(self) -> Tally:
        tally = self._first.finish()
        tally.add(self._second.finish())
        return tally
