"""Findings that someone has decided to let stand."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from spectrum_audit.results.fingerprint import fingerprints, former_fingerprints
from spectrum_audit.results.result import Result
from spectrum_audit.review.assignments import Assignment, other_spellings, plain_id, plain_ids
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.rules.declaration import RunRule
from spectrum_audit.rules.former import successors
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import Urgent, say

_SHOWN = 8
_LICENCE = pl.col("licence_id")


@dataclass(frozen=True)
class Waiver:
    """It names a fingerprint, or else a rule and a licence; and perhaps one assignment."""

    reason: str
    fingerprint: str | None = None
    rule: str | None = None
    licence_id: str | None = None
    until: date | None = None  # the last day on which it holds
    assignment: Assignment = Assignment()  # noqa: RUF009
    value: str | None = None  # only for whoever reads the file

    @property
    def name(self) -> str:
        return self.fingerprint or f"{self.rule} {self.licence_id}"

    @property
    def key(self) -> str:
        """What a finding is looked up by."""
        return self.fingerprint or f"{self.rule} {plain_id(self.licence_id or '')}"

    def has_ended(self, today: date) -> bool:
        return self.until is not None and self.until < today


def waive(result: Result, waivers: Sequence[Waiver], today: date, baseline: Baseline | None) -> None:
    """Mark the findings that are waived, and note the waivers that are of no more use."""
    covering = _covering(result, waivers)
    expired = [waiver for waiver in waivers if waiver.has_ended(today)]
    used = {waiver for own in covering.values() for waiver in own}
    unused = [
        waiver for waiver in dict.fromkeys(waivers) if waiver not in used and not waiver.has_ended(today)
    ]
    reasons = {index: w.reason for index, own in covering.items() for w in own if not w.has_ended(today)}
    lapsed = [index for index in covering if index not in reasons]
    status = (
        pl.when(pl.col("reason").is_not_null())
        .then(pl.lit("waived"))
        .when(pl.col("index").is_in(lapsed) & _was_waived(baseline))
        .then(pl.lit("new"))
        .otherwise("status")
    )
    reason = pl.col("index").replace_strict(reasons, default=None, return_dtype=pl.String)
    findings = result.findings.empty_like()
    for part in _numbered_parts(result):
        marked = part.with_columns(reason=reason).with_columns(status=status)
        _accept_new_sizes(result, marked.drop_nulls("reason"))
        findings.append(marked)
    result.findings = findings
    result.waivers = {"waived": len(reasons), "expired": len(expired), "unused": len(unused)}
    result.inputs[0].notes[:0] = _notes(expired, unused)


def _numbered_parts(result: Result) -> Iterator[pl.DataFrame]:
    start = 0
    for part in result.findings.parts():
        yield part.with_row_index(offset=start)
        start += part.height


def _covering(result: Result, waivers: Sequence[Waiver]) -> dict[int, list[Waiver]]:
    """The waivers that name each finding, by its index."""
    covering: dict[int, list[Waiver]] = defaultdict(list)
    waiting = list(waivers)
    # Only a waiver that names no finding outright is looked for under the names that findings have had.
    for keys_of in (_present_keys, _former_keys):
        by_key = defaultdict(list)
        for waiver in waiting:
            by_key[waiver.key].append(waiver)
        for part in _numbered_parts(result) if waiting else ():
            for index, waiver in _matches(part, keys_of(part), by_key):
                covering[index].append(waiver)
        used = {waiver for own in covering.values() for waiver in own if waiver.fingerprint}
        waiting = [waiver for waiver in waiting if waiver not in used]
    return covering


def _matches(
    part: pl.DataFrame, keys: pl.DataFrame, by_key: Mapping[str, list[Waiver]]
) -> Iterator[tuple[int, Waiver]]:
    named = keys.filter(pl.col("key").is_in(list(by_key)))
    assignments = part["index", "assignment_key", "frequency_hz"]
    for index, key, *assignment in named.join(assignments, on="index").iter_rows():
        for waiver in by_key[key]:
            if waiver.assignment.may_be(Assignment(*assignment)):
                yield index, waiver


def _present_keys(findings: pl.DataFrame) -> pl.DataFrame:
    """Each `key` that names a finding, with that finding's `index`."""
    by_rule = findings.select("index", key=pl.col("rule") + " " + plain_ids(_LICENCE))
    return pl.concat([findings.select("index", key="fingerprint"), by_rule])


def _former_keys(findings: pl.DataFrame) -> pl.DataFrame:
    """The keys that findings had under an earlier release, or before a spreadsheet retyped their licence."""
    spellings = {text: other_spellings(text) for text in findings["licence_id"].drop_nulls().unique()}
    respelt = findings.select(
        "index",
        "rule",
        "identity",
        _LICENCE.replace_strict(spellings, default=None, return_dtype=pl.List(pl.String)),
    )
    respelt = respelt.explode("licence_id").drop_nulls("licence_id")
    keys = [
        respelt.select("index", key=fingerprints(respelt)),
        former_fingerprints(findings).rename({"fingerprint": "key"}),
    ]
    for former_rule in RULES:
        for rule, formula in successors(former_rule):
            taken_over = (
                findings.filter(rule=rule, formula=formula) if formula else findings.filter(rule=rule)
            )
            keys.append(taken_over.select("index", key=f"{former_rule} " + plain_ids(_LICENCE)))
    return pl.concat(keys)


def _was_waived(baseline: Baseline | None) -> pl.Expr:
    """Whether the baseline had a finding waived, or knew of no waivers.

    When its waiver ends it is new once.
    """
    if not baseline or not baseline.had_waivers:
        return pl.lit(baseline is not None)
    earlier = baseline.findings.scan().filter(pl.col("status") == "waived").select("fingerprint").collect()
    return pl.col("fingerprint").is_in(earlier.to_series().implode())


def _accept_new_sizes(result: Result, waived: pl.DataFrame) -> None:
    """Waiving a fall in the number of records accepts the new number."""
    events = [rule.name for rule in rules_of(RunRule) if rule.is_event]
    tables = waived.filter(pl.col("rule").is_in(events))["file", "sheet"].rows()
    for item in result.inputs:
        if (item.file, item.sheet) in tables:
            item.expected_records = 0


def _notes(expired: Sequence[Waiver], unused: Sequence[Waiver]) -> Iterator[str]:
    if expired:
        names = [f"{waiver.name} ({waiver.until})" for waiver in expired]
        yield Urgent(
            say(
                "Expired waivers, which no longer hold and can be taken out of --waivers: {waivers}.",
                waivers=listed(names, _SHOWN),
            )
        )
    if unused:
        yield Urgent(
            say(
                "Unused waivers, which match no finding and can be taken out of --waivers: {waivers}.",
                waivers=listed([waiver.name for waiver in unused], _SHOWN),
            )
        )
