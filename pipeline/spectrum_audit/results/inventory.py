"""What is in a register: how many emissions have each designator, at each step of frequency."""

from collections.abc import Iterable
from functools import cache

import polars as pl

PLOT_STEPS = 40  # to a decade

# What it needs of an emission. The last two are only for a cell that lists several frequencies.
LISTED = pl.Schema(
    {"well_formed": pl.Categorical(), **dict.fromkeys(("frequency", "lowest", "highest"), pl.Float64())}
)
_MOST_WAITING = 200_000


def step_of(hertz: pl.Expr) -> pl.Expr:
    return (hertz.log10() * PLOT_STEPS).round().cast(pl.Int16, strict=False)


def count_designators(emissions: pl.DataFrame, *by: str) -> pl.DataFrame:
    """The `count`, and the `lowest` and `highest` frequency, for each `well_formed` designator and `step`."""
    low = pl.coalesce("lowest", "frequency") if "lowest" in emissions.columns else pl.col("frequency")
    high = pl.coalesce("highest", "frequency") if "highest" in emissions.columns else pl.col("frequency")
    groups = emissions.group_by(*by, "well_formed", step=step_of(pl.col("frequency")))
    counts = groups.agg(count=pl.len().cast(pl.Int64), lowest=low.min(), highest=high.max())
    return counts.drop_nulls("well_formed").fill_nan(None)


def add_counts(counts: Iterable[pl.DataFrame], *by: str) -> pl.DataFrame:
    groups = pl.concat(counts).group_by(*by, "well_formed", "step")
    return groups.agg(pl.sum("count"), pl.min("lowest"), pl.max("highest"))


@cache
def _no_counts() -> pl.DataFrame:
    return count_designators(LISTED.to_frame())


class Inventory:
    def __init__(self, counts: pl.DataFrame | None = None) -> None:
        self._counts = [_no_counts() if counts is None else counts]

    def add(self, emissions: pl.DataFrame) -> None:
        self._counts.append(count_designators(emissions))
        if sum(map(len, self._counts[1:])) > max(_MOST_WAITING, len(self._counts[0])):
            self._counts = [self.counts()]

    def counts(self) -> pl.DataFrame:
        return add_counts(self._counts)
