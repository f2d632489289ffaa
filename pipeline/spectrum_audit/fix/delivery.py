"""Leaving out the changes that fail their proof, until those that remain pass it together."""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from spectrum_audit.engine.job import Job
from spectrum_audit.fix.cells import Change
from spectrum_audit.fix.corrections import Correction, Outcome
from spectrum_audit.fix.meaning import Failures, Proof
from spectrum_audit.fix.proof import prove_text, prove_workbook, settings_for_copy
from spectrum_audit.fix.rows import Audited, audit_keeping_rows
from spectrum_audit.fix.second_reader import misread_cells
from spectrum_audit.fix.text import TextFixer
from spectrum_audit.fix.workbook import write_workbook
from spectrum_audit.wording.sentences import say


class Proved(NamedTuple):
    changes: list[Change]
    left_out: list[Outcome]


@dataclass
class Prover:
    source: Path
    before: Audited
    corrections: Sequence[Correction]
    scratch: Path

    def __post_init__(self) -> None:
        # A profile or a join may know the register by its name, so the copy has the same one.
        self.copy = Path(tempfile.mkdtemp(dir=self.scratch), self.source.name)
        self.made: list[Outcome] = []  # in the copy
        self.remarks: list[str] = []  # on the copy

    def for_list(self, changes: Sequence[Change]) -> Proved:
        """The changes that are right when the register is read as if they had been made."""
        return _passing(changes, self._failures_in_list)

    def for_copy(self, changes: Sequence[Change]) -> Proved:
        """The changes that are right in a real copy, which is then at `copy`."""
        return _passing(changes, self._failures_in_copy)

    def _failures_in_list(self, changes: Sequence[Change]) -> Failures:
        if not changes:
            return {}
        texts: dict[tuple[str, str | None], dict[int, dict[int, str]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        for change in changes:
            file, sheet, row, position = change.place
            texts[file, sheet][position][row] = change.as_stored
        settings = replace(self.before.result.settings, waivers=None, known_changes=texts)
        after = audit_keeping_rows(self.source, Job(settings, self.scratch))
        return Proof(self.before, self.corrections, changes).failures(after)

    def _failures_in_copy(self, changes: Sequence[Change]) -> Failures:
        if joined := [change.place for change in changes if change.corrections[0].is_joined]:
            return dict.fromkeys(joined, say("the cell is in a joined table"))
        if (failures := self._write_copy(changes)) or not changes:
            return failures
        after = audit_keeping_rows(self.copy, Job(settings_for_copy(self.before.result), self.scratch))
        return Proof(self.before, self.corrections, changes).failures(after)

    def _write_copy(self, changes: Sequence[Change]) -> Failures:
        """Write the copy, and read it back to prove that it differs only where it should."""
        result = self.before.result
        is_text = result.inputs[0].format == "text"
        corrections = [correction for change in changes for correction in change.corrections]
        with self.copy.open("wb") as file:
            if is_text:
                self.made = TextFixer(result.inputs).write(self.source, corrections, file)
            else:
                self.made, self.remarks = write_workbook(self.source, corrections, file)
        obstacles = {outcome.place: outcome.obstacle for outcome in self.made if outcome.obstacle}
        if obstacles or not changes:
            return obstacles
        if is_text:
            prove_text(self.source, self.copy, self.made, result, self.scratch)
            return {}
        losses = prove_workbook(self.source, self.copy, self.made)
        self.remarks += [say("Not kept: {loss}.", loss=loss) for loss in losses]
        misread = misread_cells(self.source, self.copy, self.made)
        return dict.fromkeys(misread, say("the cell would not read as the value that was meant"))


def _passing(changes: Sequence[Change], failures_of: Callable[[Sequence[Change]], Failures]) -> Proved:
    remaining = list(changes)
    left_out = []
    while failures := failures_of(remaining):
        failed = (change for change in remaining if change.place in failures)
        left_out += [
            Outcome(change.place, change.old, change.new, failures[change.place]) for change in failed
        ]
        remaining = [change for change in remaining if change.place not in failures]
    return Proved(remaining, left_out)
