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
from spectrum_audit.fix.edits import apply_edits, edits_in
from spectrum_audit.fix.marks import Fills, add_notes
from spectrum_audit.fix.markup import Package, attribute, element, in_prefix, with_attribute
from spectrum_audit.fix.runs import Run, as_xml, runs_in, text_read, with_edits
from spectrum_audit.ingest.workbook.number_formats import is_date_format, scale_of
from spectrum_audit.ingest.workbook.package import links, workbook_part
from spectrum_audit.ingest.workbook.xlsx import OUTDATED, read_styles
from spectrum_audit.ingest.workbook.xml_parts import Part, attributes
from spectrum_audit.normalise.rescaling import NUMBER
from spectrum_audit.wording.counts import column_letters, column_position
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import say

_ROW = element("row")
_CELL = element("c")
_FORMULA = element("f")
_VALUE = element("v")
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")  # in workbook.xml

Wanted = Mapping[Place, Sequence[Correction]]


def sheet_parts(archive: zipfile.ZipFile, name: str) -> dict[str, Part]:
    """Each sheet's part, by the sheet's name."""
    workbook = workbook_part(archive, name)
    assert workbook
    related = links(workbook)
    sheets = [attributes(sheet) for sheet in workbook.elements("sheet")]
    return {sheet.get("name", ""): related[sheet["id"]].part for sheet in sheets}


def workbook_suffix(path: Path) -> str:
    """The extension under which Excel opens this workbook."""
    with zipfile.ZipFile(path) as archive:
        package = Package(archive)
        types = "[Content_Types].xml"
        has_macros = types in package and "sheet.macroEnabled.main" in package[types]
    return ".xlsm" if has_macros else ".xlsx"


def write_workbook(
    source: Path, corrections: Iterable[Correction], file: BinaryIO
) -> tuple[list[Outcome], list[str]]:
    """Write the copy. Gives what became of each cell, and what to know of the copy."""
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
        return outcomes, list(_remarks(editor))


def _remarks(editor: "_Editor") -> Iterator[str]:
    if any(name.startswith("_xmlsignatures/") for name in editor.package.archive.namelist()):
        yield say("Not kept: {loss}.", loss=say("the validity of its digital signatures"))
    if editor.has_formulas():
        yield say(
            "A formula that reads a corrected cell keeps its old result until the copy is opened and saved. "
            "Do that before you audit the copy."
        )


class _Editor:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        workbook = workbook_part(archive, name)
        assert workbook
        self.package = Package(archive)
        self._workbook = workbook
        self._sheets = sheet_parts(archive, name)
        self._paths = {kind: part.path for kind, part in links(workbook).values()}
        styles = [part for kind, part in links(workbook).values() if kind == "styles"]
        self._formats = read_styles(styles[0])[0] if styles else {}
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

    def has_formulas(self) -> bool:
        return any(_FORMULA.search(self.package[part.path]) for part in self._sheets.values())

    def ask_for_recalculation(self) -> None:
        """Have every formula worked out again on opening, since one may read a corrected cell."""
        xml = self.package[self._workbook.path]
        settings = element("calcPr").search(xml)
        if settings and attribute(settings["attributes"], "fullCalcOnLoad") in ("1", "true"):
            return
        attributes = with_attribute(settings["attributes"] if settings else "", "calcId", OUTDATED)
        earlier = [found for name in _BEFORE_CALCULATION if (found := element(name).search(xml))]
        place = max(found.end() for found in earlier)
        start, end = settings.span() if settings else (place, place)
        new = f"<{earlier[0]['prefix']}calcPr{with_attribute(attributes, 'fullCalcOnLoad', 1)}/>"
        self.package[self._workbook.path] = xml[:start] + new + xml[end:]

    def _pieces(self, xml: str, wanted: Wanted) -> Iterator[str]:
        """A sheet's XML, with the rows that have corrections written afresh."""
        by_row = defaultdict(list)
        for place in wanted:
            by_row[place.row].append(place)
        arrays = _array_ranges(xml)
        done = 0
        number = 0
        for row in _ROW.finditer(xml):
            number = int(attribute(row["attributes"], "r") or number + 1)
            if number in by_row:
                cells = _cells_of(row["content"] or "")
                for place in by_row[number]:
                    empty = in_prefix(f'<c r="{column_letters(place.position)}{number}"/>', row["prefix"])
                    is_computed = any(number in rows and place.position in at for rows, at in arrays)
                    cell = cells.get(place.position, empty)
                    cells[place.position] = self._correct_cell(cell, wanted[place], is_computed)
                tag = row["prefix"] + "row"
                yield xml[done : row.start()]
                yield f"<{tag}{row['attributes']}>{''.join(cells[at] for at in sorted(cells))}</{tag}>"
                done = row.end()
        yield xml[done:]

    def _correct_cell(self, xml: str, corrections: Sequence[Correction], is_computed: bool) -> str:
        """A cell's XML with its corrections made, or as it was. What became of it is recorded."""
        cell = _CELL.match(xml)
        assert cell
        first = corrections[0]
        content = cell["content"] or ""
        kind = attribute(cell["attributes"], "t")
        value = found["content"] or "" if (found := _VALUE.search(content)) else ""
        is_string = kind in ("s", "inlineStr")
        runs = runs_in(self._shared_strings[int(value)] if kind == "s" else content) if is_string else []
        text = text_read(runs) if is_string else value
        style = attribute(cell["attributes"], "s") or "0"
        code = self._formats.get(style, "")
        number = _number_to_store(first, code, is_string)
        edits = edits_in(text, corrections)
        obstacle = None
        if is_computed or _FORMULA.search(content):
            obstacle = say("the cell holds a formula")
        elif number is None and not edits:
            obstacle = say("the cell's stored text differs from what it shows")
        if obstacle:
            self._outcomes.append(Outcome(first.place, first.old or text, first.new, obstacle))
            return xml
        is_date = bool(code) and is_date_format(code)
        marked = with_attribute(cell["attributes"], "s", self._fills.marked(int(style), is_date))
        if number is not None:
            shown = first.shown if code and first.shown else text
            self._outcomes.append(Outcome(first.place, shown, first.new, stored=number))
            new = f"<c{with_attribute(marked, 't', None)}><v>{number:.12g}</v></c>"
        else:
            runs = with_edits(runs or [Run(text)], edits)
            whole = "".join(run.text for run in runs)
            self._outcomes.append(Outcome(first.place, text, apply_edits(text, edits), stored=whole))
            new = f"<c{with_attribute(marked, 't', 'inlineStr')}><is>{as_xml(runs)}</is></c>"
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


def _array_ranges(xml: str) -> list[tuple[range, range]]:
    """The rows and positions that each array formula or data table fills. Only its first cell has it."""
    ranges = []
    for formula in _FORMULA.finditer(xml) if "ref=" in xml else ():
        corners = re.findall(r"([A-Za-z]+)\$?([0-9]+)", attribute(formula["attributes"], "ref") or "")
        if corners and attribute(formula["attributes"], "t") != "shared":
            (left, top), (right, bottom) = corners[0], corners[-1]
            positions = range(column_position(left), column_position(right) + 1)
            ranges.append((range(int(top), int(bottom) + 1), positions))
    return ranges


def _number_to_store(correction: Correction, code: str, is_string: bool) -> float | None:
    """What to store so that a cell with this number format shows the figure. None if it is to hold text."""
    figure = correction.figure
    if figure is None or figure.number is None:
        return None
    is_bare = NUMBER.fullmatch(correction.new)
    if is_string or not code or is_date_format(code):
        return figure.number if is_bare else None
    return figure.number / scale_of(code)
