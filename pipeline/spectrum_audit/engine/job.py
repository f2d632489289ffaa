"""What stays the same from one table to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from spectrum_audit.normalise.numbering import Numbering
from spectrum_audit.results.result import Input
from spectrum_audit.settings import Settings

Progress = Callable[[str, int, float], None]  # the table, its records so far, the fraction of it read


@dataclass(frozen=True)
class Job:
    settings: Settings
    scratch: Path
    keeps_emissions: bool = False
    progress: Progress | None = None
    has_details: bool = False  # what the inventory, the plots and the notices need
    # The licences of the baseline and the waivers. Their emissions are kept, to tell mended from unchecked.
    watched: Numbering | None = None
    recalls_former: bool = False  # for what an earlier release may have written
    traces_cells: bool = False  # what `audit fix` needs in order to find a finding's cells
    on_rows: Callable[[Input, pl.DataFrame], None] | None = None  # is given every row as read, before --where

    def keeps(self, licences: pl.Series) -> pl.Series:
        """For rows with these licences, whether their emissions are kept."""
        if self.keeps_emissions or self.watched is None:
            return pl.repeat(self.keeps_emissions, len(licences), eager=True)
        return self.watched.find(licences.hash()).is_not_null()
