"""Inferring how a table is written from its values. The result depends only on all its rows together."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.layout.batches import has_ditto
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.normalise.decimal_marks import DecimalMarks
from spectrum_audit.normalise.numbers import other_mark
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.normalise.widths import WidthColumn, is_bare_number
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS


class Inference:
    def __init__(self, layout: Layout, decimal: str | None) -> None:
        self._marks = DecimalMarks(decimal)
        self._numeric = {column.name for column in layout.columns(*NUMERIC_FIELDS)}
        self._never_words = {column.name for column in layout.columns(*NUMERIC_FIELDS, "designator")}
        fields = {
            column: (name, group) for group in reversed(layout.groups) for name, column in group.items()
        }
        self._unitless = {
            c: name for c, (name, _) in fields.items() if FIELDS[name].needs_unit and not c.unit
        }
        self._widths = [
            WidthColumn(name, column, group)
            for column, (name, group) in fields.items()
            if name == "necessary_bandwidth" or (name == "channel_width" and not column.unit)
        ]
        self._lacking_unit: set[Column] = set()
        self._has_dittos = False

    def see_distinct(self, cells: pl.DataFrame, mark: str) -> None:
        """Give it every distinct row. Threads may share this."""
        self.see_numbers(cells, mark)
        # A ditto mark in place of a number or a designator is a fault, so `see_faulty` meets it.
        self._has_dittos = self._has_dittos or has_ditto(cells.drop(self._never_words, strict=False))

    def see_faulty(self, records: pl.DataFrame, mark: str) -> None:
        """Give it every row that has a finding."""
        self.see_numbers(records, mark)
        self._has_dittos = self._has_dittos or has_ditto(records)

    def see_numbers(self, cells: pl.DataFrame, mark: str) -> None:
        self._marks.look_for(mark, (cells[name] for name in cells.columns if name in self._numeric))

    def see_all(self, records: pl.DataFrame, mark: str) -> None:
        """Give it every row, once."""
        for width in self._widths:
            width.count(records, mark)
        # Nothing can settle a frequency's unit, so it is enough to know that one value lacks it.
        for column in self._unitless.keys() - self._lacking_unit - {width.column for width in self._widths}:
            if records.select(is_bare_number(pl.col(column.name)).any()).item():
                self._lacking_unit.add(column)

    def guess(self, sample: pl.DataFrame | None) -> Conventions:
        if sample is not None:
            for mark in ".,":
                self.see_faulty(sample, mark)
            self.see_all(sample, self._marks.mark)
        return self.settle()

    def restart(self) -> None:
        for width in self._widths:
            width.restart()

    def settle(self) -> Conventions:
        mark = self._marks.mark
        return Conventions(
            mark,
            units={width.column.position: unit for width in self._widths if (unit := width.inferred_unit)},
            channels=frozenset(
                width.column.position for width in self._widths if width.is_channel_in_disguise
            ),
            has_dittos=self._has_dittos,
            # No plain number has the other mark, so that is looked for in the rest alone, as they are read.
            on_written=lambda written: self._marks.look_for(other_mark(mark), [written]),
        )

    @property
    def lacking_unit(self) -> set[Column]:
        return self._lacking_unit | {width.column for width in self._widths if width.lacks_unit}

    def notes(self) -> Iterator[str]:
        yield from self._marks.notes()
        for column in sorted(self.lacking_unit, key=lambda column: column.position):
            name = self._unitless[column]
            yield say(
                "'{header}' names no unit, so the checks that need it were skipped. "
                "Give one, as in {option}.",
                header=column.header,
                option=f'--column {name}_{"mhz" if FIELDS[name].varies else "khz"}="{column.header}"',
            )
        for width in self._widths:
            yield from width.notes()
        if self._has_dittos:
            yield say("Ditto marks were read as the value above.")
