"""The corrections that a reviewer has accepted, each found again by its fingerprint."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.fix.figures import Figure, Target, is_ambiguous, suggested_figure, typed_figure
from spectrum_audit.layout.columns import each_column
from spectrum_audit.results.fingerprint import former_fingerprints
from spectrum_audit.results.result import Result, section_of
from spectrum_audit.review.assignments import places_of
from spectrum_audit.review.decisions import ACCEPT, WAIVE, Finding, Reviewed, named, with_findings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import NUMERIC_FIELDS


class Decision(NamedTuple):
    finding: Finding
    new: str  # the designator, or the parameter's value
    comment: str = ""
    is_safe: bool = False  # nobody had to decide it
    is_typed: bool = False  # the reviewer's own value, which stands even if the audit still objects
    figure: Figure | None = None  # for a parameter


@dataclass
class Accepted:
    designators: list[Decision] = field(default_factory=list)
    values: list[Decision] = field(default_factory=list)  # for the parameters at fault
    waived: list[Finding] = field(default_factory=list)
    undecided: list[Finding] = field(default_factory=list)  # somebody has spoken, but not clearly
    left: list[str] = field(default_factory=list)  # a line for each decision that was not applied


def apply_decisions(workbooks: Sequence[Sequence[Reviewed]], result: Result) -> Accepted:
    """Sort the decisions of reviewed workbooks by what they do to tonight's findings."""
    fingerprints = {row.fingerprint for rows in workbooks for row in rows if row.decision}
    findings = list(_findings_known_as(fingerprints, result))
    outcome = Accepted()
    by_finding: dict[int, list[tuple[Reviewed, Finding]]] = defaultdict(list)
    for rows in workbooks:
        places = places_of((row.named for row in rows), list(map(named, findings)))
        for row, finding in sorted(with_findings(rows, findings), key=lambda pair: pair[0].line):
            if row.decision and finding:
                by_finding[id(finding)].append((row, finding))
            elif row.decision:
                _leave_unplaced(row, [findings[at] for at in places[row.named]], outcome)
    for decided in by_finding.values():
        _settle([row for row, _ in decided], decided[0][1], result, outcome)
    return outcome


def _leave_unplaced(row: Reviewed, twins: Sequence[Finding], outcome: Accepted) -> None:
    """Deal with a decision whose finding is gone, or cannot be told from others."""
    if row.decision == WAIVE:
        outcome.waived += twins  # none of them is touched
    elif twins:
        outcome.left.append(row.left(say("the same fault is in several rows, and they have changed since")))
    elif not row.is_earlier:
        outcome.left.append(row.left(say("its cell has changed since the audit, or it is not in this file")))


def _settle(rows: Sequence[Reviewed], finding: Finding, result: Result, outcome: Accepted) -> None:
    """Add what all the workbooks say of one finding to the outcome, if they agree."""
    read = [None if row.decision == WAIVE else _decision_in(row, finding, result) for row in rows]
    first = read[0]
    if len(set(map(_gist, read))) > 1:
        outcome.undecided.append(finding)
        outcome.left += [row.left(say("the reviewed workbooks disagree about it")) for row in rows]
    elif isinstance(first, str):
        outcome.undecided.append(finding)
        outcome.left += [row.left(first) for row in rows]
    elif first is None:
        outcome.waived.append(finding)
    elif first.figure:
        outcome.values.append(first)
    else:
        outcome.designators.append(first)


def _gist(read: Decision | str | None) -> str | None:
    """What two decisions have in common if they agree, however they were typed."""
    if isinstance(read, Decision):
        return read.figure.digits if read.figure else read.new
    return read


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


def _decision_in(row: Reviewed, finding: Finding, result: Result) -> Decision | str:
    """The change that a row asks for, or else the reason why it cannot be made."""
    if not row.typed:
        return say("it has no suggestion to accept; type the right designator or value")
    if finding["group"] is None:
        return say("the finding is not about one cell")
    is_suggested = row.decision == ACCEPT and row.typed in (finding["suggestion"], finding["correction"])
    if is_well_formed(tidy(row.typed)):
        return Decision(finding, tidy(row.typed), row.comment, is_typed=not is_suggested)
    shown = _as_reviewed(row, finding, result)
    target = _target_of(shown, result)
    if target is None:
        return say(
            "'{text}' is no decision. Type accept, waive or a well-formed designator", text=row.typed[:40]
        )
    if is_suggested:
        figure = suggested_figure(row.typed, target)
    elif not row.is_number and is_ambiguous(row.typed, target.decimal):
        return say(
            "'{text}' may be a thousand times as much here. Type it with a decimal comma", text=row.typed
        )
    else:
        figure = typed_figure(row.typed, target, is_number=row.is_number)
    if figure is None:
        return say(
            "'{text}' is no decision. Type accept, waive, a well-formed designator, "
            "or one figure for '{column}'",
            text=row.typed[:40],
            column=target.column.header,
        )
    return Decision(shown, figure.text, row.comment, is_typed=not is_suggested, figure=figure)


def _target_of(finding: Finding, result: Result) -> Target | None:
    """The cell that the finding blames, if it is a parameter's."""
    item = section_of(result.inputs, finding)
    assert item.layout
    for name, column in each_column(item.layout.groups[finding["group"]]):
        if column.position == finding["position"] and name in (*NUMERIC_FIELDS, "formula"):
            return Target(name, column, item.decimal, finding["value"] or "")
    return None
