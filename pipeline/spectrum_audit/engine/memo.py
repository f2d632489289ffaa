"""Registers repeat themselves, so each distinct row is assessed once and looked up after that."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

from spectrum_audit.normalise.numbering import Numbering, occurrences
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessment

MOST_ROWS = 50_000


def even_slices(rows: pl.DataFrame, most: int) -> Iterator[pl.DataFrame]:
    """Cut rows into slices of about the same height, none above `most`."""
    count = rows.height // most + 1
    return rows.iter_slices(rows.height // count + 1)


def _stack(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([frame for frame in frames if frame.width], rechunk=True)


class Memo:
    """Holds the emissions and findings of each distinct row, and how often it has occurred.

    Rows are told apart by a 64-bit hash: fewer than one memo in 10^8 holds two that collide.
    """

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
        self.emissions = pl.DataFrame()
        self.findings = pl.DataFrame()

    def __len__(self) -> int:
        return len(self._counts)

    def numbers(self, cells: pl.DataFrame, keys: pl.Series, patience: int = 0) -> pl.Series:
        """The number of each row in the memo, its `distinct_row`. New rows are assessed and added.

        Assessing has a fixed cost, so it waits until more than `patience` new rows have been met.
        Until then they get null.
        """
        numbers = self._known.find(keys)
        self._missed += numbers.null_count()
        if self._missed <= patience:
            return numbers
        numbers, new = self._known.extend(keys, numbers)
        rows = cells.filter(pl.repeat(False, cells.height, eager=True).scatter(new, True))
        rows = rows.with_row_index("distinct_row", len(self))
        assessments = [self._assess(part) for part in even_slices(rows, self._at_once)]
        self.emissions = _stack([self.emissions, *(new.emissions for new in assessments)])
        self.findings = _stack([self.findings, *(new.findings for new in assessments)])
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
        has_one_entry_a_row = len(owners) == len(self) and (owners.diff() == 1).all()
        if has_one_entry_a_row:
            return rows.hstack(entries.gather(numbers))
        # The entries of row n lie from bounds[n] up to bounds[n + 1].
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
