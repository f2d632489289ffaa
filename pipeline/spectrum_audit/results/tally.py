"""The counts that a summary needs, kept small however long the register is."""

from collections import Counter
from dataclasses import dataclass, field
from threading import Lock

import polars as pl

from spectrum_audit.results.inventory import Inventory, step_of
from spectrum_schemas.designator import BARE_CARRIER

# What a tally needs of an emission, besides the columns that the reports show.
TALLIED = pl.Schema(
    {"symbols": pl.String, "stored_hz": pl.Float64}
    | dict.fromkeys(("stored_agrees", "disagrees", "is_screened"), pl.Boolean)
)
_COUNT = pl.col("count")


@dataclass
class Tally:
    has_details: bool = False  # `points` and `inventory`, which only some reports show
    records: int = 0
    screened: int = 0  # unchecked, but compared with a band, neighbours or usual widths
    inventory: Inventory = field(default_factory=Inventory)
    verdicts: Counter[str] = field(default_factory=Counter)
    evidence: Counter[str] = field(default_factory=Counter)
    unchecked: Counter[tuple[str, str]] = field(default_factory=Counter)  # by class and missing fields
    # By the logarithms of the stated and the compared bandwidth, in steps, and whether they disagree.
    points: Counter[tuple[int, int, bool]] = field(default_factory=Counter)
    _lock: Lock = field(default_factory=Lock)  # several threads add to it

    def add_damaged(self, count: int) -> None:
        with self._lock:
            self.verdicts["invalid"] += count

    def add_to_inventory(self, emissions: pl.DataFrame) -> None:
        if self.has_details:
            with self._lock:
                self.inventory.add(emissions)

    def add_emissions(self, emissions: pl.DataFrame) -> None:
        """Count emissions, each as many times as its `count` says."""
        stated = pl.col("stated_hz")
        stored = pl.col("stored_hz")
        agrees = pl.col("stored_agrees")
        compared = pl.coalesce(pl.when(~agrees).then(stored), "computed_hz", pl.when(agrees).then(stored))
        steps = step_of(stated).alias("x"), step_of(compared).alias("y"), "disagrees"
        groups = emissions.group_by("verdict", "evidence", *(steps if self.has_details else ()))
        kinds = groups.agg(_COUNT.sum()).filter(_COUNT > 0)
        unchecked = emissions["symbols", "missing", "count"].filter(emissions["verdict"] == "unchecked")
        totals = unchecked.group_by("symbols", "missing").sum().filter(_COUNT > 0)
        with self._lock:
            for verdict, evidence, *point, count in kinds.iter_rows():
                self.verdicts[verdict] += count
                if evidence is not None:
                    self.evidence[evidence] += count
                if point and None not in point:
                    self.points[point[0], point[1], point[2]] += count
            self.screened += int(emissions["count"].filter(emissions["is_screened"].fill_null(False)).sum())
            for symbols, missing, count in totals.iter_rows():
                self.unchecked[symbols or BARE_CARRIER, missing or ""] += count
