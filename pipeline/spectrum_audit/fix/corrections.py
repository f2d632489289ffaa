"""What to change, cell by cell."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from spectrum_audit.fix.figures import Figure
from spectrum_audit.fix.reviewed import Accepted, Decision
from spectrum_audit.layout.columns import Group, designator_column
from spectrum_audit.radio.lookup import hertz_of
from spectrum_audit.results.result import Input, Result, Source, section_of
from spectrum_audit.review.decisions import Finding
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH


class Place(NamedTuple):
    file: str
    sheet: str | None
    row: int
    position: int


class Correction(NamedTuple):
    place: Place  # of the cell that holds the value, which may be in a joined table
    source: Source
    decision: Decision
    old: str | None  # one designator in the cell; None for all of the cell
    new: str
    shown: str | None = None  # for a parameter, what its cell shows
    factor: float | None = None  # for a stored width that follows its designator, in place of `new`
    is_joined: bool = False
    read_at: int = 0  # the position at which the finding's own row has the value
    figure: Figure | None = None


class Outcome(NamedTuple):
    """A cell that was changed, or that was not, and why."""

    place: Place
    old: str
    new: str
    obstacle: str | None = None
    stored: str | float | None = None  # in a workbook: the number, or all the text with its footnote marks


def wanted_corrections(result: Result, reviewed: Accepted) -> tuple[list[Correction], list[Outcome]]:
    """The safe corrections and the reviewed ones, which outweigh them; and those that cannot be made."""
    choices = defaultdict(set)
    for decision in reviewed.designators:
        choices[_emission(decision.finding)].add(decision.new)
    corrections = []
    refused = []
    for emission, decision in _designators_to_change(result, reviewed).items():
        item = section_of(result.inputs, decision.finding)
        found = list(_of_designator(decision, item))
        if len(choices.get(emission, ())) > 1:
            refused.append(_refusal(decision, item, say("its findings were given different designators")))
        elif not found:
            why = say("the bandwidth is stored as a number, and only designators are edited")
            refused.append(_refusal(decision, item, why))
        else:
            corrections += [*found, *_of_stored_width(decision, item)]
    for decision in reviewed.values:
        finding = decision.finding
        whole_cell = _at(finding["position"], decision, section_of(result.inputs, finding))
        corrections.append(whole_cell._replace(shown=finding["value"] or "", figure=decision.figure))
    tables = list(dict.fromkeys((item.file, item.sheet) for item in result.inputs))
    tables += sorted({correction.place[:2] for correction in corrections} - set(tables), key=str)
    return sorted(corrections, key=lambda c: (tables.index(c.place[:2]), c.place.row)), refused


def _emission(finding: Finding) -> tuple[object, ...]:
    return finding["file"], finding["sheet"], finding["row"], finding["group"], finding["designator"]


def _findings(result: Result, condition: pl.Expr) -> Iterator[Finding]:
    return (finding for part in result.findings.parts() for finding in part.filter(condition).to_dicts())


def _designators_to_change(result: Result, reviewed: Accepted) -> dict[tuple[object, ...], Decision]:
    waived = _findings(result, pl.col("status") == "waived")
    untouched = set(map(_emission, (*reviewed.waived, *reviewed.undecided, *waived)))
    safe = (finding for finding in _findings(result, pl.col("safe")) if _emission(finding) not in untouched)
    decisions = [
        *(Decision(finding, finding["suggestion"], is_safe=True) for finding in safe),
        *reviewed.designators,
    ]
    return {_emission(decision.finding): decision for decision in decisions}


def _group(finding: Finding, item: Input) -> Group:
    assert item.layout
    group: Group = item.layout.groups[finding["group"]]
    return group


def origin_of(row: Mapping[str, Any], position: int, item: Input) -> tuple[Place, Source]:
    """The cell from which a `row`, with its `borrowed` cells, has this column's value."""
    for cell in row["borrowed"] or ():
        if cell["position"] == position:
            lender = item.lenders[cell["lender"]]
            return Place(lender.file, lender.sheet, cell["lender_row"], cell["lender_position"]), lender
    assert item.source
    return Place(item.file, item.sheet, row["row"], position), item.source


def _at(position: int, decision: Decision, item: Input) -> Correction:
    """A correction to the whole of the cell from which the finding's row has this column's value."""
    place, source = origin_of(decision.finding, position, item)
    is_joined = source is not item.source
    return Correction(place, source, decision, None, decision.new, is_joined=is_joined, read_at=position)


def _refusal(decision: Decision, item: Input, why: str) -> Outcome:
    place = _at(designator_column(_group(decision.finding, item)).position, decision, item).place
    return Outcome(place, decision.finding["designator"] or "", decision.new, why)


def _of_designator(decision: Decision, item: Input) -> Iterator[Correction]:
    """What gives a finding's emission its new designator, in its one or two columns."""
    finding = decision.finding
    new = decision.new
    group = _group(finding, item)
    if "designator" in group:
        position = group["designator"].position
        old = finding["value"] if finding["position"] == position else finding["designator"]
        yield _at(position, decision, item)._replace(old=old or None)
        return
    cut = 0 if new == BARE_CARRIER else CODE_LENGTH
    if "bandwidth_code" in group:
        yield _at(group["bandwidth_code"].position, decision, item)._replace(new=new[:cut])
    elif not (finding["designator"] or "").startswith(new[:cut]):
        return
    yield _at(group["emission_class"].position, decision, item)._replace(new=new[cut:])


def _of_stored_width(decision: Decision, item: Input) -> Sequence[Correction]:
    """Make a stored width that agreed with the old designator follow the new one."""
    finding = decision.finding
    if not finding["agreeing_width"] or decision.new == BARE_CARRIER:
        return []
    hertz = hertz_of(decision.new)
    if math.isclose(hertz, finding["stated_hz"]):
        return []
    position = finding["width_position"]
    if position is None:
        position = _group(finding, item)["necessary_bandwidth"].position
    figure = Figure("necessary_bandwidth", (hertz,), "", "")  # its text is known once its cell is read
    return [
        _at(position, decision, item)._replace(
            new="", factor=hertz / finding["agreeing_width"], figure=figure
        )
    ]
