"""What a column of widths holds, going by the designators beside it: which unit, and whether channels."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from spectrum_audit.bandwidth.code import agrees
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.designators import designator_cell, with_emissions
from spectrum_audit.normalise.numbers import other_mark, trimmed
from spectrum_audit.wording.sentences import say
from spectrum_schemas.units import FREQUENCY, Unit

_LEAST_WIDER = 3  # rows, and a quarter of all
_NEXT_TO_NONE = 0.02
_STATED = pl.col("stated_hz")


def is_bare_number(text: pl.Expr) -> pl.Expr:
    return trimmed(text).str.contains(r"^[-+0-9.,\s]*[1-9][-+0-9.,eE\s]*$")


class WidthColumn:
    def __init__(self, name: str, column: Column, group: Group) -> None:
        self.column = column
        self._name = name
        self._group = group
        self._units = [column.unit] if column.unit else FREQUENCY.units
        self._counts: Counter[tuple[Unit | None, str]] = Counter()  # rows, by how they compare in each unit

        self._last_digits: set[str] = set()  # each way in which a number is written, as in 0.01 or 1 kHz

    def count(self, records: pl.DataFrame, decimal: str) -> None:
        pairs = (
            records.group_by(cell=designator_cell(self._group), text=self.column.name)
            .len()
            .drop_nulls("text")
        )
        if pairs.is_empty():
            return
        digits = pairs["text"].str.strip_chars().str.replace("e0", "").str.replace_all("[0-9]", "0").unique()
        digits = digits.str.replace("^0+", "0").filter(digits.str.contains(r"^[0.,]*0(?: ?[^0eE.,]+)?$"))
        self._last_digits.update(digits.str.replace("0([^0]*)$", "1${1}"))
        pairs = pairs.with_row_index().with_columns(is_bare=is_bare_number(pl.col("text")).fill_null(False))
        readings = (
            Conventions(decimal)
            .read(pairs["text"], self._name, replace(self.column, unit=unit))
            .alias(unit.name)
            for unit in self._units
        )
        emissions = with_emissions(pairs.with_columns(readings)).drop_nulls("stated_hz")
        for unit in self._units:
            width = pl.col(unit.name)
            rows = (
                emissions.filter(width > 0, width.is_not_nan())
                .group_by("index", "len", "is_bare")
                .agg(
                    equal=agrees(width).any(),
                    wider=(width / _STATED).is_between(1, 2).any(),
                    narrower=(width < _STATED).all(),
                )
            )
            equal = pl.col("equal")
            bare = pl.col("is_bare")
            tests = {
                "all": pl.lit(True),
                "wider": pl.col("wider") & ~equal,
                "narrower": pl.col("narrower") & ~equal,
                "bare": bare,
                "bare and equal": bare & equal,
                "bare and fitting": bare & (equal | pl.col("wider")),
            }
            totals = rows.select((pl.col("len") * test).sum().alias(name) for name, test in tests.items())
            self._counts.update({(unit, name): total for name, total in totals.row(0, named=True).items()})

    def step(self, decimal: str) -> float:
        """The finest to which any cell is written. A workbook drops the last zeros of the others."""
        texts = pl.Series(sorted(self._last_digits), dtype=pl.String)
        column = replace(self.column, unit=self.column.unit or self.inferred_unit)
        # A mark that groups thousands says nothing of the precision.
        texts = texts.str.replace_all(f"[{other_mark(decimal)}](00[01])", "${1}")
        steps = Conventions(decimal).parse(self._name, column, texts).drop_nulls().drop_nans()
        return min(steps, default=0.0)

    def _looks_like_channels(self, unit: Unit) -> bool:
        wider = self._counts[unit, "wider"]
        narrower = self._counts[unit, "narrower"]
        every = self._counts[unit, "all"]
        return wider >= max(_LEAST_WIDER, every / 4) and narrower <= every * _NEXT_TO_NONE

    def _holds_channels(self, unit: Unit) -> bool:
        may = self.column.may_be_channel and "channel_width" not in self._group
        return self._name == "channel_width" or (may and self._looks_like_channels(unit))

    @property
    def inferred_unit(self) -> Unit | None:
        for unit in () if self.column.unit else self._units:
            fitting = self._counts[
                unit, "bare and fitting" if self._holds_channels(unit) else "bare and equal"
            ]
            if 2 * fitting > self._counts[unit, "bare"]:
                return unit
        return None

    @property
    def lacks_unit(self) -> bool:
        return not self.column.unit and not self.inferred_unit and self._counts[FREQUENCY.base, "bare"] > 0

    @property
    def is_channel_in_disguise(self) -> bool:
        unit = self.column.unit or self.inferred_unit or FREQUENCY.base
        return self._name != "channel_width" and not self.lacks_unit and self._holds_channels(unit)

    def notes(self) -> Iterator[str]:
        header = self.column.header
        unit = self.column.unit or self.inferred_unit or FREQUENCY.base
        if self.inferred_unit and self._holds_channels(unit):
            yield say(
                "'{header}' names no unit. "
                "It was read as {unit}, which makes most widths 1 to 2 times their designators.",
                header=header,
                unit=unit.name,
            )
        elif self.inferred_unit:
            yield say(
                "'{header}' names no unit. "
                "It was read as {unit}, which makes most widths equal their designators.",
                header=header,
                unit=unit.name,
            )
        if self.is_channel_in_disguise:
            yield say(
                "'{header}' was read as a channel width, as it is often 1 to 2 times the designator's "
                "bandwidth and hardly ever less. "
                'If it should be equal, use --column necessary_bandwidth="{header}".',
                header=header,
            )
        elif not self._holds_channels(unit) and 2 * self._counts[unit, "wider"] > self._counts[unit, "all"]:
            yield say(
                "Most values of '{header}' are 1 to 2 times the designator's bandwidth, as a channel width "
                'is. If that is what it holds, use --column channel_width="{header}".',
                header=header,
            )
