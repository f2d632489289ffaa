"""Proving what changes mean, by comparing the audit of their result with that of the original."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.designator.lists import split_cell
from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.fix.cells import Change
from spectrum_audit.fix.corrections import Correction, Place, origin_of
from spectrum_audit.fix.edits import apply_edits, edits_in
from spectrum_audit.fix.figures import meaning_of, means_the_same
from spectrum_audit.fix.proof import not_delivered
from spectrum_audit.fix.reviewed import Decision
from spectrum_audit.fix.rows import Audited, Cells, paired_rows
from spectrum_audit.ingest.table import cell_column
from spectrum_audit.layout.columns import Column, each_column
from spectrum_audit.normalise.rescaling import number_in
from spectrum_audit.radio.lookup import hertz_of
from spectrum_audit.results.result import Input, section_of
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import BARE_CARRIER

Failures = dict[Place, str]  # why each of these changes is to be left out
_ByRow = dict[int, dict[int, list[Correction]]]  # a section's corrections, by row and position


class _Section(NamedTuple):
    before: Input
    after: Input
    wanted: _ByRow


class Proof:
    """Finds the changes that do not do what was meant, or that do more."""

    def __init__(self, before: Audited, corrections: Sequence[Correction], changes: Sequence[Change]) -> None:
        """`corrections` has all that was wanted: a row under a ditto mark wants its value changed too."""
        self._before = before
        self._wanted: dict[int, _ByRow] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
        for correction in corrections:
            finding = correction.decision.finding
            item = section_of(before.result.inputs, finding)
            self._wanted[id(item)][finding["row"]][correction.read_at].append(correction)
        self._changes = {change.place: change for change in changes}
        self._places: dict[int, list[Place]] = defaultdict(list)  # by the `id` of a decision
        self._rows: dict[tuple[str, str | None, int], list[int]] = defaultdict(list)  # by column
        for place in sorted(self._changes, key=lambda place: place.row):
            self._rows[place.file, place.sheet, place.position].append(place.row)
            for correction in self._changes[place].corrections:
                self._places[id(correction.decision)].append(place)
        self._failures: Failures = {}

    def failures(self, after: Audited) -> Failures:
        """The changes to leave out. Each may hide another, so what is left must be proved again."""
        pairs = self._before.result.inputs, after.result.inputs
        if len(pairs[0]) != len(pairs[1]):
            raise not_delivered(say("its tables"))
        sections = [_Section(old, new, self._wanted[id(old)]) for old, new in zip(*pairs, strict=True)]
        for section in sections:
            self._check_conventions(section, after)
            self._check_rows(section, after)
        # A finding that stays may only follow from one of those failures.
        for section in sections if not self._failures else ():
            self._check_findings(section, after)
        return self._failures

    def _fail(self, place: Place, why: str) -> None:
        if place in self._changes:
            self._failures.setdefault(place, why)

    def _fail_decision(self, decision: Decision, why: str) -> None:
        """Leave out every cell of a decision: half of one was meant by nobody."""
        for place in self._places[id(decision)]:
            self._fail(place, why)

    def _check_rows(self, section: _Section, after: Audited) -> None:
        rows = self._before.rows_of(section.before), after.rows_of(section.after)
        positions = {column.name: column.position for column in _columns(section.before)}
        for old, new in paired_rows(*rows, section.wanted):
            wanted = section.wanted.get(old["row"], {})
            for name, text in new.items():
                own = wanted.get(positions[name], [])
                if own and _reads_as_meant(old[name] or "", text or "", own, section.after):
                    self._check_stored_width(own, new, section.after)
                    continue
                if text != old[name]:
                    self._blame_origin(old, positions[name], section.before, own)
                for correction in own:
                    if correction.factor is None:
                        self._fail_decision(
                            correction.decision, say("another cell of the same correction is left")
                        )

    def _blame_origin(self, row: Cells, position: int, item: Input, own: Sequence[Correction]) -> None:
        """Leave out the change from which a row has a value that it did not want: the nearest one above."""
        origin, _ = origin_of(row, position, item)
        rows = self._rows[origin.file, origin.sheet, origin.position]
        above = bisect(rows, origin.row)
        if not above:
            raise not_delivered(say("row {row}", row=row["row"]))
        place = origin._replace(row=rows[above - 1])
        if any(correction.place == place for correction in own):
            self._fail(place, say("the cell would not read as the value that was meant"))
        else:
            self._fail(place, say("row {row} shares the cell, and has no such correction", row=row["row"]))

    def _check_stored_width(self, own: Sequence[Correction], cells: Cells, item: Input) -> None:
        """Keep a stored width from following one designator while it still stands for another."""
        if any(correction.factor is None for correction in own):
            return
        for correction in own:
            old = correction.decision.finding["stated_hz"]
            new = hertz_of(correction.decision.new)
            widths = _widths_served(correction.read_at, cells, item)
            if any(math.isclose(width, old) or width > new for width in widths):
                self._fail(correction.place, say("another designator of the row shares the width"))

    def _check_conventions(self, section: _Section, after: Audited) -> None:
        """Leave out a figure that changes the unit, decimal mark or precision of its whole column."""
        now = {column.position: column for column in _columns(section.after)}
        for column in _columns(section.before):
            other = now.get(column.position)
            is_reread = (
                not other or other.unit != column.unit or section.after.decimal != section.before.decimal
            )
            if is_reread or (other and other.step != column.step and self._has_new_faults(section, after)):
                for correction in _corrections(section.wanted):
                    if correction.figure and correction.read_at == column.position:
                        self._fail(correction.place, say("the rest of its column would be read differently"))

    def _has_new_faults(self, section: _Section, after: Audited) -> bool:
        earlier = set(_findings_in(self._before, section.before)["row"])
        return bool(set(_findings_in(after, section.after)["row"]) - earlier - section.wanted.keys())

    def _check_findings(self, section: _Section, after: Audited) -> None:
        """Leave out each correction that the audit itself put forward, and that leaves its finding there."""
        remaining = _findings_in(after, section.after).filter(pl.col("row").is_in(list(section.wanted)))
        found = set(remaining.select("row", "group", "rule", "designator", "position").iter_rows())
        for correction in _corrections(section.wanted):
            decision = correction.decision
            finding = decision.finding
            designator = finding["designator"] if decision.figure else decision.new
            same = finding["row"], finding["group"], finding["rule"], designator, finding["position"]
            if same in found and not decision.is_typed:
                self._fail_decision(decision, say("its finding would still be there"))


def _columns(item: Input) -> list[Column]:
    return item.layout.columns() if item.layout else []


def _corrections(wanted: _ByRow) -> Iterator[Correction]:
    return (correction for row in wanted.values() for own in row.values() for correction in own)


def _findings_in(audited: Audited, item: Input) -> pl.DataFrame:
    is_own = (pl.col("file") == item.file) & pl.col("sheet").eq_missing(item.sheet)
    names = "row", "group", "rule", "designator", "position"
    return audited.result.findings.scan().filter(is_own).select(names).collect()


def _reads_as_meant(old: str, new: str, corrections: Sequence[Correction], item: Input) -> bool:
    # A reviewer's own value for a stored width outweighs the one that follows from the designator.
    first = min(corrections, key=lambda correction: correction.factor is not None)
    if first.figure is None:
        edits = edits_in(old, corrections)
        is_right_already = new.strip() == first.new
        return is_right_already or (bool(edits) and apply_edits(old, edits).strip() == new.strip())
    column = next((column for column in _columns(item) if column.position == first.read_at), None)
    meaning = meaning_of(new, first.figure.field, column, item.decimal) if column else ()
    if first.figure.meaning is None:
        return bool(meaning) and number_in(new, item.decimal) == first.figure.number
    return means_the_same(meaning, first.figure.meaning)


def _widths_served(position: int, cells: Cells, item: Input) -> Iterable[float]:
    """The widths of a row's designators, in each group that has its stored width at this position."""
    for group in item.layout.groups if item.layout else ():
        if "designator" in group and any(column.position == position for _, column in each_column(group)):
            designators = map(tidy, split_cell(cells.get(cell_column(group["designator"].position)) or ""))
            yield from (
                hertz_of(text) for text in designators if is_well_formed(text) and text != BARE_CARRIER
            )
