"""What a run has that its baseline had not, and the reverse, one finding at a time."""

from typing import Any

import polars as pl

from spectrum_audit.report.views import sample
from spectrum_audit.results.result import IS_NEW, Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.settings import SEVERITIES


def new_findings(result: Result) -> Spool:
    return result.findings.filtered(IS_NEW)


def gravest(findings: Spool, most: int) -> list[dict[str, Any]]:
    """At most this many findings, the errors first."""
    severity = pl.col("severity").cast(pl.Enum(SEVERITIES), strict=False)
    return sample(findings, most).sort(severity, nulls_last=True, maintain_order=True).to_dicts()


def correction_of(finding: dict[str, Any]) -> str:
    return finding["correction"] or finding["suggestion"] or ""
