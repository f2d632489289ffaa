"""Registers repeat themselves, so each distinct row is assessed once and looked up after that."""

from collections.abc import Callable, Sequence

import polars as pl

from spectrum_audit.rules.assess import Assessment

_MOST_CASES = 150_000


def expand(by_case: pl.DataFrame, cases: pl.Series) -> tuple[pl.Series, pl.DataFrame]:
    """The rows of `by_case`, which is sorted, for each of `cases` in turn; and which of `cases` each serves."""
    starts = by_case["case"].search_sorted(cases, "left")
    ends = by_case["case"].search_sorted(cases, "right")
    pairs = pl.DataFrame({"start": starts, "end": ends}).with_row_index()
    if not (ends - starts == 1).all():
        pairs = pairs.select("index", start=pl.int_ranges("start", "end", dtype=pl.UInt32))
        pairs = pairs.explode("start", empty_as_null=False)
    return pairs["index"], by_case.gather(pairs["start"])


class Memo:
    """Rows are told apart by a 64-bit hash: two of a memo's cases collide less than once in 10^8 memos."""

    def __init__(self, columns: Sequence[str], assess: Callable[[pl.DataFrame], Assessment]) -> None:
        self._columns = list(columns)
        self._assess = assess
        self.forget()

    def forget(self) -> None:
        self._hashes = pl.Series(dtype=pl.UInt64)
        self.emissions = pl.DataFrame()
        self.findings = pl.DataFrame()
        # By case:
        self.widest_hz = pl.Series(dtype=pl.Float64)
        self.has_findings = pl.Series(dtype=pl.Boolean)

    def __len__(self) -> int:
        return len(self._hashes)

    @property
    def is_full(self) -> bool:
        return len(self) > _MOST_CASES

    def cases_of(self, rows: pl.DataFrame) -> pl.Series:
        """Each row's case, assessing those that are new. A column that `rows` lacks counts as empty."""
        present = [name for name in self._columns if name in rows.columns]
        hashes = rows[present].hash_rows(seed=len(present))
        cases = self._look_up(hashes, self._hashes, 0)
        if not cases.has_nulls():
            return cases
        unknown = cases.is_null().arg_true()
        unknown_hashes = hashes.gather(unknown)
        firsts = unknown_hashes.arg_unique()
        first_case, new_hashes = len(self), unknown_hashes.gather(firsts)
        fresh = rows[present] if len(firsts) == rows.height else rows[present].gather(unknown.gather(firsts))
        empty = (pl.lit(None, pl.String).alias(name) for name in self._columns if name not in present)
        self._add(fresh.with_columns(empty).with_row_index("case", first_case), new_hashes)
        return cases.scatter(unknown, self._look_up(unknown_hashes, new_hashes, first_case))

    @staticmethod
    def _look_up(hashes: pl.Series, known: pl.Series, first_case: int) -> pl.Series:
        if known.is_empty():
            return pl.repeat(None, len(hashes), dtype=pl.UInt32, eager=True)
        numbers = pl.int_range(first_case, first_case + len(known), dtype=pl.UInt32, eager=True)
        return hashes.replace_strict(known, numbers, default=None)

    def _add(self, cases: pl.DataFrame, hashes: pl.Series) -> None:
        emissions, findings = self._assess(cases)
        widest = emissions["low_hz"]
        if emissions.height > cases.height:
            widest = emissions.group_by("case", maintain_order=True).agg(pl.col("low_hz").max())["low_hz"]
        has_findings = pl.repeat(False, cases.height, eager=True).scatter(findings["case"] - len(self), True)
        is_first = not len(self)
        self.emissions = emissions if is_first else pl.concat([self.emissions, emissions], rechunk=True)
        self.findings = findings if is_first else pl.concat([self.findings, findings], rechunk=True)
        self.widest_hz = pl.concat([self.widest_hz, widest], rechunk=True)
        self.has_findings = pl.concat([self.has_findings, has_findings], rechunk=True)
        self._hashes = pl.concat([self._hashes, hashes], rechunk=True)
