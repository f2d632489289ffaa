"""The counts that a summary needs, kept small however long the register is."""

from collections import Counter
from dataclasses import dataclass, field

import polars as pl

PLOT_STEPS = 40  # points to a decade

_COUNT = pl.col("count")


@dataclass
class Tally:
    records: int = 0
    verdicts: Counter[str] = field(default_factory=Counter)
    unchecked: Counter[tuple[str, str]] = field(default_factory=Counter)  # by class and missing fields
    # By the logarithms of the stated and the compared bandwidth, in steps, and whether they disagree.
    points: Counter[tuple[int, int, bool]] = field(default_factory=Counter)
    stored_widths: int = 0
    stored_like_channels: int = 0

    def add_emissions(self, emissions: pl.DataFrame) -> None:
        """Count emissions, each as many times as its `count` says."""
        emissions = emissions.filter(_COUNT > 0)
        for verdict, count in emissions.group_by("verdict").agg(_COUNT.sum()).iter_rows():
            self.verdicts[verdict] += count
        unchecked = emissions["verdict", "symbols", "missing", "count"].filter(
            pl.col("verdict") == "unchecked"
        )
        kinds = unchecked.group_by(pl.col("symbols").fill_null("N0N"), pl.col("missing").fill_null(""))
        for symbols, missing, count in kinds.agg(_COUNT.sum()).iter_rows():
            self.unchecked[symbols, missing] += count
        stated, stored, agrees = pl.col("stated_hz"), pl.col("stored_hz"), pl.col("stored_agrees")
        is_like_channel = ~agrees & (stored / stated).is_between(1, 2)
        widths, like_channels = emissions.select(
            all=_COUNT.filter(agrees.is_not_null()).sum(), wider=_COUNT.filter(is_like_channel).sum()
        ).row(0)
        self.stored_widths += widths
        self.stored_like_channels += like_channels
        compared = pl.coalesce(pl.when(~agrees).then(stored), "computed_hz", pl.when(agrees).then(stored))
        steps = emissions.select(
            *(
                (hertz.log10() * PLOT_STEPS).round().cast(pl.Int16, strict=False).alias(name)
                for name, hertz in (("x", stated), ("y", compared))
            ),
            pl.col("verdict") == "mismatch",
            "count",
        )
        for x, y, is_mismatch, count in (
            steps.drop_nulls().group_by("x", "y", "verdict").agg(_COUNT.sum()).iter_rows()
        ):
            self.points[x, y, is_mismatch] += count

    def add(self, other: "Tally") -> None:
        self.records += other.records
        self.verdicts += other.verdicts
        self.unchecked += other.unchecked
        self.points += other.points
        self.stored_widths += other.stored_widths
        self.stored_like_channels += other.stored_like_channels
