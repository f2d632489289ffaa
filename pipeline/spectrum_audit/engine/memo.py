"""Registers repeat themselves, so each distinct row is assessed once and looked up after that."""

from collections.abc import Callable

import polars as pl

from spectrum_audit.normalise.numbering import Numbering, occurrences
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessment

MOST_ROWS = 50_000


class Memo:
    """Rows are told apart by a 64-bit hash: fewer than one memo in 10^8 holds two that collide."""

    def __init__(self, assess: Callable[[pl.DataFrame], Assessment], tally: Tally, at_once: int) -> None:
        self._assess = assess
        self._tally = tally
        self._at_once = at_once
        self.has_overflowed = False
        self._forget()

    def _forget(self) -> None:
        self._known = Numbering(MOST_ROWS)
        self._counts = pl.Series(dtype=pl.Int64)
        self._missed = 0
        self.emissions = self.findings = pl.DataFrame()

    def __len__(self) -> int:
        return len(self._counts)

    def numbers(self, cells: pl.DataFrame, keys: pl.Series, patience: int = 0) -> pl.Series:
        """Each row's `distinct_row`. Assessing has a fixed cost, so so many may first go without one."""
        numbers = self._known.find(keys)
        self._missed += numbers.null_count()
        if self._missed <= patience:
            return numbers
        numbers, new = self._known.extend(keys, numbers)
        rows = cells.filter(pl.repeat(False, cells.height, eager=True).scatter(new, True))
        rows = rows.with_row_index("distinct_row", len(self))
        parts = [*map(self._assess, rows.iter_slices(rows.height // (rows.height // self._at_once + 1) + 1))]
        self.emissions, self.findings = (
            pl.concat(filter(lambda frame: frame.width, frames), rechunk=True)
            for frames in zip((self.emissions, self.findings), *parts, strict=True)
        )
        self._counts = self._counts.extend_constant(0, len(new)).rechunk()
        self._missed = 0
        return numbers

    def has_any(self, findings: pl.DataFrame, numbers: pl.Series) -> pl.Series:
        """For each number, whether one of these findings is that row's."""
        flags = pl.repeat(False, len(self), eager=True)
        return (flags.scatter(findings["distinct_row"], True) if findings.height else flags).gather(numbers)

    def spread(self, entries: pl.DataFrame, numbers: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
        """Each of `rows` beside each of its entries, which are some columns of `emissions` or `findings`."""
        owners = entries["distinct_row"]
        entries = entries.drop("distinct_row")
        if len(owners) == len(self) and (owners.diff() == 1).all():
            return rows.hstack(entries.gather(numbers))
        bounds = owners.search_sorted(pl.int_range(len(self) + 1, dtype=pl.UInt32, eager=True), "left")
        pairs = pl.DataFrame({"start": bounds.gather(numbers), "end": bounds.gather(numbers + 1)})
        pairs = pairs.with_row_index().filter(pl.col("end") > pl.col("start"))
        pairs = pairs.select("index", at=pl.int_ranges("start", "end", dtype=pl.UInt32)).explode("at")
        return rows.gather(pairs["index"]).hstack(entries.gather(pairs["at"]))

    def count(self, numbers: pl.Series) -> None:
        self._counts += occurrences(numbers, len(self))

    def empty(self, most: int = 0) -> None:
        """If it holds more rows than this, move the counts to the tally and start afresh."""
        if len(self) > most:
            counts = self._counts.gather(self.emissions["distinct_row"])
            self._tally.add_emissions(self.emissions.with_columns(count=counts))
            self.has_overflowed = True
            self._forget()
