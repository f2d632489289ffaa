"""Findings about a table as a whole. They point at its header row."""

from collections.abc import Mapping, Sequence

import polars as pl

from spectrum_audit.results.fingerprint import fingerprints
from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.rules.declaration import InputRule, Rule
from spectrum_audit.rules.finding import findings_of
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.settings import Settings


def add_table_findings(
    findings: Spool, rule: Rule, facts: Sequence[Mapping[str, str]], item: Input, settings: Settings
) -> None:
    """Add a finding on a whole table for each of `facts`, which hold what its message needs."""
    if facts and settings.reports(rule.name):
        layout = item.layout
        found = findings_of(rule, pl.DataFrame(facts)).with_columns(licence_id=pl.lit(None, pl.String))
        place = {"file": item.file, "sheet": item.sheet, "row": layout.header_row if layout else 1}
        severity = settings.severity_of(rule.name, layout.profile if layout else None) or rule.severity
        findings.append(found.with_columns(fingerprints(found)), {**place, "severity": severity})


def add_doubts(result: Result) -> None:
    findings = result.findings.empty_like()
    for item in result.inputs:
        for rule in rules_of(InputRule):
            facts = [{"subject": d.subject, "text": d.text} for d in item.doubts if d.kind == rule.about]
            add_table_findings(findings, rule, facts, item, result.settings)
    findings.extend(result.findings)
    result.findings = findings
