"""A result that outlives its scratch folder, so that a program can write its reports later."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from spectrum_audit.files.leftovers import scratch_folder
from spectrum_audit.report.publish import Destinations
from spectrum_audit.report.views import Views
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.wording.language import speak


class HeldResult:
    """Keeps the findings in memory. The emissions are not kept, since no report lists them."""

    def __init__(self, result: Result) -> None:
        self._findings = pl.concat(result.findings.parts())
        self._resolved = pl.concat(result.resolved.parts()) if result.resolved else None
        self._not_rechecked = pl.concat(result.not_rechecked.parts()) if result.not_rechecked else None
        self._result = replace(result, emissions=result.emissions.empty_like())

    def write(self, output: str) -> None:
        """Write the reports that `-o output` names."""
        result = self._result
        speak(result.settings.language)
        settings = replace(result.settings, output=(output,), emissions=None, history=None)
        destinations = Destinations(settings, [item.path for item in result.inputs])
        with scratch_folder() as scratch:
            whole = replace(
                result,
                findings=_as_spool(self._findings, scratch),
                resolved=None if self._resolved is None else _as_spool(self._resolved, scratch),
                not_rechecked=None
                if self._not_rechecked is None
                else _as_spool(self._not_rechecked, scratch),
            )
            with destinations.publish(Views(whole), scratch):
                pass


def _as_spool(findings: pl.DataFrame, scratch: Path) -> Spool:
    spool = Spool(scratch, findings.schema)
    spool.append(findings)
    return spool
