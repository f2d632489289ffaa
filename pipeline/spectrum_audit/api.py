"""The Python API. Import these names from `spectrum_audit`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from spectrum_audit.calculator.bandwidth import Bandwidth, calculate
from spectrum_audit.calculator.designator import Designator, parse_designator
from spectrum_audit.config.options import load_settings
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.run import run_audit
from spectrum_audit.results.result import Summary
from spectrum_audit.results.spool import FINDINGS, scratch_folder
from spectrum_schemas.register import Register

__all__ = [
    "AuditResult",
    "Bandwidth",
    "Designator",
    "Register",
    "Summary",
    "audit",
    "compute_bandwidth",
    "parse_designator",
]

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class AuditResult:
    """The frames have the columns of the reports. `notes` says what was assumed or passed over."""

    findings: pl.DataFrame
    emissions: pl.DataFrame
    summary: Summary
    resolved: pl.DataFrame
    notes: tuple[str, ...]


def audit(
    source: _Path | pl.DataFrame | pl.LazyFrame,
    *,
    profile: _Path | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    tolerance: float | None = None,
    select: Sequence[str] | None = None,
    ignore: Sequence[str] | None = None,
    allow_empty: bool | None = None,
    baseline: _Path | None = None,
    config: _Path | None = None,
    min_checked: float | None = None,
) -> AuditResult:
    """Audit a file or a frame, as `audit run` does with the options of these names.

    It writes no report, and reads no audit.toml unless `config` names one. Raises `AuditError` if the
    audit cannot be done.
    """
    options = {
        "profile": profile and os.fspath(profile),
        "columns": columns,
        "sheet": sheet,
        "encoding": encoding,
        "delimiter": delimiter,
        "decimal": decimal,
        "tolerance": tolerance,
        "select": select,
        "ignore": ignore,
        "allow_empty": allow_empty,
        "min_checked": min_checked,
        "baseline": baseline and os.fspath(baseline),
    }
    settings = load_settings(options, Path(config) if config else None)
    opened = source.lazy() if isinstance(source, pl.DataFrame | pl.LazyFrame) else os.fspath(source)
    with scratch_folder() as scratch:
        result = run_audit([opened], Job(settings, scratch, keeps_emissions=True))
        return AuditResult(
            findings=pl.concat(result.findings.parts(*FINDINGS)),
            emissions=pl.concat(result.emissions.parts()),
            summary=result.summary,
            resolved=pl.concat((result.resolved or result.findings.empty_like()).parts(*FINDINGS)),
            notes=tuple(note for item in result.inputs for note in item.notes),
        )


def compute_bandwidth(emission_class: str, /, **parameters: float | str | bool | None) -> Bandwidth:
    """The necessary bandwidth, as in `compute_bandwidth("F3E", M=3000, D="5 kHz")`.

    Where the parameters leave a choice, this is the first that `audit calc` lists. Raises `AuditError`
    if no formula can be evaluated.
    """
    return calculate(emission_class, parameters.items())[0]
