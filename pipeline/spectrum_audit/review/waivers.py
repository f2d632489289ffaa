"""Findings that someone has decided to let stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from spectrum_audit.results.result import Result
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.rules.declaration import RunRule
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import Urgent, say

_SHOWN = 8


@dataclass(frozen=True)
class Waiver:
    """It names a fingerprint, or else a rule and a licence."""

    reason: str
    fingerprint: str | None = None
    rule: str | None = None
    licence_id: str | None = None
    until: date | None = None  # the last day on which it holds

    @property
    def key(self) -> str:
        return self.fingerprint or f"{self.rule} {self.licence_id}"


def waive(result: Result, waivers: Sequence[Waiver], today: date, baseline: Baseline | None) -> None:
    expired = [waiver for waiver in waivers if waiver.until and waiver.until < today]
    reasons = {waiver.key: waiver.reason for waiver in waivers if not waiver.until or waiver.until >= today}
    ended = [waiver.key for waiver in expired]
    keys = pl.col("fingerprint"), pl.col("rule") + " " + pl.col("licence_id").str.strip_chars()
    why = pl.coalesce(key.replace_strict(reasons, default=None, return_dtype=pl.String) for key in keys)
    # A finding whose waiver has ended is new once: if the baseline had it waived, or knew of no waivers.
    was_waived = pl.lit(baseline is not None)
    if baseline and baseline.had_waivers:
        earlier = (
            baseline.findings.scan().filter(pl.col("status") == "waived").select("fingerprint").collect()
        )
        was_waived = pl.col("fingerprint").is_in(earlier.to_series().implode())
    status = (
        pl.when(pl.col("reason").is_not_null())
        .then(pl.lit("waived"))
        .when(pl.any_horizontal(key.is_in(ended) for key in keys) & was_waived)
        .then(pl.lit("new"))
        .otherwise("status")
    )
    events = [rule.name for rule in rules_of(RunRule) if rule.is_event]
    findings, used, count = result.findings.empty_like(), set[str](), 0
    for part in result.findings.parts():
        marked = part.with_columns(reason=why).with_columns(status=status)
        waived = marked.drop_nulls("reason")
        used.update(*(waived.select(key.unique()).to_series() for key in keys))
        count += waived.height
        # Waiving a fall in the number of records accepts the new number.
        for table in waived.filter(pl.col("rule").is_in(events))["file", "sheet"].rows():
            for item in (item for item in result.inputs if (item.file, item.sheet) == table):
                item.expected_records = 0
        findings.append(marked)
    unused = [key for key in reasons if key not in used]
    result.findings = findings
    result.waivers = {"waived": count, "expired": len(expired), "unused": len(unused)}
    notes = result.inputs[0].notes
    if unused:
        notes.insert(
            0,
            Urgent(
                say(
                    "Unused waivers, which match no finding and can be taken out of --waivers: {waivers}.",
                    waivers=listed(unused, _SHOWN),
                )
            ),
        )
    if expired:
        names = [f"{waiver.key} ({waiver.until})" for waiver in expired]
        notes.insert(
            0,
            Urgent(
                say(
                    "Expired waivers, which no longer hold and can be taken out of --waivers: {waivers}.",
                    waivers=listed(names, _SHOWN),
                )
            ),
        )
