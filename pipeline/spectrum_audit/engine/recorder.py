"""Auditing rows in full, and spooling their findings and emissions."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from spectrum_audit.engine.fingerprint import fingerprints
from spectrum_audit.engine.memo import Memo, for_rows
from spectrum_audit.engine.screen import has_suspect_frequency
from spectrum_audit.engine.spool import EMISSIONS, SPOOLED_FINDINGS, Spool
from spectrum_audit.engine.tally import Tally
from spectrum_audit.ingest.table import DAMAGE, RAW, Table
from spectrum_audit.normalise.layout import Layout
from spectrum_audit.normalise.records import Batch
from spectrum_audit.rules.assess import Assessment, Context, assess, widest_hz
from spectrum_audit.rules.catalogue import RECORD_MALFORMED
from spectrum_audit.rules.finding import clipped
from spectrum_audit.wording import column_letters

_SLICE_ROWS = 100_000  # where every row is faulty, this bounds the memory that findings take


class Recorder:
    def __init__(
        self,
        table: Table,
        layout: Layout,
        context: Context,
        severity: Mapping[str, str],
        scratch: Path,
        tally: Tally,
        *,
        keeps_emissions: bool,
    ) -> None:
        """`severity` has the rules that are to be reported, and no others."""
        self.tally = tally
        self.findings = Spool(scratch, SPOOLED_FINDINGS)
        self.emissions = Spool(scratch, EMISSIONS)
        self._table = table
        self._layout = layout
        self._context = context
        self._severity = dict(severity)
        self._keeps_emissions = keeps_emissions
        self._memo = Memo(self._assess, self.tally)

    def record(self, batches: Sequence[Batch]) -> None:
        rows = pl.concat([frame for batch in batches for frame in batch if frame is not None], how="diagonal")
        if DAMAGE in rows.columns:
            rows = rows.sort("row")
        for part in rows.iter_slices(_SLICE_ROWS):
            self._record(part.rechunk())

    def finish(self) -> None:
        self._memo.empty()

    def _record(self, rows: pl.DataFrame) -> None:
        findings, emissions = [], []
        if DAMAGE in rows.columns:
            damaged, rows = rows.drop_nulls(DAMAGE), rows.filter(pl.col(DAMAGE).is_null()).drop(DAMAGE, RAW)
            self.tally.records += damaged.height
            self.tally.verdicts["invalid"] += damaged.height
            findings.append(self._described(_damage_findings(damaged)))
            emissions.append(damaged.select("row", "licence_id", verdict=pl.lit("invalid")))
        if not rows.is_empty():
            places, cases = rows[["row", "licence_id"]], self._memo.cases_of(self._case_cells(rows))
            self._memo.count(cases)
            findings.append(for_rows(self._memo.findings, places, cases))
            if self._keeps_emissions:
                emissions.append(for_rows(self._memo.emissions, places, cases).cast({"verdict": pl.String}))
        self._memo.empty_if_full()
        found = _in_row_order(findings)
        cell = pl.when(self._table.sheet is not None).then(pl.format("{}{}", "letters", "row"))
        self._store(self.findings, found.with_columns(fingerprints(found), cell=cell))
        if self._keeps_emissions:
            self._store(self.emissions, _in_row_order(emissions))

    def _case_cells(self, records: pl.DataFrame) -> pl.DataFrame:
        """Without the frequencies that cannot matter, so that more rows are alike."""
        cells = records.drop("row", "licence_id")
        if not (frequencies := self._layout.columns("frequency")):
            return cells
        is_suspect = has_suspect_frequency(records, widest_hz(records, self._context), self._context)
        return cells.with_columns(pl.when(is_suspect).then(c.name).alias(c.name) for c in frequencies)

    def _assess(self, cases: pl.DataFrame) -> Assessment:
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

    def _store(self, spool: Spool, frame: pl.DataFrame) -> None:
        known = {"file": self._table.file, "sheet": self._table.sheet}
        absent = [name for name in spool.schema if name not in frame.columns]
        spool.append(
            frame.with_columns(pl.lit(known.get(name), spool.schema[name]).alias(name) for name in absent)
        )


def _in_row_order(frames: list[pl.DataFrame]) -> pl.DataFrame:
    return (
        frames[0] if len(frames) == 1 else pl.concat(frames, how="diagonal").sort("row", maintain_order=True)
    )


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
