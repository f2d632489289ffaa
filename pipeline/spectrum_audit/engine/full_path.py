"""Auditing rows in full: wording their findings, and tying each to its row."""

from collections.abc import Sequence

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.engine.memo import Memo
from spectrum_audit.engine.varying import any_emission, row_emissions, without_varying
from spectrum_audit.ingest.table import DAMAGE, Table
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.records import Batch
from spectrum_audit.results.fingerprint import fingerprints
from spectrum_audit.results.result import Output
from spectrum_audit.rules.assess import Assessment, Assessor
from spectrum_audit.rules.declaration import RecordRule
from spectrum_audit.rules.finding import findings_of
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.counts import column_letters

_SLICE_ROWS = 100_000  # where every row is faulty, this bounds the memory that findings take


class FullPath:
    def __init__(self, table: Table, layout: Layout, assessor: Assessor, job: Job) -> None:
        self._output = job.new_output()
        self._table = table
        self._layout = layout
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
            damaged, rows = rows.drop_nulls(DAMAGE), rows.filter(pl.col(DAMAGE).is_null())
            output.tally.records += damaged.height
            output.tally.verdicts["invalid"] += damaged.height
            for rule in rules_of(RecordRule):
                found = damaged[["row", "licence_id"]].hstack(findings_of(rule, damaged))
                findings.append(self._described(found.with_columns(position=pl.lit(None, pl.UInt32))))
            emissions.append(damaged.select("row", "licence_id", verdict=pl.lit("invalid")))
        if not rows.is_empty():
            places, numbers = rows[["row", "licence_id"]], self._numbers_of(rows)
            memo.count(numbers)
            findings.append(memo.spread(memo.findings, numbers, places))
            if self._job.keeps_emissions:
                shown = memo.emissions.with_columns(
                    pl.col("verdict").cast(pl.String), designator="shown", formula="formula_used"
                )
                emissions.append(memo.spread(shown, numbers, places))
        memo.empty_if_full()
        found = _in_row_order(findings)
        cell = pl.when(self._table.sheet is not None).then(pl.format("{}{}", "letters", "row"))
        table = {"file": self._table.file, "sheet": self._table.sheet}
        output.findings.append(found.with_columns(fingerprints(found), cell=cell), table)
        if self._job.keeps_emissions:
            output.emissions.append(_in_row_order(emissions), table)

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
        return Assessment(emissions, self._described(findings))

    def _described(self, findings: pl.DataFrame) -> pl.DataFrame:
        """The findings that are to be reported, with all that does not depend on their row."""
        settings, profile = self._job.settings, self._assessor.context.profile
        levels = {name: rule.severity for name, rule in RULES.items()} | {
            **profile.severity,
            **settings.severity,
        }
        columns, position = self._layout.columns(), pl.col("position")
        headers = {column.position: column.header for column in columns}
        letters = {column.position: column_letters(column.position) for column in columns}
        return findings.filter(pl.col("rule").is_in(list(filter(settings.reports, RULES)))).with_columns(
            severity=pl.col("rule").replace_strict(levels, default=None, return_dtype=pl.String),
            column=position.replace_strict(headers, default=None, return_dtype=pl.String),
            letters=position.replace_strict(letters, default=None, return_dtype=pl.String),
        )


def _in_row_order(frames: list[pl.DataFrame]) -> pl.DataFrame:
    return (
        frames[0] if len(frames) == 1 else pl.concat(frames, how="diagonal").sort("row", maintain_order=True)
    )
