"""Correcting an xlsx workbook by editing its cells' XML, so that everything else stays as it was."""

import re
import shutil
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from spectrum_audit.fix.corrections import Correction, Outcome, Place
from spectrum_audit.fix.edits import apply_edits, edits_in, follows_above
from spectrum_audit.fix.marks import Fills, add_notes
from spectrum_audit.fix.markup import (
    Package,
    attribute,
    element,
    in_prefix,
    text_element,
    text_in,
    with_attribute,
)
from spectrum_audit.ingest.workbook.package import links, workbook_part
from spectrum_audit.ingest.workbook.xml_parts import Part, attributes
from spectrum_audit.normalise.rescaling import NUMBER, number_in
from spectrum_audit.wording.counts import column_letters, column_position
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import say

_ROW = element("row")
_CELL = element("c")
_RUN = element("r")
_VALUE = element("v")
_UNREAD_RUN = re.compile(r"""strike(?!\s+val=["'](?:0|false))[\s/>]|["']superscript["']""")

Wanted = Mapping[Place, Sequence[Correction]]


def sheet_parts(archive: zipfile.ZipFile, name: str) -> dict[str, Part]:
    """Each sheet's part, by the sheet's name."""
    workbook = workbook_part(archive, name)
    assert workbook
    related = links(workbook)
    sheets = [attributes(sheet) for sheet in workbook.elements("sheet")]
    return {sheet.get("name", ""): related[sheet["id"]].part for sheet in sheets}


def write_workbook(
    source: Path, corrections: Iterable[Correction], file: BinaryIO
) -> tuple[list[Outcome], list[str]]:
    """Write the copy. Gives what became of each cell, and what no corrected copy can keep."""
    by_sheet: dict[str, dict[Place, list[Correction]]] = defaultdict(lambda: defaultdict(list))
    for correction in corrections:
        by_sheet[correction.place.sheet or ""][correction.place].append(correction)
    with zipfile.ZipFile(source) as archive:
        editor = _Editor(archive, str(source))
        outcomes = [
            outcome for sheet, wanted in by_sheet.items() for outcome in editor.correct(sheet, wanted)
        ]
        if all(outcome.obstacle for outcome in outcomes):
            with source.open("rb") as original:
                shutil.copyfileobj(original, file)
            return outcomes, []
        editor.ask_for_recalculation()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as copy:
            for name, data in editor.package.parts():
                copy.writestr(name, data)
        is_signed = any(name.startswith("_xmlsignatures/") for name in archive.namelist())
    return outcomes, [say("the validity of its digital signatures")] if is_signed else []


class _Editor:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        workbook = workbook_part(archive, name)
        assert workbook
        self.package = Package(archive)
        self._workbook = workbook
        self._sheets = sheet_parts(archive, name)
        self._paths = {kind: part.path for kind, part in links(workbook).values()}
        self._fills = Fills(self.package, self._paths.get("styles"))
        self._outcomes: list[Outcome] = []

    def correct(self, sheet: str, wanted: Wanted) -> list[Outcome]:
        """Correct and mark these cells of one sheet."""
        part = self._sheets[sheet]
        self._outcomes = []
        self.package[part.path] = "".join(self._pieces(self.package[part.path], wanted))
        made = [outcome for outcome in self._outcomes if not outcome.obstacle]
        if made:
            notes = {(o.place.row, o.place.position): say("Was: {text}", text=visible(o.old)) for o in made}
            add_notes(self.package, part, notes)
        return self._outcomes

    def ask_for_recalculation(self) -> None:
        """Have Excel work out every formula again on opening, since one may read a corrected cell."""
        xml = self.package[self._workbook.path]
        self.package[self._workbook.path] = re.sub(r"""(\scalcId=["'])[0-9]+""", r"\g<1>0", xml)

    def _pieces(self, xml: str, wanted: Wanted) -> Iterator[str]:
        """A sheet's XML, with the rows that have corrections written afresh."""
        by_row = defaultdict(list)
        for place in wanted:
            by_row[place.row].append(place)
        done = 0
        number = 0
        for row in _ROW.finditer(xml):
            number = int(attribute(row["attributes"], "r") or number + 1)
            if number in by_row:
                cells = _cells_of(row["content"] or "")
                for place in by_row[number]:
                    empty = in_prefix(f'<c r="{column_letters(place.position)}{number}"/>', row["prefix"])
                    cells[place.position] = self._correct_cell(
                        cells.get(place.position, empty), wanted[place]
                    )
                tag = row["prefix"] + "row"
                yield xml[done : row.start()]
                yield f"<{tag}{row['attributes']}>{''.join(cells[at] for at in sorted(cells))}</{tag}>"
                done = row.end()
        yield xml[done:]

    def _correct_cell(self, xml: str, corrections: Sequence[Correction]) -> str:
        """A cell's XML with its corrections made, or as it was. What became of it is recorded."""
        cell = _CELL.match(xml)
        assert cell
        first = corrections[0]
        content = cell["content"] or ""
        kind = attribute(cell["attributes"], "t")
        value = found["content"] or "" if (found := _VALUE.search(content)) else ""
        item = element("rPh").sub("", self._shared_strings[int(value)] if kind == "s" else content)
        runs = [run[0] for run in _RUN.finditer(item)]
        read_runs = [run for run in runs if not _UNREAD_RUN.search(run)] or runs
        text = text_in("".join(read_runs) or item) if kind in ("s", "inlineStr") else value
        fixed = apply_edits(text, edits_in(text, corrections))
        obstacle = _obstacle(content, text, fixed, first)
        if obstacle:
            self._outcomes.append(Outcome(first.place, first.old or text, first.new, obstacle))
            return xml
        self._outcomes.append(Outcome(first.place, text, fixed))
        number = (
            None
            if first.shown is None
            else _as_number(first.new, first.shown, value if kind in (None, "n") else "")
        )
        style = self._fills.marked(int(attribute(cell["attributes"], "s") or 0))
        marked = with_attribute(cell["attributes"], "s", style)
        if number is not None:
            new = f"<c{with_attribute(marked, 't', None)}><v>{number:.12g}</v></c>"
        else:
            text = _with_text(runs, read_runs, fixed)
            new = f"<c{with_attribute(marked, 't', 'inlineStr')}><is>{text}</is></c>"
        return in_prefix(new, cell["prefix"])

    @cached_property
    def _shared_strings(self) -> list[str]:
        return [
            item["content"] or ""
            for item in element("si").finditer(self.package[self._paths["sharedStrings"]])
        ]


def _cells_of(row: str) -> dict[int, str]:
    """A row's cells by their positions. A cell need not give its name, if it follows the one before."""
    cells = {}
    position = -1
    for cell in _CELL.finditer(row):
        name = attribute(cell["attributes"], "r")
        position = column_position(name.replace("$", "").rstrip("0123456789")) if name else position + 1
        cells[position] = cell[0]
    return cells


def _obstacle(content: str, text: str, fixed: str, correction: Correction) -> str | None:
    """Why a cell cannot be corrected, if it cannot."""
    if element("f").search(content):
        return say("the cell holds a formula")
    if not text and (correction.old or correction.shown):  # it is merged with the one above
        return follows_above()
    return say("the cell's stored text differs from what it shows") if fixed == text else None


def _with_text(runs: Sequence[str], read_runs: Sequence[str], text: str) -> str:
    """A string's content with this text in place of what was read. Struck text and footnote marks stay."""
    if not runs:
        return text_element(text)
    first = runs.index(read_runs[0])
    font = element("rPr").search(runs[first])
    new_run = f"<r>{font[0] if font else ''}{text_element(text)}</r>"
    return "".join([*runs[:first], new_run, *(run for run in runs[first:] if run not in read_runs)])


def _as_number(new: str, shown: str, stored: str) -> float | None:
    """What to store so that the cell shows `new`, under a format that may scale it or add a unit."""
    number = number_in(new)
    earlier = number_in(shown)
    has_same_unit = NUMBER.sub("", new) in ("", NUMBER.sub("", shown))
    if number is not None and earlier and stored and has_same_unit:
        return number * abs(float(stored)) / earlier
    return number if re.fullmatch(r"[0-9]*\.?[0-9]+", new) else None
