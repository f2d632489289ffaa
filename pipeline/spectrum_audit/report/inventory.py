"""What is in the register, as the reports show it."""

from typing import Any

import polars as pl

from spectrum_audit.results.inventory import add_counts, count_designators
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import FINDING_DETAILS
from spectrum_audit.wording.sentences import joined

MOST_DESIGNATORS = 1000
_EMISSION = ("file", "sheet", "row", "group", "well_formed")


def with_findings(result: Result) -> pl.DataFrame:
    """The inventory's counts, each with how many of its emissions have findings."""
    counts = result.tally.inventory.counts()
    keys = ["well_formed", "step"]
    found = []
    last = pl.Series(dtype=pl.UInt64)
    for part in result.findings.parts(*dict.fromkeys([*_EMISSION, *FINDING_DETAILS])):
        # An emission's findings stand together, but may straddle two parts.
        emissions = part[_EMISSION].hash_rows()
        firsts = part.filter(emissions.is_first_distinct() & ~emissions.is_in(last.implode()))
        found.append(count_designators(firsts.cast({"well_formed": pl.Categorical})))
        last = emissions.tail(100)
    faulty = add_counts(found).select(*keys, with_findings="count")
    return counts.join(faulty, on=keys, how="left", nulls_equal=True).with_columns(
        pl.col("with_findings").fill_null(0), designator=pl.col("well_formed").cast(pl.String)
    )


def designators(counts: pl.DataFrame, result: Result) -> list[dict[str, Any]]:
    """The commonest first."""
    rows = counts.sort("count", "step", descending=True).group_by("designator")
    listed = rows.agg(
        emissions=pl.sum("count"),
        lowest_frequency_hz=pl.min("lowest"),
        highest_frequency_hz=pl.max("highest"),
        usually=pl.col("lowest").head(3),  # the frequencies at which it is commonest
        with_findings=pl.sum("with_findings"),
    )
    top = listed.sort(-pl.col("emissions"), "designator").head(MOST_DESIGNATORS).to_dicts()
    return [
        row | {"usually": joined(result.radio.usually(row["designator"], row["usually"])) or None}
        for row in top
    ]
