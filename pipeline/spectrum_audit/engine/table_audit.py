"""One pass over one table."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from spectrum_audit.engine.fingerprint import fingerprints
from spectrum_audit.engine.memo import Memo, expand
from spectrum_audit.engine.spool import Spool
from spectrum_audit.engine.survey import Survey
from spectrum_audit.engine.tally import Tally
from spectrum_audit.ingest.table import DAMAGE, RAW, Table
from spectrum_audit.normalise.layout import Layout
from spectrum_audit.normalise.parameters import Conventions, checked, read_numbers
from spectrum_audit.normalise.records import Batch
from spectrum_audit.rules.assess import Assessment, Context, assess
from spectrum_audit.rules.bands import is_too_wide
from spectrum_audit.rules.catalogue import RECORD_MALFORMED, RULES
from spectrum_audit.rules.finding import clipped
from spectrum_audit.settings import Settings
from spectrum_audit.wording import column_letters
from spectrum_schemas.findings import Emissions, Findings, dtypes

FINDINGS = dtypes(Findings)
# `position` is the column at fault, which `audit fix` needs.
SPOOLED_FINDINGS = pl.Schema({**FINDINGS, "position": pl.UInt32})
EMISSIONS = dtypes(Emissions)


class TableAudit:
    def __init__(
        self,
        table: Table,
        layout: Layout,
        settings: Settings,
        survey: Survey,
        conventions: Conventions,
        scratch: Path,
        *,
        keeps_emissions: bool,
    ) -> None:
        self.tally = Tally()
        self.findings = Spool(scratch, SPOOLED_FINDINGS)
        self.emissions = Spool(scratch, EMISSIONS)
        self._keeps_emissions = keeps_emissions
        self._table = table
        self._layout = layout
        self._survey = survey
        context = Context(layout.groups, conventions, settings.tolerance, settings.band_limits)
        severity = {name: rule.severity for name, rule in RULES.items()}
        if profile := layout.profile:
            limits = settings.band_limits + profile.band_limits
            context = replace(context, band_limits=limits, narrowband=profile.narrowband)
            severity |= profile.severity
        self._context = context
        self._severity = {
            r: level for r, level in {**severity, **settings.severity}.items() if settings.reports(r)
        }
        self._frequencies = layout.columns("frequency")
        self._memo = Memo([column.name for column in layout.columns()], self._assess)
        self._counts = pl.Series(dtype=pl.Int64)  # rows, by case

    def _assess(self, cases: pl.DataFrame) -> Assessment:
        self._survey.note_marks(cases)
        emissions, findings = assess(cases, self._context)
        return Assessment(emissions, self._described(findings))

    def _described(self, findings: pl.DataFrame) -> pl.DataFrame:
        """The findings that are to be reported, with all that does not depend on their row."""
        columns, position = self._layout.columns(), pl.col("position")
        headers = {column.position: column.header for column in columns}
        letters = {column.position: column_letters(column.position) for column in columns}
        return findings.filter(pl.col("rule").is_in(list(self._severity))).with_columns(
            severity=pl.col("rule").replace_strict(self._severity, default=None, return_dtype=pl.String),
            column=position.replace_strict(headers, default=None, return_dtype=pl.String),
            letters=position.replace_strict(letters, default=None, return_dtype=pl.String),
        )

    def add(self, batch: Batch) -> None:
        if self._memo.is_full:
            self.finish()
        found, emissions = [], []
        if not batch.records.is_empty():
            rows = batch.records["row", "licence_id"]
            cases = self._cases_of(batch.records)
            self._count(cases)
            is_faulty = self._memo.has_findings.gather(cases)
            if is_faulty.any():
                found.append(_for_rows(self._memo.findings, rows.filter(is_faulty), cases.filter(is_faulty)))
            if self._keeps_emissions:
                emissions.append(_for_rows(self._memo.emissions, rows, cases).cast({"verdict": pl.String}))
        if batch.damaged is not None and not batch.damaged.is_empty():
            self.tally.records += batch.damaged.height
            self.tally.verdicts["invalid"] += batch.damaged.height
            found.append(self._described(_damage_findings(batch.damaged)))
            if self._keeps_emissions:
                emissions.append(batch.damaged.select("row", "licence_id", verdict=pl.lit("invalid")))
        if found:
            findings = self._in_row_order(found)
            is_sheet = self._table.sheet is not None
            cell = pl.col("letters") + pl.col("row").cast(pl.String) if is_sheet else pl.lit(None, pl.String)
            self._store(self.findings, findings.with_columns(fingerprints(findings), cell=cell))
        if emissions:
            self._store(self.emissions, self._in_row_order(emissions))

    def finish(self) -> None:
        """Move the memo's counts to the tally."""
        if len(self._counts):
            counts = self._counts.gather(self._memo.emissions["case"])
            self.tally.add_emissions(self._memo.emissions.with_columns(count=counts).filter(counts > 0))
        self._memo.forget()
        self._counts = self._counts.clear()

    def _cases_of(self, records: pl.DataFrame) -> pl.Series:
        """Frequencies vary from row to row and seldom matter, so only a suspect one is part of a case."""
        self._survey.note_widths(records, self._context.conventions.decimal)
        names = [column.name for column in self._frequencies]
        cases = self._memo.cases_of(records.drop(names))
        if not names:
            return cases
        self._survey.note_marks(records[names])
        conventions, widest = self._context.conventions, self._memo.widest_hz.gather(cases)
        is_suspect = pl.col("frequency").is_nan() | is_too_wide(self._context.band_limits)
        suspects = pl.repeat(False, records.height, eager=True)
        for column in self._frequencies:
            unit = conventions.unit("frequency", column)
            frequency = checked(read_numbers(records[column.name], "frequency", unit, conventions.decimal))
            suspects |= pl.DataFrame([frequency, widest.alias("low_hz")]).select(is_suspect).to_series()
        at = suspects.arg_true()
        return cases.scatter(at, self._memo.cases_of(records.gather(at))) if len(at) else cases

    def _count(self, cases: pl.Series) -> None:
        self.tally.records += len(cases)
        seen = cases.alias("case").value_counts()
        counts = self._counts.extend_constant(0, len(self._memo) - len(self._counts))
        self._counts = counts.scatter(seen["case"], counts.gather(seen["case"]) + seen["count"])

    @staticmethod
    def _in_row_order(frames: list[pl.DataFrame]) -> pl.DataFrame:
        return (
            frames[0]
            if len(frames) == 1
            else pl.concat(frames, how="diagonal").sort("row", maintain_order=True)
        )

    def _store(self, spool: Spool, frame: pl.DataFrame) -> None:
        known = {"file": self._table.file, "sheet": self._table.sheet}
        absent = (
            pl.lit(known.get(n), dtype).alias(n)
            for n, dtype in spool.schema.items()
            if n not in frame.columns
        )
        spool.append(frame.with_columns(absent))


def _for_rows(by_case: pl.DataFrame, rows: pl.DataFrame, cases: pl.Series) -> pl.DataFrame:
    served, expanded = expand(by_case, cases)
    return rows.gather(served).hstack(expanded)


def _damage_findings(damaged: pl.DataFrame) -> pl.DataFrame:
    return damaged.select(
        "row",
        "licence_id",
        rule=pl.lit(RECORD_MALFORMED.name),
        message=DAMAGE,
        value=clipped(pl.col(RAW)),
        evidence=clipped(pl.col(RAW)),
        position=pl.lit(None, pl.UInt32),
    )
