"""Nearly every row has a frequency of its own, but the rules tell only a few ranges apart."""

from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.code import NOISE
from spectrum_audit.layout.columns import each_column
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.registry import RULES

_DECADES = [10.0**power for power in range(14)]
_ODD = 1_000_003  # more than there are ranges


class Ranged(NamedTuple):
    """Some rows' cells, with each frequency replaced by the number of the range that it lies in."""

    cells: pl.DataFrame  # with the number of its range in place of each frequency
    keys: pl.Series  # a hash of those
    frequencies: pl.DataFrame  # by the name of the cell's column; null unless it is one ordinary number
    has_odd_frequency: pl.Series  # no range can stand for it


class FrequencyRanges:
    def __init__(self, context: Context) -> None:
        groups = context.groups
        self._conventions = context.conventions
        others = {c.name for group in groups for name, c in each_column(group) if name != "frequency"}
        # A frequency that is spread over several columns is judged as it stands.
        alone = (c for group in groups if (c := group.get("frequency")) and not c.others)
        self._columns = {column.name: column for column in alone if column.name not in others}
        self._groups = groups
        self._lacks_edges = any("frequency" in rule.reads and not rule.edges for rule in RULES.values())
        edges = {edge for rule in RULES.values() if rule.edges for edge in rule.edges(context)}
        if narrowband := context.profile.narrowband:
            edges.add(narrowband.highest_carrier_hz)
        edges = {edge for edge in edges if _DECADES[0] < edge < _DECADES[-1]}
        # An edge is a range of its own, since some bands include it and others do not.
        lowest = {decade: decade for decade in _DECADES}  # what stands for a range, by its start
        lowest |= {edge * (1 - NOISE): edge for edge in edges}
        lowest |= {edge * (1 + NOISE): edge * (1 + 10 * NOISE) for edge in edges}
        self._starts = pl.Series(sorted(lowest))
        write = self._conventions.written
        self._stand_ins = {
            name: pl.Series(name, [None, *(write(lowest[at], "frequency", column) for at in self._starts)])
            for name, column in self._columns.items()
        }

    def of(self, cells: pl.DataFrame) -> Ranged:
        values = []
        is_odd = pl.repeat(self._lacks_edges, cells.height, eager=True)
        keys = cells[[name for name in cells.columns if name not in self._columns]].hash_rows().rechunk()
        for name, column in self._columns.items():
            hertz = self._conventions.parse("frequency", column, cells[name]).alias(name)
            if not (is_usual := hertz.is_between(_DECADES[0], _DECADES[-1], "left")).all():
                is_odd |= (~is_usual & (hertz != 0)).fill_null(False)
                hertz = hertz.set(~is_usual.fill_null(True), None)
            values.append(hertz)
            cells = cells.with_columns(ranges := self._range_of(hertz.fill_null(0)))
            keys = keys * _ODD + ranges.cast(pl.UInt64)
        return Ranged(cells, keys, pl.DataFrame(values), is_odd)

    def _range_of(self, hertz: pl.Series) -> pl.Series:
        first, last = self._starts.search_sorted(pl.Series([hertz.min(), hertz.max()]), "right")
        return self._starts[first:last].search_sorted(hertz, "right").alias(hertz.name) + int(first)

    def as_text(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Put the lowest frequency of each range in place of its number."""
        ranged = (texts for name, texts in self._stand_ins.items() if cells.schema[name] != pl.String)
        return cells.with_columns(texts.gather(cells[texts.name]) for texts in ranged)

    def with_own(self, emissions: pl.DataFrame) -> pl.DataFrame:
        """Give each emission the `frequency` of its own row, whose `frequencies` stand beside it."""
        columns = (group.get("frequency") for group in self._groups)
        own = (
            pl.when(group=at).then(c.name) for at, c in enumerate(columns) if c and c.name in self._columns
        )
        return emissions.with_columns(frequency=pl.coalesce(*own, "frequency"))
