"""Registers repeat themselves, so each distinct row is assessed once and looked up after that."""

from collections.abc import Callable

import polars as pl

from spectrum_audit.normalise.numbering import Numbering, occurrences
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessment

MOST_ROWS = 80_000


class Memo:
    """Rows are told apart by a 64-bit hash: fewer than one memo in 10^8 holds two that collide."""

    def __init__(self, assess: Callable[[pl.DataFrame], Assessment], tally: Tally) -> None:
        self._assess = assess
        self._tally = tally
        self._forget()

    def _forget(self) -> None:
        self._known = Numbering(MOST_ROWS)
        self._counts = pl.Series(dtype=pl.Int64)
        self.emissions = pl.DataFrame()
        self.findings = pl.DataFrame()

    def __len__(self) -> int:
        return len(self._counts)

    def numbers_of(self, cells: pl.DataFrame, *, least_new: int = 1) -> pl.Series:
        """Each row's `distinct_row`. New rows are assessed if there are `least_new`, and are null if not."""
        hashes = cells.hash_rows().rechunk()
        numbers = self._known.find(hashes)
        if numbers.null_count() < least_new:
            return numbers
        new = numbers.is_null().arg_true()
        new_hashes = hashes.gather(new)
        firsts = new_hashes.arg_unique()
        added = self.add_each(cells.gather(new.gather(firsts)))
        self._known.add(new_hashes.gather(firsts), added)
        return numbers.scatter(new, self._known.find(new_hashes))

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
            self._counts += occurrences(numbers, len(self))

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
