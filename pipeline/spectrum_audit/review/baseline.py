"""Comparing findings with an earlier report's."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.results.spool import FINDINGS, SPOOLED_FINDINGS, Spool
from spectrum_audit.settings import Settings

FORMAT_VERSION = 1
# The report writer puts these on lines of their own, with one finding a line between them.
FINDINGS_OPENING = b'"findings": [\n'
FINDINGS_CLOSING = b"]"

_CHUNK_BYTES = 1 << 24


def load_baseline(settings: Settings, scratch: Path) -> Spool:
    """The earlier findings under the rules now in force; a rule switched off has resolved nothing."""
    path = Path(settings.baseline or "")
    remedy = "Give the report.json of an earlier run, or leave out --baseline for the first run."
    for read in (_read_by_lines, _read_whole):
        spool = Spool(scratch, SPOOLED_FINDINGS)
        try:
            for part in read(path):
                if part["fingerprint"].has_nulls() or part["rule"].has_nulls():
                    raise ValueError("a finding has no rule or no fingerprint")
                rules = [rule for rule in part["rule"].unique() if settings.reports(rule)]
                spool.append(part.filter(pl.col("rule").is_in(rules)))
        except OSError as error:
            raise AuditError(f"cannot read the baseline {path}: {reason(error)}. {remedy}") from error
        except (ValueError, TypeError, AttributeError, RecursionError, pl.exceptions.PolarsError) as error:
            if read is _read_whole:
                raise AuditError(
                    f"the baseline {path} is not a whole report: {reason(error)}. {remedy}"
                ) from error
        else:
            break
    return spool


def _check_version(report: Any, path: Path) -> None:
    version = report.get("format_version") if isinstance(report, dict) else None
    if not isinstance(version, int) or not isinstance(report.get("findings"), list):
        raise ValueError("it has no format_version or no findings")
    if version > FORMAT_VERSION:
        raise AuditError(
            f"the baseline {path} has format version {version}. Upgrade spectrum-audit to read it."
        )


def _read_by_lines(path: Path) -> Iterator[pl.DataFrame]:
    """A report as this tool lays it out, in flat memory."""
    with path.open("rb") as file:
        top, is_found, _ = file.read(_CHUNK_BYTES).partition(b"\n" + FINDINGS_OPENING)
        if not is_found:
            raise ValueError("laid out differently")
        _check_version(json.loads(top + b'"findings": []}'), path)
        file.seek(len(top) + len(is_found))
        while block := file.read(_CHUNK_BYTES) + file.readline():
            lines, is_closed, _ = (b"\n" + block).partition(b"\n" + FINDINGS_CLOSING)
            if lines.strip():
                yield pl.read_ndjson(lines.replace(b"},\n", b"}\n").strip(b",\n"), schema=FINDINGS)
            if is_closed:
                return
    raise ValueError("cut off")


def _read_whole(path: Path) -> Iterator[pl.DataFrame]:
    """A report that another program has laid out afresh."""
    report = json.loads(path.read_bytes())
    _check_version(report, path)
    rows = [[finding.get(name) for name in FINDINGS] for finding in report["findings"]]
    yield pl.DataFrame(rows, FINDINGS, orient="row")


def _matched(findings: Spool, others: Spool) -> Iterator[tuple[pl.DataFrame, pl.Series]]:
    """Each part of `findings`, and which of them `others` has too, occurrence for occurrence."""
    occurrence = pl.int_range(pl.len(), dtype=pl.UInt32).over("fingerprint")
    available = pl.concat(others.parts("fingerprint")).group_by("fingerprint").len()
    is_matched = (
        pl.concat(findings.parts("fingerprint"))
        .join(available, on="fingerprint", how="left", maintain_order="left")
        .select((occurrence < pl.col("len")).fill_null(False))
        .to_series()
    )
    start = 0
    for part in findings.parts():
        yield part, is_matched.slice(start, part.height)
        start += part.height


def compare(findings: Spool, baseline: Spool) -> tuple[Spool, Spool]:
    """The findings with their `status`, and the baseline's findings that are resolved."""
    marked, resolved = findings.empty_like(), findings.empty_like()
    for part, is_known in _matched(findings, baseline):
        marked.append(
            part.with_columns(status=pl.when(is_known).then(pl.lit("known")).otherwise(pl.lit("new")))
        )
    for part, remains in _matched(baseline, findings):
        resolved.append(part.filter(~remains).with_columns(status=pl.lit("resolved")))
    return marked, resolved
