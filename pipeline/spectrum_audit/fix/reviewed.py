"""The corrections that a reviewer has accepted, each found again by its fingerprint."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.parameters import UNKNOWN_FORMULA, read_parameters
from spectrum_audit.results.result import Result, section_of
from spectrum_audit.review.decisions import ACCEPT, WAIVE, Finding, Reviewed, with_findings
from spectrum_audit.review.values import suggested
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import NUMERIC_FIELDS


@dataclass
class Accepted:
    designators: list[tuple[Finding, str]] = field(default_factory=list)  # what each is to become
    values: list[tuple[Finding, str]] = field(default_factory=list)  # likewise for the parameters at fault
    waived: list[Finding] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # a line for each decision that was not applied


def accepted(rows: Sequence[Reviewed], result: Result) -> Accepted:
    is_decided = pl.col("fingerprint").is_in({row.fingerprint for row in rows if row.decision})
    findings = [finding for part in result.findings.parts() for finding in part.filter(is_decided).to_dicts()]
    present, outcome = {finding["fingerprint"] for finding in findings}, Accepted()
    for row, finding in sorted(with_findings(rows, findings), key=lambda pair: pair[0].line):
        if row.decision == WAIVE:
            # If it cannot be told from its twins, none of them is touched.
            outcome.waived += (
                [finding] if finding else [f for f in findings if f["fingerprint"] == row.fingerprint]
            )
        elif row.decision and finding is None and row.fingerprint in present:
            outcome.left.append(
                row.left(say("the same fault is in several rows, and they have changed since"))
            )
        elif row.decision and (why := _decide(row, finding, result, outcome)):
            outcome.left.append(row.left(why))
    return outcome


def _decide(row: Reviewed, finding: Finding | None, result: Result, outcome: Accepted) -> str | None:
    """Gives the reason if it cannot be applied."""
    if finding is None:
        return say("its cell has changed since the audit, or it is not in this file")
    typed = (row.suggestion or suggested(finding, result)) if row.decision == ACCEPT else row.decision
    if not typed:
        return say("it has no suggestion to accept; type the right designator or value")
    if finding["group"] is None:
        return say("the finding is not about one cell")
    if is_well_formed(tidy(typed)):
        outcome.designators.append((finding, tidy(typed)))
    elif _is_value(typed, finding, result):
        outcome.values.append((finding, typed))
    else:
        return say(
            "'{text}' is not accept, waive, a well-formed designator or a valid value", text=typed[:40]
        )
    return None


def _is_value(text: str, finding: Finding, result: Result) -> bool:
    """Whether the finding blames a parameter, and the audit would read this text as one."""
    item = section_of(result.inputs, finding)
    assert item.layout
    for name, column in item.layout.groups[finding["group"]].items():
        if column.position == finding["position"] and name in (*NUMERIC_FIELDS, "synchronised", "formula"):
            cells = pl.DataFrame({column.name: [text]}).with_row_index("distinct_row")
            value = read_parameters(cells, {name: column}, Conventions(item.decimal))[name]
            if name == "formula":
                return bool(value[0] != UNKNOWN_FORMULA)
            return not value.is_nan().any()
    return False
