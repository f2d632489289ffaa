"""Width against frequency. A mark stands for a bin, so the plot's size does not grow with the register."""

import math
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.code import with_interval
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.report.html.charts import decade
from spectrum_audit.results.inventory import PLOT_STEPS, step_of
from spectrum_audit.wording.counts import listed, spans_in_words, width_text
from spectrum_audit.wording.sentences import clauses, joined, labelled, say, say_count, translated
from spectrum_schemas.designator import BARE_CARRIER

FRAME = {"width": 1180, "height": 420, "left": 78, "right": 1160, "top": 14, "bottom": 374}
_MOST_MARKS = 1500
_MOST_NAMED = 3
_DESIGNATOR = pl.col("well_formed").cast(pl.String).replace(BARE_CARRIER, None)


def _width_step(rows: pl.DataFrame) -> pl.Series:
    return (
        with_interval(rows[["well_formed"]], _DESIGNATOR).select(y=step_of(pl.col("stated_hz"))).to_series()
    )


class Mark(NamedTuple):
    key: str
    x: float
    y: float
    radius: float
    has_findings: bool
    name: str


class _Axis(NamedTuple):
    """Places a power of ten in the frame."""

    low: float
    high: float
    start: int
    end: int

    @classmethod
    def around(cls, steps: pl.Series, start: str, end: str) -> "_Axis":
        low, high = (step / PLOT_STEPS for step in steps.sort().gather([0, -1]))
        margin = max((high - low) / 20, (1 - (high - low)) / 2)
        return cls(low - margin, high + margin, FRAME[start], FRAME[end])

    def at(self, power: float) -> float:
        share = min(max((power - self.low) / (self.high - self.low), 0), 1)
        return round(self.start + (self.end - self.start) * share, 1)

    def ticks(self) -> list[tuple[float, str]]:
        span = self.high - self.low
        digits = (1, 2, 5) if span < 3 else (1,)
        powers = range(math.floor(self.low), math.ceil(self.high), 1 + int(span // 12))
        return [
            (self.at(at), width_text(digit * 10.0**power) if digit > 1 else decade(power))
            for power in powers
            for digit in digits
            if self.low <= (at := power + math.log10(digit)) <= self.high
        ]


class Spectrum:
    frame = FRAME

    def __init__(self, counts: pl.DataFrame, radio: Radio) -> None:
        self._radio = radio
        self._size = 1  # of a bin, in steps
        placed = counts.with_columns(_width_step(counts), x="step").drop_nulls(["x", "y"])
        self.is_empty = placed.is_empty()
        if self.is_empty:
            return
        self.across = _Axis.around(placed["x"], "left", "right")
        self.up = _Axis.around(placed["y"], "bottom", "top")
        while placed.select(self._key().n_unique()).item() > _MOST_MARKS:
            self._size *= 2
        self._placed = placed

    def _key(self) -> pl.Expr:
        return pl.format("{} {}", pl.col("x") // self._size, pl.col("y") // self._size).alias("mark")

    def with_marks(self, findings: pl.DataFrame) -> pl.DataFrame:
        """Each with the key of its `mark`, if it has one."""
        return findings.with_columns(_width_step(findings), x=step_of(pl.col("frequency"))).with_columns(
            self._key()
        )

    def marks(self) -> list[Mark]:
        """The plot's marks. Those with findings come last, so that they are drawn on top."""
        ordered = self._placed.sort("with_findings", "count", "designator", descending=[True, True, False])
        bins = ordered.group_by(self._key()).agg(
            pl.col("designator").unique(maintain_order=True).head(_MOST_NAMED),
            pl.sum("count", "with_findings"),
            pl.mean("x", "y") / PLOT_STEPS,
            pl.min("lowest"),
            pl.max("highest"),
            kinds=pl.n_unique("designator"),
        )
        marks = []
        for row in bins.sort(pl.col("with_findings") > 0, "x", "y").to_dicts():
            what = listed(row["designator"], _MOST_NAMED, row["kinds"])
            counts = [say_count("{count} emission", "{count} emissions", row["count"])]
            if row["with_findings"]:
                counts.append(say("{count:,} with findings", count=row["with_findings"]))
            name = labelled(
                clauses([what, spans_in_words([(row["lowest"], row["highest"])])]), joined(counts)
            )
            place = self.across.at(row["x"]), self.up.at(row["y"])
            radius = round(3 + 1.8 * math.log10(row["count"]), 1)
            marks.append(Mark(row["mark"], *place, radius, bool(row["with_findings"]), name))
        return marks

    def bands(self) -> list[tuple[float, float, str]]:
        """The start, the length and the name of each ruled band that is in view."""
        shown: dict[tuple[float, float], str] = {}
        for band in self._radio.bands:
            for low, high in band.ranges if band.limit or band.ruled_out else ():
                start, end = (self.across.at(math.log10(max(edge, 1e-9))) for edge in (low, high))
                # One that depends on the service, or fills the view, says nothing of a place in it.
                if not band.services and 0 < end - start < self.across.end - self.across.start:
                    name = clauses(filter(None, [translated(band.use), spans_in_words([(low, high)])]))
                    shown.setdefault((start, round(max(end - start, 1), 1)), name)
        return [(*place, name) for place, name in sorted(shown.items(), key=lambda item: -item[0][1])][:300]
