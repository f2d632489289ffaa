"""The counts that a summary needs, kept small however long the register is."""

from collections import Counter
from dataclasses import dataclass, field

import polars as pl

from spectrum_schemas.designator import BARE_CARRIER

PLOT_STEPS = 40  # points to a decade

# What a tally needs of an emission, besides the columns that the reports show.
TALLIED = pl.Schema({"symbols": pl.String, "stored_hz": pl.Float64, "stored_agrees": pl.Boolean})
_COUNT = pl.col("count")


def _step(hertz: pl.Expr) -> pl.Expr:
    return (hertz.log10() * PLOT_STEPS).round().cast(pl.Int16, strict=False)


@dataclass
class Tally:
    keeps_points: bool = False  # only the HTML report plots them
    records: int = 0
    verdicts: Counter[str] = field(default_factory=Counter)
    evidence: Counter[str] = field(default_factory=Counter)
    unchecked: Counter[tuple[str, str]] = field(default_factory=Counter)  # by class and missing fields
    # By the logarithms of the stated and the compared bandwidth, in steps, and whether they disagree.
    points: Counter[tuple[int, int, bool]] = field(default_factory=Counter)

    def add_emissions(self, emissions: pl.DataFrame) -> None:
        """Count emissions, each as many times as its `count` says."""
        stated, stored, agrees = pl.col("stated_hz"), pl.col("stored_hz"), pl.col("stored_agrees")
        compared = pl.coalesce(pl.when(~agrees).then(stored), "computed_hz", pl.when(agrees).then(stored))
        steps = _step(stated).alias("x"), _step(compared).alias("y")
        kinds = (
            emissions.group_by(
                "verdict",
                "evidence",
                *(steps if self.keeps_points else ()),
            )
            .agg(_COUNT.sum())
            .filter(_COUNT > 0)
        )
        for verdict, evidence, *point, count in kinds.iter_rows():
            self.verdicts[verdict] += count
            self.evidence[evidence] += count * (evidence is not None)
            if point and None not in point:
                self.points[point[0], point[1], verdict == "mismatch"] += count
        unchecked = emissions["symbols", "missing", "count"].filter(emissions["verdict"] == "unchecked")
        totals = unchecked.group_by("symbols", "missing").sum().filter(_COUNT > 0)
        for symbols, missing, count in totals.iter_rows():
            self.unchecked[symbols or BARE_CARRIER, missing or ""] += count
