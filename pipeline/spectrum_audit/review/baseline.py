"""An earlier run's report.json."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.results.result import Input
from spectrum_audit.results.spool import FINDINGS, Spool
from spectrum_audit.settings import Settings
from spectrum_audit.version import VERSION
from spectrum_audit.wording.sentences import say

FORMAT_VERSION = 1
# The report writer puts these on lines of their own, with one finding a line between them.
FINDINGS_OPENING = b'"findings": [\n'
NOT_RECHECKED_OPENING = b'"not_rechecked": [\n'
FINDINGS_CLOSING = b"]"
_CHUNK_BYTES = 1 << 24


@dataclass
class Baseline:
    findings: Spool  # with those that its own run could not check
    inputs: list[Input] = field(default_factory=list)
    where: list[str] = field(default_factory=list)
    release: str = ""
    had_waivers: bool = False

    @property
    def is_from_other_release(self) -> bool:
        return self.release.split(".")[:2] != VERSION.split(".")[:2]

    def licences(self) -> pl.Series:
        """The licences to look out for tonight: those with findings, and those that a table is known by."""
        of_tables = pl.Series([licence for item in self.inputs for licence in item.licences], dtype=pl.String)
        of_findings = (part.to_series().unique() for part in self.findings.parts("licence_id"))
        return pl.concat([of_tables, *of_findings])


def load_baseline(settings: Settings, empty: Spool) -> Baseline:
    """Read a baseline, without the findings of rules that are switched off: those have resolved nothing."""
    path = Path(settings.baseline or "")
    remedy = say("Give the report.json of an earlier run, or leave out --baseline for the first run.")
    for read in (_read_by_lines, _read_whole):
        baseline = Baseline(empty.empty_like())
        try:
            for part in read(path, baseline):
                if part["fingerprint"].has_nulls() or part["rule"].has_nulls():
                    raise ValueError(say("a finding has no rule or no fingerprint"))
                rules = [rule for rule in part["rule"].unique() if settings.reports(rule)]
                kept = part.filter(pl.col("rule").is_in(rules))
                baseline.findings.append(kept.with_columns(assignment_key="assignment_id"))
        except OSError as error:
            raise AuditError(
                say(
                    "cannot read the baseline {path}: {cause}. {remedy}",
                    path=path,
                    cause=reason(error),
                    remedy=remedy,
                )
            ) from error
        except (ValueError, TypeError, AttributeError, RecursionError, pl.exceptions.PolarsError) as error:
            if read is _read_whole:
                raise AuditError(
                    say(
                        "the baseline {path} is not a whole report: {cause}. {remedy}",
                        path=path,
                        cause=reason(error),
                        remedy=remedy,
                    )
                ) from error
        else:
            break
    return baseline


def _read_top(report: Any, path: Path, baseline: Baseline) -> None:
    version = report.get("format_version") if isinstance(report, dict) else None
    if not isinstance(version, int) or not isinstance(report.get("findings"), list):
        raise ValueError(say("it has no format_version or no findings"))
    if version > FORMAT_VERSION:
        raise AuditError(
            say(
                "{path} has format version {version}. Upgrade spectrum-audit to read it.",
                path=path,
                version=version,
            )
        )
    baseline.release = str((report.get("tool") or {}).get("version", ""))
    baseline.had_waivers = bool((report.get("settings") or {}).get("waivers"))
    baseline.where = list((report.get("settings") or {}).get("where", ()))
    for item in report.get("inputs") or ():
        counts = {name: int(item.get(name, 0)) for name in ("records", "left_out", "expected_records")}
        names = {name: dict(item.get(name, {})) for name in ("columns", "units", "lost_columns")}
        place = {name: item.get(name) for name in ("sheet", "sha256", "empty_columns")}
        place["licences"] = [str(licence) for licence in item.get("licences", ())]
        baseline.inputs.append(
            Input(str(item.get("path")), str(item.get("file")), **{**counts, **names, **place})
        )


def _read_by_lines(path: Path, baseline: Baseline) -> Iterator[pl.DataFrame]:
    """A report as this tool lays it out, in flat memory."""
    with path.open("rb") as file:
        top, is_found, _ = file.read(_CHUNK_BYTES).partition(b"\n" + FINDINGS_OPENING)
        if not is_found:
            raise ValueError
        _read_top(json.loads(top + b'"findings": []}'), path, baseline)
        file.seek(len(top) + len(is_found))
        yield from _list(file)
        for line in file:
            if line == NOT_RECHECKED_OPENING:
                yield from (part.with_columns(was_carried=True) for part in _list(file))
            elif NOT_RECHECKED_OPENING.strip() in line[:100]:
                raise ValueError


def _list(file: BinaryIO) -> Iterator[pl.DataFrame]:
    """The findings from here to the end of their list, where the file is left."""
    while block := file.read(_CHUNK_BYTES) + file.readline():
        lines, is_closed, rest = (b"\n" + block).partition(b"\n" + FINDINGS_CLOSING)
        if lines.strip():
            yield pl.read_ndjson(lines.replace(b"},\n", b"}\n").strip(b",\n"), schema=FINDINGS)
        if is_closed:
            file.seek(-len(rest), os.SEEK_CUR)
            return
    raise ValueError


def _read_whole(path: Path, baseline: Baseline) -> Iterator[pl.DataFrame]:
    """A report that another program has laid out afresh."""
    report = json.loads(path.read_bytes())
    _read_top(report, path, baseline)
    for key in ("findings", "not_rechecked"):
        rows = [[finding.get(name) for name in FINDINGS] for finding in report.get(key, [])]
        yield pl.DataFrame(rows, FINDINGS, orient="row").with_columns(was_carried=key == "not_rechecked")
