"""Registers repeat themselves, so each distinct row is assessed once and looked up after that.

Nearly every row has a frequency of its own, but the rules tell only a few ranges apart. So a row is known
by the range that its frequency lies in, unless a finding has to name the frequency itself.
"""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.code import NOISE
from spectrum_audit.normalise.numbering import Numbering, occurrences
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.assess import Assessor
from spectrum_audit.rules.finding import RULE_FINDINGS

MOST_ROWS = 120_000
_DECADES = [10.0**power for power in range(14)]  # a frequency outside these is looked at by itself


class Found(NamedTuple):
    """For each of some rows."""

    numbers: pl.Series  # its `distinct_row`
    frequencies: pl.DataFrame  # by the name of the cell's column; null unless it is one ordinary number


def _extended(known: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    filled = [frame for frame in (known, new) if frame.height]
    return pl.concat(filled, rechunk=True) if filled else new


class Memo:
    """Rows are told apart by a 64-bit hash: fewer than one memo in 10^8 holds two that collide."""

    def __init__(
        self, assessor: Assessor, tally: Tally, prepare: Callable[[pl.DataFrame], pl.DataFrame]
    ) -> None:
        self._assessor, self._tally, self._prepare = assessor, tally, prepare
        groups = assessor.context.groups
        self._cells = list(dict.fromkeys(column.name for group in groups for column in group.values()))
        others = {column.name for group in groups for name, column in group.items() if name != "frequency"}
        self._frequencies = {c.name: c for g in groups if (c := g.get("frequency")) and c.name not in others}
        # An edge is a range of its own, since some bands include it and others do not.
        edges = [edge for edge in assessor.edges or () if _DECADES[0] < edge < _DECADES[-1]]
        lowest = {decade: decade for decade in _DECADES}  # what stands for a range, by its start
        lowest |= {edge * (1 - NOISE): edge for edge in edges}
        lowest |= {edge * (1 + NOISE): edge * (1 + 10 * NOISE) for edge in edges}
        self._starts = pl.Series(sorted(lowest))
        write = assessor.context.conventions.written
        self._stand_ins = {
            name: pl.Series([None, *(write(lowest[start], "frequency", column) for start in self._starts)])
            for name, column in self._frequencies.items()
        }
        self._forget()

    def _forget(self) -> None:
        self._known = Numbering(MOST_ROWS)
        self._counts = pl.Series(dtype=pl.Int64)
        self._flags = pl.DataFrame(schema=dict.fromkeys(("is_faulty", "needs_own_frequency"), pl.Boolean))
        self.emissions = self.findings = pl.DataFrame()

    def __len__(self) -> int:
        return len(self._counts)

    def _ranged(self, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, pl.Series]:
        """The cells, with a range for each frequency; the frequencies; and which rows have odd ones."""
        cells, values = rows[self._cells], []
        is_odd = pl.repeat(self._assessor.edges is None, rows.height, eager=True)
        for name, column in self._frequencies.items():
            hertz = self._assessor.context.conventions.parse("frequency", column, rows[name]).alias(name)
            is_usual = hertz.is_between(_DECADES[0], _DECADES[-1], "left")
            is_odd |= (~is_usual & (hertz != 0)).fill_null(False)
            values.append(hertz if is_usual.all() else hertz.set(~is_usual.fill_null(True), None))
            ranges = self._starts.search_sorted(values[-1].fill_null(0), "right")
            cells.replace_column(self._cells.index(name), ranges.alias(name))
        return cells, pl.DataFrame(values), is_odd

    def find_clean(self, rows: pl.DataFrame) -> tuple[Found, pl.Series]:
        """What is known already, and which rows are known to have no finding."""
        cells, frequencies, is_odd = self._ranged(rows)
        numbers = self._known.find(cells.hash_rows())
        return Found(numbers, frequencies), ~(
            self._flags["is_faulty"].gather(numbers).fill_null(True) | is_odd
        )

    def learn_clean(self, rows: pl.DataFrame) -> None:
        """Add those of the new rows that have no finding."""
        cells = self._ranged(rows)[0]
        keys = cells.hash_rows()
        if (new := (self._known.find(keys).is_null() & keys.is_first_distinct()).arg_true()).is_empty():
            return
        emissions = self._assessor.clean(
            self._with_stand_ins(cells.gather(new)).with_row_index("distinct_row")
        )
        clean = new.gather(emissions["distinct_row"].unique(maintain_order=True))
        self._known.extend(keys.gather(clean))
        numbers = pl.col("distinct_row").rle_id() + len(self)
        self._add(emissions.with_columns(numbers), len(clean), pl.DataFrame(schema=RULE_FINDINGS))

    def _with_stand_ins(self, cells: pl.DataFrame) -> pl.DataFrame:
        return cells.with_columns(self._stand_ins[n].gather(cells[n]).alias(n) for n in self._frequencies)

    def find(self, rows: pl.DataFrame) -> Found:
        """The rows that are new are assessed."""
        cells, frequencies, is_odd = self._ranged(rows)
        numbers, new = self._known.extend(cells.hash_rows())
        self._assess(self._with_stand_ins(cells.gather(new)))
        own = (is_odd | self._flags["needs_own_frequency"].gather(numbers)).arg_true()
        if len(own) and self._frequencies:
            cells = rows[self._cells].gather(own)
            own_numbers, new = self._known.extend(cells.hash_rows(seed=1))
            self._assess(cells.gather(new))
            numbers.scatter(own, own_numbers)
        return Found(numbers, frequencies)

    def _assess(self, cells: pl.DataFrame) -> None:
        if cells.height:
            emissions, findings = self._assessor.assess(cells.with_row_index("distinct_row", len(self)))
            self._add(emissions, cells.height, findings)

    def _add(self, emissions: pl.DataFrame, count: int, findings: pl.DataFrame) -> None:
        places = findings["distinct_row"] - len(self)
        marked = {"is_faulty": places, "needs_own_frequency": places.filter(findings["names_frequency"])}
        flags = {name: pl.repeat(False, count, eager=True).scatter(at, True) for name, at in marked.items()}
        self._flags = _extended(self._flags, pl.DataFrame(flags))
        self.emissions = _extended(self.emissions, self._prepare(emissions))
        self.findings = _extended(self.findings, findings.drop("correction", "names_frequency"))
        self._counts = self._counts.extend_constant(0, count).rechunk()

    def spread(self, entries: pl.DataFrame, numbers: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
        """Each of `rows` beside each of its entries, which are some columns of `emissions` or `findings`."""
        owners, entries = entries["distinct_row"], entries.drop("distinct_row")
        if len(owners) == len(self) and (owners.diff() == 1).all():
            return rows.hstack(entries.gather(numbers))
        bounds = owners.search_sorted(pl.int_range(len(self) + 1, dtype=pl.UInt32, eager=True), "left")
        pairs = pl.DataFrame({"start": bounds.gather(numbers), "end": bounds.gather(numbers + 1)})
        pairs = pairs.with_row_index().filter(pl.col("end") > pl.col("start"))
        pairs = pairs.select("index", at=pl.int_ranges("start", "end", dtype=pl.UInt32)).explode("at")
        return rows.gather(pairs["index"]).hstack(entries.gather(pairs["at"]))

    def count(self, numbers: pl.Series) -> None:
        """Count one record for each of these."""
        self._tally.records += len(numbers)
        if len(numbers):
            self._counts += occurrences(numbers, len(self))

    def empty(self) -> None:
        """Move the counts to the tally, and start afresh."""
        if len(self):
            counts = self._counts.gather(self.emissions["distinct_row"])
            self._tally.add_emissions(self.emissions.with_columns(count=counts))
        self._forget()
