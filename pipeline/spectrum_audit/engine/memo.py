"""Registers repeat themselves, so each distinct row is assessed once and looked up after that."""

from collections.abc import Callable

import polars as pl

from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessment

MOST_ROWS = 80_000


def _look_up(hashes: pl.Series, known: pl.DataFrame) -> pl.Series:
    return (
        hashes.to_frame("hash").join(known, on="hash", how="left", maintain_order="left")["number"].rechunk()
    )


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
        self._known = pl.DataFrame(schema={"hash": pl.UInt64, "number": pl.UInt32})
        self._counts = pl.Series(dtype=pl.Int64)
        self.emissions = pl.DataFrame()
        self.findings = pl.DataFrame()

    def __len__(self) -> int:
        return len(self._counts)

    def numbers_of(self, cells: pl.DataFrame, *, least_new: int = 1) -> pl.Series:
        """Each row's `distinct_row`. New rows are assessed if there are `least_new`, and are null if not."""
        hashes = cells.hash_rows().rechunk()
        numbers = _look_up(hashes, self._known)
        if numbers.null_count() < least_new:
            return numbers
        new = numbers.is_null().arg_true()
        new_hashes = hashes.gather(new)
        firsts = new_hashes.arg_unique()
        added = self.add_each(cells.gather(new.gather(firsts)))
        learnt = pl.DataFrame({"hash": new_hashes.gather(firsts), "number": added})
        self._known = pl.concat([self._known, learnt], rechunk=True)
        return numbers.scatter(new, _look_up(new_hashes, learnt))

    def add_each(self, cells: pl.DataFrame) -> pl.Series:
        """Assess each row as a distinct one, and give their numbers."""
        first = len(self)
        emissions, findings = self._assess(cells.with_row_index("distinct_row", first))
        self.emissions = pl.concat([self.emissions, emissions], rechunk=True) if first else emissions
        self.findings = pl.concat([self.findings, findings], rechunk=True) if first else findings
        self._counts = self._counts.extend_constant(0, cells.height).rechunk()
        return pl.int_range(first, len(self), dtype=pl.UInt32, eager=True)

    def spread(self, entries: pl.DataFrame, numbers: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
        """Each of `rows` beside each of its entries, which are some columns of `emissions` or `findings`."""
        owners, entries = entries["distinct_row"], entries.drop("distinct_row")
        bounds = owners.search_sorted(pl.int_range(len(self) + 1, dtype=pl.UInt32, eager=True), "left")
        if len(owners) == len(self) and (bounds.diff().drop_nulls() == 1).all():
            return rows.hstack(entries.gather(numbers))
        pairs = pl.DataFrame({"start": bounds.gather(numbers), "end": bounds.gather(numbers + 1)})
        pairs = pairs.with_row_index().filter(pl.col("end") > pl.col("start"))
        if pairs.select((pl.col("end") > pl.col("start") + 1).any()).item():
            pairs = pairs.select("index", start=pl.int_ranges("start", "end", dtype=pl.UInt32)).explode(
                "start"
            )
        return rows.gather(pairs["index"]).hstack(entries.gather(pairs["start"]))

    def count(self, numbers: pl.Series) -> None:
        """Count one record for each of these."""
        self._tally.records += len(numbers)
        if len(numbers):
            self._counts += _occurrences(numbers, len(self))

    def empty_if_full(self) -> bool:
        if is_full := len(self) > MOST_ROWS:
            self.empty()
        return is_full

    def empty(self) -> None:
        """Move the counts to the tally, and start afresh."""
        if len(self):
            counts = self._counts.gather(self.emissions["distinct_row"])
            self._tally.add_emissions(self.emissions.with_columns(count=counts))
        self._forget()
