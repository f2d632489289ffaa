"""Auditing rows in full: wording their findings, and tying each to its row."""

from collections.abc import Sequence

import polars as pl

from spectrum_audit.engine.assembly import Assembly
from spectrum_audit.engine.census import Census
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.memo import Memo
from spectrum_audit.engine.varying import any_emission, row_emissions, without_varying
from spectrum_audit.ingest.table import DAMAGE, RAW, Table
from spectrum_audit.layout.batches import Batch
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.results.fingerprint import fingerprints
from spectrum_audit.results.result import Output
from spectrum_audit.results.spool import CARRIED, Spool
from spectrum_audit.rules.assess import Assessment, Assessor
from spectrum_audit.rules.declaration import RecordRule
from spectrum_audit.rules.finding import findings_of
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.messages import Message, from_column, message

_SLICE_ROWS = 100_000  # where every row is faulty, this bounds the memory that findings take


class FullPath:
    def __init__(
        self, table: Table, assembly: Assembly, assessor: Assessor, censuses: Sequence[Census], job: Job
    ) -> None:
        self._censuses = censuses
        self._output = job.new_output()
        self._table = table
        self._where = {"file": table.file, "sheet": table.sheet}
        self._layout = assembly.layout
        self._assembly = assembly
        self._assessor = assessor
        self._job = job
        self._memo = Memo(self._assess, self._output.tally)

    def audit(self, batches: Sequence[Batch]) -> None:
        rows = pl.concat([frame for batch in batches for frame in batch if frame is not None], how="diagonal")
        if DAMAGE in rows.columns:
            rows = rows.sort("row")
        for part in rows.iter_slices(_SLICE_ROWS):
            self._audit(part.rechunk())

    def finish(self) -> Output:
        self._memo.empty()
        return self._output

    def _audit(self, rows: pl.DataFrame) -> None:
        findings, emissions, output, memo = [], [], self._output, self._memo
        if DAMAGE in rows.columns:
            damaged, rows = rows.drop_nulls(DAMAGE), rows.filter(pl.col(DAMAGE).is_null()).drop(DAMAGE, RAW)
            output.tally.records += damaged.height
            output.tally.verdicts["invalid"] += damaged.height
            for rule in rules_of(RecordRule):
                found = damaged[["row", "licence_id"]].hstack(findings_of(rule, damaged))
                findings.append(self._described(found.with_columns(position=pl.lit(None, pl.UInt32))))
            emissions.append(damaged.select("row", "licence_id", verdict=pl.lit("invalid")))
        if not rows.is_empty():
            places, numbers = self._carried(rows), self._numbers_of(rows)
            memo.count(numbers)
            for census in self._censuses:
                counted = row_emissions(rows, numbers, memo, self._assessor.context, [census.rule.name])
                census.count(counted, rows)
            findings.append(memo.spread(memo.findings, numbers, places))
            if self._job.keeps_emissions or self._job.watched is not None:
                shown = memo.emissions.with_columns(
                    pl.col("verdict").cast(pl.String), designator="shown", formula="formula_used"
                )
                emissions.append(memo.spread(shown, numbers, places))
        memo.empty_if_full()
        self._store(_in_row_order(findings), output.findings)
        if self._job.keeps_emissions:
            output.emissions.append(with_plain_labels(_in_row_order(emissions)), self._where)
        elif self._job.watched is not None:
            every = _in_row_order(emissions)
            output.emissions.append(every.filter(self._job.is_watched(every["licence_id"])), self._where)

    def table_findings(self, census: Census) -> Spool:
        """Once the whole table is counted."""
        findings = self._output.findings.empty_like()
        for rows in census.faulty_rows().iter_slices(_SLICE_ROWS):
            cells = rows[[column.name for column in self._layout.columns()]].with_row_index("distinct_row")
            found = self._described(self._assessor.table_findings(cells, census.rule, census.judged))
            self._store(found.hstack(self._carried(rows).gather(found["distinct_row"])), findings)
        return findings

    def _carried(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.drop(column.name for column in self._layout.columns())

    def _with_remarks(self, *, has_records: bool) -> Message:
        """Each finding's message, and what a reader needs in order to find its cell."""
        worded, table = from_column("message"), self._table
        for remark in self._assembly.remarks() if has_records else ():
            worded += remark
        if table.is_hidden:
            worded += message("This sheet is hidden.")
        if table.hidden_rows:
            worded += message("This row is hidden.").when(pl.col("row").is_in(table.hidden_rows))
        return worded

    def _store(self, found: pl.DataFrame, spool: Spool) -> None:
        found = with_plain_labels(found).with_columns(
            message=self._with_remarks(has_records="licensee" in found.columns).build()
        )
        cell = pl.when(self._table.has_grid).then(pl.format("{}{}", "letters", "row"))
        spool.append(found.with_columns(fingerprints(found), cell=cell), self._where)

    def _numbers_of(self, records: pl.DataFrame) -> pl.Series:
        """A row is assessed with its varying fields only if they matter, so that more rows are alike."""
        assessor, context = self._assessor, self._assessor.context
        cells = records[[column.name for column in self._layout.columns()]]
        numbers = self._memo.numbers_of(without_varying(cells, context))
        emissions = row_emissions(records, numbers, self._memo, context, assessor.row_columns)
        at = any_emission(emissions, assessor.depends_on_row, records.height).arg_true()
        return numbers if at.is_empty() else numbers.scatter(at, self._memo.numbers_of(cells.gather(at)))

    def _assess(self, cells: pl.DataFrame) -> Assessment:
        emissions, findings = self._assessor.assess(cells)
        for census in self._censuses:
            census.learn(emissions)
        return Assessment(emissions, self._described(findings))

    def _described(self, findings: pl.DataFrame) -> pl.DataFrame:
        """The findings that are to be reported, with all that does not depend on their row."""
        settings, profile = self._job.settings, self._assessor.context.profile
        levels = {name: settings.severity_of(name, profile) or rule.severity for name, rule in RULES.items()}
        columns, position = self._layout.columns(), pl.col("position")
        headers = {column.position: column.header for column in columns}
        letters = {
            column.position: column_letters(column.position)
            for column in columns
            if column.position < self._layout.plan.width
        }
        return findings.filter(pl.col("rule").is_in(list(filter(settings.reports, RULES)))).with_columns(
            severity=pl.col("rule").replace_strict(levels, default=None, return_dtype=pl.String),
            column=position.replace_strict(headers, default=None, return_dtype=pl.String),
            letters=position.replace_strict(letters, default=None, return_dtype=pl.String),
        )


def with_plain_labels(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(without_formula_quotes(CARRIED))


def _in_row_order(frames: list[pl.DataFrame]) -> pl.DataFrame:
    return (
        frames[0] if len(frames) == 1 else pl.concat(frames, how="diagonal").sort("row", maintain_order=True)
    )
