"""What stays the same from one table to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from spectrum_audit.results.result import Output
from spectrum_audit.results.spool import EMISSIONS, SPOOLED_FINDINGS, Spool
from spectrum_audit.results.tally import Tally
from spectrum_audit.settings import Settings

Progress = Callable[[str, int, float], None]  # the table, its records so far, the fraction of it read


@dataclass(frozen=True)
class Job:
    settings: Settings
    scratch: Path
    keeps_emissions: bool = False
    progress: Progress | None = None
    keeps_points: bool = False

    def new_output(self) -> Output:
        spools = Spool(self.scratch, SPOOLED_FINDINGS), Spool(self.scratch, EMISSIONS)
        return Output(Tally(self.keeps_points), *spools)
