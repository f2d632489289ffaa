"""The Python API. Import these names from `spectrum_audit`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, Protocol

import polars as pl

from spectrum_audit.calculator.bandwidth import Bandwidth, calculate
from spectrum_audit.calculator.designator import Designator, one_designator
from spectrum_audit.config.options import language_of, load_settings
from spectrum_audit.config.values import Section
from spectrum_audit.engine.job import Job
from spectrum_audit.errors import AuditError
from spectrum_audit.files.leftovers import scratch_folder
from spectrum_audit.ingest.blob import Blob, spool
from spectrum_audit.ingest.frames import as_polars
from spectrum_audit.report.views import shown_columns
from spectrum_audit.results.result import Summary
from spectrum_audit.run import Source, run_audit
from spectrum_audit.wording.language import ENGLISH, own_language, speak
from spectrum_audit.wording.sentences import say
from spectrum_schemas.register import Register

__all__ = [
    "AuditError",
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


class _Arrow(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


@dataclass(frozen=True)
class AuditResult:
    """The frames have the columns of the reports. `notes` says what was assumed or passed over."""

    findings: pl.DataFrame
    emissions: pl.DataFrame
    summary: Summary
    resolved: pl.DataFrame
    notes: tuple[str, ...]


@own_language()
def audit(
    source: _Path | Sequence[_Path] | BinaryIO | pl.DataFrame | pl.LazyFrame | _Arrow,
    *,
    profile: _Path | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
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
    join: _Path | Sequence[_Path | Mapping[str, Any]] | None = None,
    no_join: bool | None = None,
    where: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    waivers: _Path | None = None,
    language: str | None = None,
    country: str | None = None,
) -> AuditResult:
    """Audit files or a frame, as `audit run` does with the options of these names.

    It writes no report, and reads no audit.toml unless `config` names one. Raises `AuditError` if the
    audit cannot be done.
    """
    options = {name: _plain(value) for name, value in locals().items() if name not in ("source", "config")}
    settings = load_settings(options, Path(config) if config else None)
    with scratch_folder() as scratch:
        sources = [
            _source(given, scratch)
            for given in (source if isinstance(source, list | tuple) and source else [source])
        ]
        result = run_audit(sources, Job(replace(settings, split_by=None), scratch, keeps_emissions=True))
        columns = shown_columns(settings)
        return AuditResult(
            findings=pl.concat(result.findings.parts(*columns)).rename(columns),
            emissions=pl.concat(result.emissions.parts()),
            summary=result.summary,
            resolved=pl.concat((result.resolved or result.findings.empty_like()).parts(*columns)).rename(
                columns
            ),
            notes=tuple(dict.fromkeys(note for item in result.inputs for note in item.notes)),
        )


def _plain(value: object) -> object:
    """An option as audit.toml would hold it."""
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _source(given: Any, scratch: Path) -> Source:
    if isinstance(given, str | os.PathLike):
        return os.fsdecode(given)
    if (frame := as_polars(given)) is not None:
        return frame
    if hasattr(given, "read") and isinstance(given.read(0), bytes):
        name = getattr(given, "name", None)
        return Blob.of_file(spool(given, scratch), name if isinstance(name, str) else "<stream>")
    raise AuditError(
        say(
            "cannot audit this {kind}. "
            "Give a path, a list of paths, a file opened in binary mode, or a frame.",
            kind=type(given).__name__,
        )
    )


@own_language()
def compute_bandwidth(
    emission_class: str, /, *, language: str | None = None, **parameters: float | str | bool | None
) -> Bandwidth:
    """The necessary bandwidth, as in `compute_bandwidth("F3E", M=3000, D="5 kHz")`.

    Where the parameters leave a choice, this is the first that `audit calc` lists. Raises `AuditError`
    if no formula can be evaluated.
    """
    speak(language_of(Section({"language": language})) or ENGLISH)
    return calculate(emission_class, parameters.items())[0]


@own_language()
def parse_designator(text: str, *, language: str | None = None) -> Designator:
    """Read one designator, tidying it if need be. Raises `AuditError` if it is not well formed."""
    speak(language_of(Section({"language": language})) or ENGLISH)
    return one_designator(text)
