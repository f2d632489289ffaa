"""Auditing sections that are laid out alike. Many small ones thus cost little more than one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.engine import memo
from spectrum_audit.engine.census import Census
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.memo import Found, Memo
from spectrum_audit.engine.output import Output
from spectrum_audit.engine.records import records_of
from spectrum_audit.ingest.table import DAMAGE, RAW
from spectrum_audit.layout.batches import Batch
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input
from spectrum_audit.results.spool import Spool
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.rules.declaration import RecordRule
from spectrum_audit.rules.finding import findings_of
from spectrum_audit.rules.registry import rules_of

WAITING_ROWS = 50_000  # wording findings has a fixed cost, so rows wait until there are this many
_MOST_AT_ONCE = 100_000  # bounds the memory. Each further designator column adds both rows and columns.


class Audit:
    """A row that is known to be clean is only counted. The others wait, and are then audited together."""

    def __init__(
        self, sections: Sequence[tuple[Plan, Input]], assessor: Assessor, job: Job, tally: Tally
    ) -> None:
        self._sections, self._assessor, self._job, self._tally = sections, assessor, job, tally
        self._cells = [column.name for column in sections[0][0].layout.columns()]
        self._outputs = [Output(plan, job) for plan, _ in sections]
        self._census = Census(assessor.table_rules, job.scratch)
        self._memo = Memo(assessor, tally, self._census.with_keys)
        self._waiting: list[pl.DataFrame] = []

    def run(self) -> list[Output]:
        for number, (plan, item) in enumerate(self._sections):
            for batch in records_of(plan, item, self._job.settings):
                self._take(batch, number)
                if self._job.progress:
                    self._job.progress(plan.table.label, item.records, plan.table.fraction_read)
        self._audit_waiting()
        self._memo.empty()
        self._add_table_findings()
        self._tally.screened += self._census.screened()
        return self._outputs

    def _take(self, batch: Batch, number: int) -> None:
        rows, table = batch.records, pl.lit(number, pl.UInt64)
        damaged = None if batch.damaged is None else batch.damaged.with_columns(copied(pl.col(pl.String)))
        if (self._memo or rows.height > WAITING_ROWS // 2) and not self._job.keeps_emissions:
            rows = self._without_clean(rows.with_columns(table=table)).with_columns(copied(pl.col(pl.String)))
        self._waiting += [part.with_columns(table=table) for part in (rows, damaged) if part is not None]
        if sum(frame.height for frame in self._waiting) >= WAITING_ROWS:
            self._audit_waiting()

    def _without_clean(self, rows: pl.DataFrame, *, may_learn: bool = True) -> pl.DataFrame:
        found, is_clean = self._memo.find_clean(rows)
        if may_learn and found.numbers.null_count() > WAITING_ROWS // 2:
            rest = []
            for part in self._parts(rows):
                self._memo.learn_clean(part)
                rest.append(self._without_clean(part, may_learn=False))
            return pl.concat(rest)
        is_clean &= ~self._job.keeps(rows["licence_id"])
        self._count(rows, found, is_clean)
        return rows.filter(~is_clean)

    def _parts(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Each is few enough to be assessed at once, and the memo has room for it."""
        parts = rows.height // max(_MOST_AT_ONCE // len(self._assessor.context.groups) ** 2, 5000) + 1
        for part in rows.iter_slices(rows.height // parts + 1):
            if len(self._memo) > memo.MOST_ROWS:
                self._memo.empty()
            yield part.rechunk()

    def _count(self, rows: pl.DataFrame, found: Found, chosen: pl.Series | None = None) -> None:
        places = found.frequencies.hstack([rows["table"]]) if found.frequencies.width else rows[["table"]]
        places, numbers = places.with_row_index(), found.numbers
        if chosen is not None:
            places, numbers = places.filter(chosen), numbers.filter(chosen)
        self._memo.count(numbers)
        if numbers.is_empty() or not (self._census.rules or self._tally.has_details):
            return
        wanted = ["distinct_row", "frequency", "group"]
        if self._census.rules:
            wanted += ["kind", "place"]
        if self._tally.has_details:
            wanted += ["well_formed", *(n for n in ("lowest", "highest") if self._memo.emissions[n].count())]
        emissions = self._spread(self._memo.emissions[wanted], numbers, places)
        if self._census.rules:
            self._census.count(emissions, rows)
        if self._tally.has_details:
            self._tally.inventory.add(emissions)

    def _spread(self, entries: pl.DataFrame, numbers: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
        """The memo knows a frequency only by its range, so each is taken from its own row."""
        own = [
            pl.when(group=at).then(column.name)
            for at, group in enumerate(self._assessor.context.groups)
            if (column := group.get("frequency")) and column.name in rows.columns
        ]
        return self._memo.spread(entries, numbers, rows).with_columns(
            frequency=pl.coalesce(*own, "frequency")
        )

    def _audit_waiting(self) -> None:
        if not self._waiting:
            return
        rows, self._waiting = pl.concat(self._waiting, how="diagonal"), []
        if DAMAGE in rows.columns:
            rows = rows.sort("table", "row", maintain_order=True)
        for part in self._parts(rows):
            self._audit(part)

    def _audit(self, rows: pl.DataFrame) -> None:
        findings, emissions = [], []
        if DAMAGE in rows.columns:
            damaged = rows.drop_nulls(DAMAGE)["table", "row", "licence_id", DAMAGE, RAW]
            rows = rows.filter(pl.col(DAMAGE).is_null()).drop(DAMAGE, RAW)
            self._tally.records += damaged.height
            self._tally.verdicts["invalid"] += damaged.height
            for rule in (rule for rule in rules_of(RecordRule) if self._job.settings.reports(rule.name)):
                worded = findings_of(rule, damaged).drop("distinct_row")
                findings.append(damaged.hstack(worded).with_columns(position=pl.lit(None, pl.UInt32)))
            emissions.append(damaged.with_columns(verdict=pl.lit("invalid")))
        if rows.height:
            found, known = self._memo.find(rows), self._memo
            carried = rows.drop(self._cells).hstack(found.frequencies.get_columns())
            self._count(rows, found)
            findings.append(self._spread(known.findings, found.numbers, carried))
            if (kept := self._job.keeps(rows["licence_id"])).any():
                shown = known.emissions.with_columns(
                    pl.col("verdict").cast(pl.String), designator="shown", formula="formula_used"
                )
                emissions.append(self._spread(shown, found.numbers.filter(kept), carried.filter(kept)))
        for number, part in _by_table(findings):
            self._outputs[number].add_findings(part)
        for number, part in _by_table([e.filter(self._job.keeps(e["licence_id"])) for e in emissions]):
            self._outputs[number].add_emissions(part)

    def _add_table_findings(self) -> None:
        spools: dict[tuple[str, int], Spool] = defaultdict(self._job.new_findings)
        for rule, rows, facts in self._census.judged():
            cells = rows[self._cells].with_row_index("distinct_row")
            found = self._assessor.table_findings(cells, rule, facts.with_row_index("distinct_row"))
            carried = rows.drop(*self._cells, "group", "place").gather(found["distinct_row"])
            for number, part in _by_table([found.hstack(carried)]):
                self._outputs[number].add_findings(part, spools[rule.name, number])
        for (name, number), spool in spools.items():
            self._outputs[number].merge(spool, name)


def _by_table(frames: Sequence[pl.DataFrame]) -> Iterator[tuple[int, pl.DataFrame]]:
    """Each of the frames is in order already."""
    if not (filled := [frame for frame in frames if frame.height]):
        return
    rows = filled[0]
    if len(filled) > 1:
        rows = pl.concat(filled, how="diagonal").sort("table", "row", maintain_order=True)
    if rows["table"].min() == rows["table"].max():
        yield rows["table"][0], rows
    else:
        yield from ((number, part) for (number,), part in rows.partition_by("table", as_dict=True).items())
