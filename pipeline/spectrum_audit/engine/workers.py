"""The two things that are done with rows. Each worker has a memo of its own, and so can have a thread."""

import polars as pl

from spectrum_audit.engine import memo
from spectrum_audit.engine.census import Census
from spectrum_audit.engine.job import Job
from spectrum_audit.ingest.table import DAMAGE, RAW
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessment, Assessor
from spectrum_audit.rules.frequency_ranges import Ranged

WORTH_JUDGING = 25_000  # new rows; fewer are quicker to audit in full


class _Worker:
    """Looks rows up in its memo, and counts them."""

    words_findings: bool

    def __init__(self, assessor: Assessor, census: Census, job: Job, tally: Tally) -> None:
        self._assessor = assessor
        self._census = census
        self._job = job
        self._tally = tally
        self._cells = assessor.context.cell_names
        self.memo = memo.Memo(self._assess, tally, assessor.most_at_once)

    def _assess(self, cells: pl.DataFrame) -> Assessment:
        assess = self._assessor.assess if self.words_findings else self._assessor.assess_without_wording
        emissions, findings = assess(self._assessor.ranges.as_text(cells))
        listed = emissions.cast({"well_formed": pl.Categorical}) if self._tally.has_details else emissions
        return Assessment(self._census.with_keys(listed), findings)

    def _spread(self, entries: pl.DataFrame, numbers: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
        return self._assessor.ranges.with_own(self.memo.spread(entries, numbers, rows))

    def _count(self, rows: pl.DataFrame, numbers: pl.Series, frequencies: pl.DataFrame) -> None:
        """Count the rows that have a number: in the memo, the census and the inventory."""
        places = pl.DataFrame([rows["table"], numbers.alias("number"), *frequencies]).with_row_index()
        if (places := places.drop_nulls("number")).is_empty():
            return
        self.memo.count(places["number"])
        known = self.memo.emissions
        wanted = ["kind", "place"] if self._census.rules else []
        if self._tally.has_details:
            wanted += ["well_formed", *(name for name in ("lowest", "highest") if known[name].count())]
        if wanted:
            found = self._spread(
                known[["distinct_row", "frequency", "group", *wanted]], places["number"], places
            )
            self._census.count(found, rows)
            self._tally.add_to_inventory(found)


class RowCounter(_Worker):
    """The first stage: it judges rows without wording their findings, which costs much less."""

    words_findings = False

    def __call__(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Count the rows that have no finding, and give back the others."""
        if self._job.keeps_emissions or (not self.memo and rows.height <= WORTH_JUDGING):
            return rows
        ranged = self._assessor.ranges.of(rows[self._cells])
        numbers = self.memo.numbers(ranged.cells, ranged.keys, WORTH_JUDGING)
        may_have_finding = self.memo.has_any(self.memo.findings, numbers).fill_null(True)
        is_kept = self._job.keeps(rows["licence_id"])
        needs_audit = may_have_finding | is_kept | ranged.has_odd_frequency
        if DAMAGE in rows:
            needs_audit |= rows[DAMAGE].is_not_null()
        self._count(rows, numbers.set(needs_audit, None), ranged.frequencies)
        self.memo.empty(memo.MOST_ROWS)
        return rows.filter(needs_audit).with_columns(copied(pl.col(pl.String)))


class RowAuditor(_Worker):
    """The second stage: it words the findings of the rows that the first has left."""

    words_findings = True

    def __call__(self, rows: pl.DataFrame) -> tuple[list[pl.DataFrame], list[pl.DataFrame]]:
        """Count the rows, and give their findings and those of their emissions that are kept."""
        findings = list[pl.DataFrame]()
        emissions = []
        known = self.memo
        if DAMAGE in rows:
            damaged = rows.drop_nulls(DAMAGE)["table", "row", "licence_id", DAMAGE, RAW]
            rows = rows.filter(pl.col(DAMAGE).is_null()).drop(DAMAGE, RAW)
            self._tally.add_damaged(damaged.height)
            findings += self._assessor.record_findings(damaged)
            kept = self._job.keeps(damaged["licence_id"])
            emissions.append(damaged.filter(kept).with_columns(verdict=pl.lit("invalid")))
        if rows.height:
            ranged = self._assessor.ranges.of(rows[self._cells])
            numbers = self._numbers_of(rows, ranged)
            self._count(rows, numbers, ranged.frequencies)
            carried = rows.drop(self._cells).hstack(ranged.frequencies.get_columns())
            findings.append(self._spread(known.findings, numbers, carried))
            if (kept := self._job.keeps(rows["licence_id"])).any():
                shown = known.emissions.with_columns(pl.col("verdict").cast(pl.String))
                emissions.append(self._spread(shown, numbers.filter(kept), carried.filter(kept)))
            known.empty(3 * memo.MOST_ROWS)  # wording a row costs much more than judging it
        return findings, emissions

    def _numbers_of(self, rows: pl.DataFrame, ranged: Ranged) -> pl.Series:
        """Each row's number in the memo: by its range of frequency, or by its own where that matters."""
        numbers = self.memo.numbers(ranged.cells, ranged.keys)
        names_frequency = self.memo.has_any(self.memo.findings.filter("names_frequency"), numbers)
        places = (ranged.has_odd_frequency | names_frequency).arg_true()
        if len(places) and ranged.frequencies.width:
            cells = rows[self._cells].gather(places)
            numbers.scatter(places, self.memo.numbers(cells, cells.hash_rows()))
        return numbers
