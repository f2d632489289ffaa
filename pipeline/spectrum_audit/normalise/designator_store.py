"""The designator cells met so far, so that each is read once however many batches hold it."""

from typing import NamedTuple

import polars as pl

from spectrum_audit.normalise.designators import designator_table
from spectrum_audit.normalise.distinct import copied, places_in
from spectrum_audit.normalise.validity import Check, passes

MOST_CHARACTERS = 500_000  # some 60,000 usual cells


class _Known(NamedTuple):
    cells: pl.Enum
    emissions: pl.DataFrame  # in the order of `cells`


class DesignatorStore:
    """Threads may share one, since what it knows is replaced whole and never changed."""

    def __init__(self, tolerance: float, check: Check = passes) -> None:
        self._tolerance = tolerance
        self._check = check
        self._known: _Known | None = None

    def with_emissions(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Each row, in order, once for each emission in its `cell`."""
        known, places = self._find(rows["cell"])
        if known.emissions.height == len(known.cells.categories):  # one emission a cell
            return rows.hstack(known.emissions.drop("cell").gather(places))
        return rows.join(known.emissions, on="cell", maintain_order="left_right")

    def _find(self, cells: pl.Series) -> tuple[_Known, pl.Series]:
        """What is known once these cells are, and where each stands in it."""
        earlier = self._known
        if earlier is None:
            known = self._read(cells)
            places = places_in(cells, known.cells.categories)
        else:
            places = cells.cast(earlier.cells, strict=False).to_physical().cast(pl.UInt32)
            if (unknown := places.is_null().arg_true()).is_empty():
                return earlier, places
            new = self._read(texts := cells.gather(unknown))
            new_places = places_in(texts, new.cells.categories).cast(pl.UInt32)
            places.scatter(unknown, new_places + len(earlier.cells.categories))
            known = _Known(
                pl.Enum(pl.concat([earlier.cells.categories, new.cells.categories])),
                pl.concat([earlier.emissions, new.emissions], rechunk=True),
            )
        is_full = known.cells.categories.str.len_bytes().sum() > MOST_CHARACTERS
        self._known = None if is_full else known
        return known, places

    def _read(self, cells: pl.Series) -> _Known:
        distinct = cells.unique().to_frame().select(copied(pl.all())).to_series()
        emissions = designator_table(distinct, self._tolerance, self._check)
        return _Known(pl.Enum(emissions["cell"].unique(maintain_order=True)), emissions)
