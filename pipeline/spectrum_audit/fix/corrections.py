"""What to change, cell by cell."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from spectrum_audit.designator.lists import split_cell
from spectrum_audit.fix.reviewed import Accepted
from spectrum_audit.layout.columns import designator_column
from spectrum_audit.layout.find import Layout
from spectrum_audit.results.result import Input, Result, section_of
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH, ESCAPED_RETURN, FOOTNOTE_MARK
from spectrum_schemas.vocabulary import is_ditto_mark

_PADDING = r"[\s\x00\u200b-\u200f\u2060\ufeff]*"
_PADDED = re.compile(f"({_PADDING})(.*?){_PADDING}", re.DOTALL)


class Correction(NamedTuple):
    sheet: str | None
    row: int
    position: int
    old: str | None  # one designator in the cell; None for all of the cell
    new: str
    shown: str | None = None  # for a parameter, what its cell shows


class Edit(NamedTuple):
    start: int
    end: int
    new: str


class Outcome(NamedTuple):
    """A cell that was changed, or that was not, and why."""

    sheet: str | None
    row: int
    position: int
    old: str
    new: str
    obstacle: str | None = None


def _emission(finding: Mapping[str, Any]) -> tuple[object, ...]:
    return finding["sheet"], finding["row"], finding["group"], finding["designator"]


def corrections(result: Result, reviewed: Accepted) -> tuple[list[Correction], list[Outcome]]:
    """The safe corrections and the reviewed ones, which outweigh them; and those that cannot be made."""
    safe = (finding for part in result.findings.parts() for finding in part.filter("safe").to_dicts())
    by_waiver = (f for part in result.findings.parts() for f in part.filter(status="waived").to_dicts())
    waived = set(map(_emission, (*reviewed.waived, *by_waiver)))
    wanted = {_emission(f): (f, f["suggestion"]) for f in safe if _emission(f) not in waived}
    choices = defaultdict(set)
    for finding, new in reviewed.designators:
        wanted[_emission(finding)] = finding, new
        choices[_emission(finding)].add(new)
    made, refused = [], []
    for emission, (finding, new) in wanted.items():
        found, obstacle = list(corrections_of(finding, new, result.inputs)), None
        if len(choices.get(emission, ())) > 1:
            obstacle = say("its findings were given different designators")
        elif not found:
            obstacle = say("the bandwidth is stored as a number, and only designators are edited")
        elif any(_is_joined(correction, result.inputs) for correction in found):
            obstacle = say("the cell is in a joined table")
        if obstacle:
            group = layout_at(result.inputs, finding["sheet"], finding["row"]).groups[finding["group"]]
            refused.append(
                Outcome(
                    finding["sheet"],
                    finding["row"],
                    designator_column(group).position,
                    finding["designator"] or "",
                    new,
                    obstacle,
                )
            )
        else:
            made += found
    for finding, new in reviewed.values:
        correction = Correction(
            finding["sheet"], finding["row"], finding["position"], None, new, finding["value"]
        )
        if _is_joined(correction, result.inputs):
            place = designator_column(
                layout_at(result.inputs, *correction[:2]).groups[finding["group"]]
            ).position
            refused.append(
                Outcome(*correction[:2], place, finding["value"], new, say("the cell is in a joined table"))
            )
        else:
            made.append(correction)
    sheets = [item.sheet for item in result.inputs]
    return sorted(made, key=lambda correction: (sheets.index(correction.sheet), correction.row)), refused


def _is_joined(correction: Correction, inputs: Sequence[Input]) -> bool:
    return correction.position >= layout_at(inputs, correction.sheet, correction.row).scan.width


def layout_at(inputs: Sequence[Input], sheet: str | None, row: int) -> Layout:
    layout = section_of(inputs, {"sheet": sheet, "row": row}).layout
    assert layout
    return layout


def corrections_of(finding: Mapping[str, Any], new: str, inputs: Sequence[Input]) -> Iterator[Correction]:
    """What makes a finding's designator `new`, in its one or two columns."""
    sheet, row = finding["sheet"], finding["row"]
    group = layout_at(inputs, sheet, row).groups[finding["group"]]
    if "designator" in group:
        is_at_fault = finding["position"] == group["designator"].position
        yield Correction(
            sheet,
            row,
            group["designator"].position,
            finding["value" if is_at_fault else "designator"] or None,
            new,
        )
        return
    cut = 0 if new == BARE_CARRIER else CODE_LENGTH
    if "bandwidth_code" in group:
        yield Correction(sheet, row, group["bandwidth_code"].position, None, new[:cut])
    elif not (finding["designator"] or "").startswith(new[:cut]):
        return
    yield Correction(sheet, row, group["emission_class"].position, None, new[cut:])


def edits(cell: str, corrections: Sequence[Correction]) -> list[Edit]:
    """Where in a cell's text the corrections go. Padding and the other designators stay as they are."""
    padded = _PADDED.fullmatch(cell)
    assert padded
    wanted, start, content = {c.old: c.new for c in corrections}, padded.end(1), padded[2]
    if content in wanted:
        return [Edit(start, start + len(content), wanted[content])]
    if None in wanted and not is_ditto_mark(content):
        # Only the first designator of a list can be told from the two columns.
        is_whole = corrections[0].shown is not None or len(split_cell(content)) == 1
        is_changed = content != wanted[None] and is_whole
        return [Edit(start, start + len(content), wanted[None])] if is_changed else []
    found = []
    if quoted := re.fullmatch('="([^"]*)"', content):
        content = quoted[1]
    for piece in split_cell(re.sub(FOOTNOTE_MARK, r"\1\2", content.replace(ESCAPED_RETURN, "\n").strip())):
        start = cell.index(piece, start)
        if piece in wanted:
            found.append(Edit(start, start + len(piece), wanted[piece]))
        start += len(piece)
    return found


def edited(cell: str, changes: Sequence[Edit]) -> str:
    for start, end, new in reversed(changes):
        cell = cell[:start] + new + cell[end:]
    return cell


def follows_above() -> str:
    return say("the cell only repeats the one above, and follows it")
