"""Auditing rows in full: wording their findings, and tying each to its row."""

from collections.abc import Collection, Sequence
from functools import partial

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
        self._alike = Memo(partial(self._assess, RULES), self._output.tally)
        self._apart = Memo(partial(self._assess, assessor.row_rules), self._output.tally)

    def audit(self, batches: Sequence[Batch]) -> None:
        rows = pl.concat([frame for batch in batches for frame in batch if frame is not None], how="diagonal")
        if DAMAGE in rows.columns:
            rows = rows.sort("row")
        for part in rows.iter_slices(_SLICE_ROWS):
            self._audit(part.rechunk())

    def finish(self) -> Output:
        for memo in (self._alike, self._apart):
            memo.empty()
        return self._output

    def _audit(self, rows: pl.DataFrame) -> None:
        findings: list[pl.DataFrame] = []
        emissions: list[pl.DataFrame] = []
        if DAMAGE in rows.columns:
            damaged, rows = rows.drop_nulls(DAMAGE), rows.filter(pl.col(DAMAGE).is_null()).drop(DAMAGE, RAW)
            self._audit_damaged(damaged, findings, emissions)
        if not rows.is_empty():
            self._audit_records(rows, findings, emissions)
        self._store(_in_order(findings, "row", "group", "place", "order"), self._output.findings)
        if self._job.keeps_emissions:
            self._output.emissions.append(with_plain_labels(_in_order(emissions, "row")), self._where)
        elif self._job.watched is not None:
            every = _in_order(emissions, "row")
            self._output.emissions.append(
                every.filter(self._job.is_watched(every["licence_id"])), self._where
            )

    def _audit_damaged(
        self, damaged: pl.DataFrame, findings: list[pl.DataFrame], emissions: list[pl.DataFrame]
    ) -> None:
        self._output.tally.records += damaged.height
        self._output.tally.verdicts["invalid"] += damaged.height
        for rule in rules_of(RecordRule):
            found = damaged[["row", "licence_id"]].hstack(findings_of(rule, damaged))
            findings.append(self._described(found.with_columns(position=pl.lit(None, pl.UInt32))))
        emissions.append(damaged.select("row", "licence_id", verdict=pl.lit("invalid")))

    def _audit_records(
        self, rows: pl.DataFrame, findings: list[pl.DataFrame], emissions: list[pl.DataFrame]
    ) -> None:
        """Rows are assessed without their varying fields, and again with them only where those matter."""
        assessor, context, alike = self._assessor, self._assessor.context, self._alike
        cells, carried = rows[[column.name for column in self._layout.columns()]], self._carried(rows)
        numbers = alike.numbers_of(without_varying(cells, context))
        is_apart = any_emission(
            row_emissions(rows, numbers, alike, context, assessor.row_columns),
            assessor.depends_on_row,
            rows.height,
        )
        shares = [(alike, numbers.filter(~is_apart), ~is_apart)]
        if is_apart.any():
            shares.append((self._apart, self._apart.numbers_of(cells.filter(is_apart)), is_apart))
            common = alike.findings.filter(~pl.col("rule").is_in(assessor.row_rules))
            findings.append(alike.spread(common, numbers.filter(is_apart), carried.filter(is_apart)))
        for memo, own, is_own in shares:
            memo.count(own)
            places, records = carried.filter(is_own), rows.filter(is_own)
            for census in self._censuses:
                census.count(row_emissions(records, own, memo, context, [census.rule.name]), records)
            findings.append(memo.spread(memo.findings, own, places))
            if self._job.keeps_emissions or self._job.watched is not None:
                shown = memo.emissions.with_columns(
                    pl.col("verdict").cast(pl.String), designator="shown", formula="formula_used"
                )
                emissions.append(memo.spread(shown, own, places))
            memo.empty_if_full()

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

    def _assess(self, worded: Collection[str], cells: pl.DataFrame) -> Assessment:
        emissions, findings = self._assessor.assess(cells, worded)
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
    affected = (texts.name for texts in rows.select(CARRIED) if texts.str.starts_with('="').any())
    return rows.with_columns(without_formula_quotes(pl.col(name)) for name in affected)


def _in_order(frames: list[pl.DataFrame], *keys: str) -> pl.DataFrame:
    """Each frame is in order already."""
    if len(frames) == 1:
        return frames[0]
    rows = pl.concat(frames, how="diagonal")
    return rows.sort([key for key in keys if key in rows.columns], maintain_order=True)
