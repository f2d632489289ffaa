"""The corrections that a reviewer has accepted, each found again by its fingerprint."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import polars as pl

from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.results.result import Result
from spectrum_audit.review.decisions import ACCEPT, WAIVE, Reviewed
from spectrum_audit.wording.sentences import say

Finding = dict[str, Any]


@dataclass
class Accepted:
    designators: list[tuple[Finding, str]] = field(default_factory=list)  # what each is to become
    waived: list[Finding] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # a line for each decision that was not applied


def accepted(rows: Sequence[Reviewed], result: Result) -> Accepted:
    decided = {row.fingerprint for row in rows if row.decision}
    findings, alike = defaultdict(list), defaultdict(list)
    for part in result.findings.parts():
        for finding in part.filter(pl.col("fingerprint").is_in(decided)).to_dicts():
            findings[finding["fingerprint"]].append(finding)
    for row in rows:
        alike[row.fingerprint].append(row)
    outcome = Accepted()
    for fingerprint in sorted(decided, key=lambda fingerprint: alike[fingerprint][0].line):
        for row, found in _paired(alike[fingerprint], findings[fingerprint]):
            if row.decision == WAIVE:
                outcome.waived += [found] if found else []
            elif row.decision:
                _decide(row, found, bool(findings[fingerprint]), outcome)
    return outcome


def _paired(
    rows: Sequence[Reviewed], findings: Sequence[Finding]
) -> Iterable[tuple[Reviewed, Finding | None]]:
    """One licence may have the same fault twice, and the two may have been decided differently."""
    if len({(row.decision, row.suggestion) for row in rows}) == 1 and len(findings) <= len(rows):
        return zip_longest(rows, findings)
    places = defaultdict(list)
    for finding in findings:
        places[finding["sheet"] or "", str(finding["row"])].append(finding)
    in_place = [(row, here.pop(0) if (here := places[row.sheet, row.row]) else None) for row in rows]
    # Once some have moved, nothing says which is which.
    return in_place if all(found for _, found in in_place) else [(row, None) for row in rows]


def _decide(row: Reviewed, finding: Finding | None, is_ambiguous: bool, outcome: Accepted) -> None:
    typed = row.suggestion if row.decision == ACCEPT else row.decision
    if not typed:
        why = say("it has no suggestion to accept; type the right designator")
    elif not is_well_formed(tidy(typed)):
        why = say("'{text}' is not accept, waive or a well-formed designator", text=typed[:40])
    elif finding is None and is_ambiguous:
        why = say("the same fault is in several rows, and they have changed since")
    elif finding is None:
        why = say("its cell has changed since the audit, or it is not in this file")
    elif finding["group"] is None:
        why = say("the finding is not about a designator")
    else:
        outcome.designators.append((finding, tidy(typed)))
        return
    outcome.left.append(row.left(why))
