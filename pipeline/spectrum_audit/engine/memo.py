"""Registers repeat themselves, so each distinct row is assessed once and looked up after that."""

from collections.abc import Callable

import polars as pl

from spectrum_audit.engine.tally import Tally
from spectrum_audit.rules.assess import Assessment

MOST_CASES = 80_000


def for_rows(by_case: pl.DataFrame, rows: pl.DataFrame, cases: pl.Series) -> pl.DataFrame:
    """Each row beside each of the entries that its case has in `by_case`, which is sorted."""
    starts = by_case["case"].search_sorted(cases, "left")
    ends = by_case["case"].search_sorted(cases, "right")
    pairs = pl.DataFrame({"start": starts, "end": ends}).with_row_index().filter(ends > starts)
    if pairs.select((pl.col("end") > pl.col("start") + 1).any()).item():
        pairs = pairs.select("index", start=pl.int_ranges("start", "end", dtype=pl.UInt32)).explode("start")
    return rows.gather(pairs["index"]).hstack(by_case.gather(pairs["start"]))


def _look_up(hashes: pl.Series, known: pl.DataFrame) -> pl.Series:
    return hashes.to_frame("hash").join(known, on="hash", how="left", maintain_order="left")["case"].rechunk()


def _occurrences(numbers: pl.Series, count: int) -> pl.Series:
    """How often each number below `count` occurs. A histogram needs no hashing, unlike `value_counts`."""
    ends = pl.Series([-0.5, count - 0.5])
    with_ends, of_ends = (
        values.hist(bin_count=count, include_category=False, include_breakpoint=False).to_series()
        for values in (pl.concat([numbers.cast(pl.Float64), ends]), ends)
    )
    return with_ends - of_ends


class Memo:
    """Rows are told apart by a 64-bit hash: fewer than one memo in 10^8 holds two that collide."""

    def __init__(self, assess: Callable[[pl.DataFrame], Assessment], tally: Tally) -> None:
        self._assess = assess
        self._tally = tally
        self._forget()

    def _forget(self) -> None:
        self._known = pl.DataFrame(schema={"hash": pl.UInt64, "case": pl.UInt32})
        self._counts = pl.Series(dtype=pl.Int64)
        self.emissions = pl.DataFrame()
        self.findings = pl.DataFrame()

    def __len__(self) -> int:
        return len(self._counts)

    def cases_of(self, cells: pl.DataFrame, *, least_new: int = 1) -> pl.Series:
        """Each row's case. New rows are assessed if there are at least `least_new`, and are null if not."""
        hashes = cells.hash_rows().rechunk()
        cases = _look_up(hashes, self._known)
        if cases.null_count() < least_new:
            return cases
        new = cases.is_null().arg_true()
        new_hashes = hashes.gather(new)
        firsts = new_hashes.arg_unique()
        numbers = self.new_cases(cells.gather(new.gather(firsts)))
        learnt = pl.DataFrame({"hash": new_hashes.gather(firsts), "case": numbers})
        self._known = pl.concat([self._known, learnt], rechunk=True)
        return cases.scatter(new, _look_up(new_hashes, learnt))

    def new_cases(self, cells: pl.DataFrame) -> pl.Series:
        """Assess each row as a case of its own."""
        first_case = len(self)
        emissions, findings = self._assess(cells.with_row_index("case", first_case))
        self.emissions = pl.concat([self.emissions, emissions], rechunk=True) if first_case else emissions
        self.findings = pl.concat([self.findings, findings], rechunk=True) if first_case else findings
        self._counts = self._counts.extend_constant(0, cells.height).rechunk()
        return pl.int_range(first_case, len(self), dtype=pl.UInt32, eager=True)

    def count(self, cases: pl.Series) -> None:
        """Count one record for each of these."""
        self._tally.records += len(cases)
        if len(cases):
            self._counts += _occurrences(cases, len(self))

    def empty_if_full(self) -> bool:
        if is_full := len(self) > MOST_CASES:
            self.empty()
        return is_full

    def empty(self) -> None:
        """Move the counts to the tally, and start afresh."""
        if len(self):
            self._tally.add_emissions(
                self.emissions.with_columns(count=self._counts.gather(self.emissions["case"]))
            )
        self._forget()
