"""The corrections that a reviewer has accepted, each found again by its fingerprint."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.layout.columns import each_column
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.parameters import UNKNOWN_FORMULA, read_parameters
from spectrum_audit.results.fingerprint import former_fingerprints
from spectrum_audit.results.result import Result, section_of
from spectrum_audit.review.decisions import ACCEPT, WAIVE, Finding, Reviewed, assignment_of, with_findings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import NUMERIC_FIELDS


class Decision(NamedTuple):
    finding: Finding
    new: str  # the designator, or the parameter's value
    comment: str = ""
    is_safe: bool = False  # nobody had to decide it


@dataclass
class Accepted:
    designators: list[Decision] = field(default_factory=list)
    values: list[Decision] = field(default_factory=list)  # for the parameters at fault
    waived: list[Finding] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # a line for each decision that was not applied


def apply_decisions(rows: Sequence[Reviewed], result: Result) -> Accepted:
    """Sort a reviewed workbook's decisions by what they do to tonight's findings."""
    findings = list(_findings_known_as({row.fingerprint for row in rows if row.decision}, result))
    outcome = Accepted()
    for row, finding in sorted(with_findings(rows, findings), key=lambda pair: pair[0].line):
        twins = [finding] if finding else [other for other in findings if _may_be(row, other)]
        if row.decision == WAIVE:
            outcome.waived += twins  # if it cannot be told from them, none of them is touched
        elif row.decision and twins and not finding:
            why_not = say("the same fault is in several rows, and they have changed since")
            outcome.left.append(row.left(why_not))
        elif row.decision and (why := _decide(row, finding, result, outcome)):
            outcome.left.append(row.left(why))
    return outcome


def _findings_known_as(fingerprints: set[str], result: Result) -> Iterator[Finding]:
    """The findings with these fingerprints. One that had it in an earlier release is given it back."""
    is_wanted = pl.col("fingerprint").is_in(fingerprints)
    unknown = set(fingerprints)
    for part in result.findings.parts():
        for finding in part.filter(is_wanted).to_dicts():
            unknown.discard(finding["fingerprint"])
            yield finding
    for part in result.findings.parts() if unknown else ():
        others = part.filter(~is_wanted).with_row_index()
        formerly = former_fingerprints(others).filter(pl.col("fingerprint").is_in(unknown)).unique()
        yield from others.drop("fingerprint").join(formerly, on="index", maintain_order="left").to_dicts()


def _as_reviewed(row: Reviewed, finding: Finding, result: Result) -> Finding:
    """The finding, pointing at the cell that the reviewer was shown."""
    if row.is_about_cell_of(finding):
        return finding
    layout = section_of(result.inputs, finding).layout
    assert layout
    columns = (column for _, column in each_column(layout.groups[finding["group"]]))
    position = next((column.position for column in columns if column.header == row.column), None)
    return finding | {"position": position, "column": row.column, "value": row.value}


def _may_be(row: Reviewed, finding: Finding) -> bool:
    return finding["fingerprint"] == row.fingerprint and row.assignment.may_be(assignment_of(finding))


def _decide(row: Reviewed, finding: Finding | None, result: Result, outcome: Accepted) -> str | None:
    """Add a decision to the outcome, or else give the reason why it cannot be applied."""
    if finding is None:
        return say("its cell has changed since the audit, or it is not in this file")
    typed = row.suggestion if row.decision == ACCEPT else row.decision
    if not typed:
        return say("it has no suggestion to accept; type the right designator or value")
    if finding["group"] is None:
        return say("the finding is not about one cell")
    if is_well_formed(tidy(typed)):
        outcome.designators.append(Decision(finding, tidy(typed), row.comment))
    elif _is_value(typed, shown := _as_reviewed(row, finding, result), result):
        outcome.values.append(Decision(shown, typed, row.comment))
    else:
        return say(
            "'{text}' is not accept, waive, a well-formed designator or a valid value", text=typed[:40]
        )
    return None


def _is_value(text: str, finding: Finding, result: Result) -> bool:
    """Whether the finding blames a parameter, and the audit would read this text as one."""
    item = section_of(result.inputs, finding)
    assert item.layout
    for name, column in each_column(item.layout.groups[finding["group"]]):
        if column.position == finding["position"] and name in (*NUMERIC_FIELDS, "synchronised", "formula"):
            cells = pl.DataFrame({column.name: [text]}).with_row_index("distinct_row")
            value = read_parameters(cells, {name: column}, Conventions(item.decimal))[name]
            if name == "formula":
                return bool(value[0] != UNKNOWN_FORMULA)
            return not value.is_nan().any()
    return False
