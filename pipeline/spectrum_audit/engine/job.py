"""What stays the same from one table to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from spectrum_audit.normalise.numbering import Numbering
from spectrum_audit.results.result import Output
from spectrum_audit.results.spool import EMISSIONS, PART, SPOOLED_FINDINGS, Spool, kept_column
from spectrum_audit.results.tally import TALLIED, Tally
from spectrum_audit.settings import Settings

Progress = Callable[[str, int, float], None]  # the table, its records so far, the fraction of it read


@dataclass(frozen=True)
class Job:
    settings: Settings
    scratch: Path
    keeps_emissions: bool = False
    progress: Progress | None = None
    keeps_points: bool = False

    # With a baseline, the licences of its findings. Their emissions are kept, to tell mended from unchecked.
    watched: Numbering | None = None

    def is_watched(self, licences: pl.Series) -> pl.Series:
        assert self.watched is not None
        return self.watched.find(licences.hash()).is_not_null()

    def new_output(self) -> Output:
        kept = dict.fromkeys(map(kept_column, range(len(self.settings.keep))), pl.String())
        findings, emissions = {**SPOOLED_FINDINGS, **kept}, dict(EMISSIONS)
        if self.settings.split_by:
            findings[PART] = pl.String()
            emissions |= {PART: pl.String(), **TALLIED}
        return Output(
            Tally(self.keeps_points),
            Spool(self.scratch, pl.Schema(findings)),
            Spool(self.scratch, pl.Schema(emissions)),
        )
