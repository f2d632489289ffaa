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
from spectrum_audit.report.held import HeldResult
from spectrum_audit.report.views import emission_columns, shown_columns
from spectrum_audit.results.result import Summary
from spectrum_audit.results.spool import Spool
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


_Frame = pl.DataFrame | pl.LazyFrame | _Arrow


@dataclass(frozen=True)
class AuditResult:
    """What an audit found. The frames have the columns of the reports.

    `notes` says what was assumed or passed over.
    """

    findings: pl.DataFrame
    emissions: pl.DataFrame
    summary: Summary
    resolved: pl.DataFrame
    notes: tuple[str, ...]

    @own_language()
    def write(self, path: _Path) -> None:
        """Write what `audit run -o PATH` would: one report, or the usual four into `folder/`."""
        held: HeldResult | None = vars(self).get("_held")
        if held is None:
            raise AuditError(say("only the result that audit() gave can be written, and not a copy of it."))
        name = os.fspath(path)
        # A Path drops the slash that marks a folder.
        is_folder = isinstance(path, os.PathLike) and not Path(name).suffix
        held.write(f"{name}/" if is_folder else name)

    def __getstate__(self) -> dict[str, object]:
        """Leave out what `write` needs, which cannot go to another process."""
        return {name: value for name, value in vars(self).items() if name != "_held"}


@own_language()
def audit(
    source: _Path | Sequence[_Path] | BinaryIO | _Frame,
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
    join: _Path | _Frame | Sequence[_Path | _Frame | Mapping[str, Any]] | None = None,
    no_join: bool | None = None,
    where: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    waivers: _Path | None = None,
    language: str | None = None,
    country: str | None = None,
) -> AuditResult:
    """Audit files or a frame, as `audit run` does with the options of these names.

    `country` is "TW" or "US": it adds that country's rules, and cites its law. No report is written until the
    result's `write` is called, and no audit.toml is read unless `config` names one. Raises `AuditError` if
    the audit cannot be done.
    """
    options = {name: _plain(value) for name, value in locals().items() if name not in ("source", "config")}
    frames: dict[str, pl.LazyFrame] = {}
    options["join"] = _with_frames_named(options["join"], frames)
    settings = load_settings(options, Path(config) if config else None)
    settings = replace(settings, known_frames=frames, split_by=None)
    given = source if isinstance(source, list | tuple) and source else [source]
    with scratch_folder() as scratch:
        job = Job(settings, scratch, keeps_emissions=True, has_details=True)
        result = run_audit([_source(item, scratch) for item in given], job, checksums=True)
        held = HeldResult(result)
        audited = AuditResult(
            findings=_whole(result.findings, shown_columns(settings)),
            emissions=_whole(result.emissions, emission_columns(settings)),
            summary=result.summary,
            resolved=_whole(result.resolved or result.findings.empty_like(), shown_columns(settings)),
            notes=tuple(dict.fromkeys(note for item in result.inputs for note in item.notes)),
        )
    vars(audited)["_held"] = held  # not a field, so that the result stays plain data
    return audited


def _whole(spool: Spool, columns: Mapping[str, str]) -> pl.DataFrame:
    return pl.concat(spool.parts(*columns)).rename(dict(columns))


def _with_frames_named(join: object, frames: dict[str, pl.LazyFrame]) -> object:
    """The `join` option with a name in place of each frame, which is added to `frames`."""
    if isinstance(join, list):
        return [_with_frames_named(entry, frames) for entry in join]
    if isinstance(join, Mapping):
        return {key: _with_frames_named(_plain(value), frames) for key, value in join.items()}
    if (frame := as_polars(join)) is None:
        return join
    name = f"<frame {len(frames) + 1}>"
    frames[name] = frame
    return name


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
