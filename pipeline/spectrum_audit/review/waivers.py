"""Findings that someone has decided to let stand."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from spectrum_audit.results.fingerprint import fingerprints, former_fingerprints
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.review.assignments import (
    ASSIGNMENT_COLUMNS,
    Assignment,
    Named,
    other_spellings,
    places_of,
    plain_id,
    plain_ids,
)
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.decisions import named
from spectrum_audit.review.pairs import is_in_tables
from spectrum_audit.review.rechecking import IS_CHECKED, RULES_THAT_COMPARE
from spectrum_audit.rules.declaration import RunRule
from spectrum_audit.rules.former import successors
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.notes import Urgent
from spectrum_audit.wording.sentences import say

_SHOWN = 8
_NO_FREQUENCY = -1.0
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

    @property
    def named(self) -> Named:
        return self.key, self.assignment

    def has_ended(self, today: date) -> bool:
        return self.until is not None and self.until < today


def waive(result: Result, waivers: Sequence[Waiver], today: date, baseline: Baseline | None) -> None:
    """Mark the findings that are waived, and note the waivers that are of no more use."""
    covering = _covering(result.findings, waivers, result, _unwaived_before(baseline, waivers))
    expired = [waiver for waiver in waivers if waiver.has_ended(today)]
    used = {waiver for own in covering.values() for waiver in own}
    idle = [waiver for waiver in dict.fromkeys(waivers) if waiver not in used and not waiver.has_ended(today)]
    unused = _unused(result, idle) if idle else []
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
    for part in _numbered_parts(result.findings):
        marked = part.with_columns(reason=reason).with_columns(status=status)
        _accept_new_sizes(result, marked.drop_nulls("reason"))
        findings.append(marked)
    result.findings = findings
    result.waivers = {"waived": len(reasons), "expired": len(expired), "unused": len(unused)}
    result.inputs[0].notes[:0] = _notes(expired, unused)


def _numbered_parts(findings: Spool) -> Iterator[pl.DataFrame]:
    start = 0
    for part in findings.parts():
        yield part.with_row_index(offset=start)
        start += part.height


def _covering(
    findings: Spool, waivers: Sequence[Waiver], result: Result, others: Sequence[Named] = ()
) -> dict[int, list[Waiver]]:
    """The waivers that name each finding, by its index. `others` are findings that were not waived before."""
    covering: dict[int, list[Waiver]] = defaultdict(list)
    waiting = list(waivers)
    # Only a waiver that names no finding outright is looked for under the names that findings have had.
    for keys_of in (_present_keys, _former_keys):
        if not waiting:
            break
        indexes, found = _named_by(waiting, findings, keys_of, result)
        places = places_of([*(waiver.named for waiver in waiting), *others], found)
        for waiver in waiting:
            for at in places[waiver.named]:
                covering[indexes[at]].append(waiver)
        waiting = [waiver for waiver in waiting if not (waiver.fingerprint and places[waiver.named])]
    return covering


def _named_by(
    waivers: Sequence[Waiver],
    findings: Spool,
    keys_of: Callable[[pl.DataFrame], pl.DataFrame],
    result: Result,
) -> tuple[list[int], list[Named]]:
    """The findings that have one of these waivers' keys: their indexes, and their keys and assignments."""
    keys = list({waiver.key for waiver in waivers})
    # Where other rows have a frequency, a row without one is on none of theirs.
    has_frequencies = is_in_tables(item for item in result.inputs if item.has_frequencies)
    hertz = pl.coalesce("frequency_hz", pl.when(has_frequencies).then(_NO_FREQUENCY))
    indexes = []
    found = []
    for part in _numbered_parts(findings):
        assignments = part.select("index", "assignment_key", hertz, "shares_id", "has_bare_id")
        own = keys_of(part).filter(pl.col("key").is_in(keys)).join(assignments, on="index")
        for index, key, *assignment in own.iter_rows():
            indexes.append(index)
            found.append((key, Assignment(*assignment)))
    return indexes, found


def _unwaived_before(baseline: Baseline | None, waivers: Sequence[Waiver]) -> list[Named]:
    """The baseline's findings that share a waiver's fingerprint. A waiver does not move onto one of them."""
    if not baseline:
        return []
    is_alike = pl.col("fingerprint").is_in([waiver.key for waiver in waivers])
    rows = baseline.findings.scan().filter(is_alike, pl.col("status").ne_missing("waived"))
    return list(map(named, rows.collect().to_dicts()))


def _unused(result: Result, waivers: Sequence[Waiver]) -> list[Waiver]:
    """Of waivers that match no finding, those whose finding would have been seen if it were there."""
    if any(item.borrows_licence and item.orphans for item in result.inputs):
        return []
    carried = _covering(result.not_rechecked, waivers, result) if result.not_rechecked else {}
    unseen = {waiver for own in carried.values() for waiver in own}
    unseen.update(_on_unchecked_emissions(result, waivers))
    return [w for w in waivers if w not in unseen and (not w.rule or result.settings.reports(w.rule))]


def _on_unchecked_emissions(result: Result, waivers: Sequence[Waiver]) -> Iterator[Waiver]:
    """The waivers of a comparison that none of their assignment's emissions allowed tonight."""
    own = [waiver for waiver in waivers if waiver.licence_id and waiver.rule in RULES_THAT_COMPARE]
    wanted = [(plain_id(waiver.licence_id or ""), waiver.assignment) for waiver in own]
    emissions = result.emissions.scan().with_columns(licence=plain_ids(_LICENCE), is_checked=IS_CHECKED)
    rows = emissions.filter(pl.col("licence").is_in([licence for licence, _ in wanted])).collect()
    found = [(licence, Assignment(*rest)) for licence, *rest in rows["licence", *ASSIGNMENT_COLUMNS].rows()]
    places = places_of(wanted, found)
    for waiver, name in zip(own, wanted, strict=True):
        if places[name] and not rows["is_checked"].gather(list(places[name])).any():
            yield waiver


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
