"""Picking out the cells that do not fit a pattern, in a column that repeats itself."""

import polars as pl

_SLOTS = 1 << 17


class Misfits:
    """It remembers the hashes of texts that fit, since looking one up costs a third of matching it."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._fitting = pl.repeat(1, _SLOTS, dtype=pl.UInt64, eager=True)

    def __call__(self, texts: pl.Series) -> pl.Series:
        """Their places. A null does not fit."""
        hashes = texts.hash().rechunk()
        slots = (hashes & (_SLOTS - 1)).cast(pl.UInt32)
        unknown = (self._fitting.gather(slots) != hashes).arg_true()
        fits = texts.gather(unknown).str.contains(self._pattern).fill_null(False)
        self._fitting.scatter(slots.gather(unknown.filter(fits)), hashes.gather(unknown.filter(fits)))
        return unknown.filter(~fits)
