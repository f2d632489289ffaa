"""Correcting an xlsx workbook with openpyxl, which keeps its formatting."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import openpyxl
from openpyxl.cell import MergedCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.fix.corrections import Correction, Outcome, edited, edits, follows_above
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.review.values import NUMBER, number_in
from spectrum_audit.version import NAME
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import say, say_count, translatable, translated
from spectrum_schemas.vocabulary import is_ditto_mark

_MARK = PatternFill("solid", start_color="FFF2A6")
# Parts that openpyxl drops or redraws, by the start of their path.
_FRAGILE_PARTS = {
    "xl/media/": translatable("pictures"),
    "xl/charts/": translatable("charts"),
    "xl/drawings/drawing": translatable("shapes and text boxes"),
    "xl/pivotTables/": translatable("pivot tables"),
    "xl/slicer": translatable("slicers"),
    "xl/threadedComments/": translatable("threaded comments"),
    "xl/ctrlProps/": translatable("form controls"),
    "xl/activeX/": translatable("ActiveX controls"),
    "xl/embeddings/": translatable("embedded objects"),
    "xl/connections": translatable("data connections"),
    "xl/model/": translatable("the data model"),
    "xl/richData/": translatable("pictures in cells"),
    "xl/printerSettings/": translatable("printer settings"),
    "customXml/": translatable("custom XML and queries"),
    "_xmlsignatures/": translatable("digital signatures"),
}


# Strict OOXML differs from the usual kind in its namespaces, and openpyxl knows only the usual ones.
_STRICT = re.compile(rb'"http://purl\.oclc\.org/ooxml/(\w+)/([\w/]+)"')


def _in_usual_form(data: bytes) -> BinaryIO:
    def usual(match: re.Match[bytes]) -> bytes:
        name = match[2].replace(b"Properties", b"-properties")
        return b'"http://schemas.openxmlformats.org/%s/2006/%s"' % (match[1], name)

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "_rels/.rels" not in archive.namelist() or not _STRICT.search(archive.read("_rels/.rels")):
            return io.BytesIO(data)
        converted = io.BytesIO()
        with zipfile.ZipFile(converted, "w") as copy:
            for name in archive.namelist():
                part = archive.read(name)
                if name.endswith((".xml", ".rels")):
                    part = _STRICT.sub(usual, part).replace(b' conformance="strict"', b"")
                copy.writestr(name, part)
    return converted


def write_workbook(
    source: Path, corrections: Iterable[Correction], file: BinaryIO
) -> tuple[list[Outcome], list[str]]:
    """What was changed, and what could not be kept."""
    by_cell = defaultdict(list)
    for correction in corrections:
        by_cell[correction[:3]].append(correction)
    data = source.read_bytes()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        has_macros = (
            b"macroEnabled" in archive.read("[Content_Types].xml")
            if "[Content_Types].xml" in parts
            else False
        )
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)
        try:
            book = openpyxl.load_workbook(_in_usual_form(data), keep_vba=has_macros, rich_text=True)
        except Exception as error:  # openpyxl fails in many ways on what it does not expect
            raise damaged(
                str(source), say("it cannot be opened for editing: {cause}", cause=reason(error))
            ) from error
    if lacking := {sheet for sheet, _, _ in by_cell} - set(book.sheetnames):
        raise AuditError(
            say(
                "{file} cannot be edited: sheet '{sheet}' is in an unusual form. Save it again as xlsx.",
                file=source,
                sheet=lacking.pop(),
            )
        )
    outcomes = [_correct(book, wanted) for wanted in by_cell.values()]
    changes = [outcome for outcome in outcomes if outcome.old != outcome.new]
    if all(outcome.obstacle for outcome in changes):
        file.write(data)  # nothing to change, so nothing need be lost
        return changes, []
    book.save(file)
    losses = [
        say("{parts} may be lost or redrawn", parts=translated(what))
        for start, what in _FRAGILE_PARTS.items()
        if any(p.startswith(start) for p in parts)
    ]
    losses += dict.fromkeys(str(c.message) for c in complaints if re.search("removed|lost", str(c.message)))
    # `iter_rows` would visit every empty cell up to a far-off one.
    cells = (cell for sheet in book.worksheets for cell in sheet._cells.values())
    if formulas := sum(cell.data_type == "f" for cell in cells):
        losses.append(
            say_count(
                "the saved results of {count} formula are lost: open and save the copy before auditing it",
                "the saved results of {count} formulas are lost: open and save the copy before auditing it",
                formulas,
            )
        )
    return changes, losses


def _correct(book: openpyxl.Workbook, corrections: list[Correction]) -> Outcome:
    sheet, row, position, old, new, shown = corrections[0]
    cell = book[sheet or ""].cell(row, position + 1)
    text = "" if cell.value is None else str(cell.value)
    if cell.data_type == "f":
        return Outcome(sheet, row, position, old or text, new, say("the cell holds a formula"))
    if isinstance(cell, MergedCell) or is_ditto_mark(text):
        return Outcome(sheet, row, position, old or text, new, follows_above())
    runs = _visible_runs(cell.value)
    text = "".join(run.text for run in runs) if runs else text
    fixed = edited(text, edits(text, corrections))
    if fixed == text and old is not None:
        return Outcome(
            sheet, row, position, old, new, say("the cell's stored text differs from what it shows")
        )
    if fixed != text:
        earlier = f"{cell.comment.text}\n" if cell.comment else ""
        if runs and isinstance(cell.value, CellRichText):  # struck text and footnote marks stay as they are
            for at, run in enumerate(runs):
                run.text = "" if at else fixed
            cell.value = CellRichText([run for run in cell.value if str(run)])
        elif shown is not None and (number := _as_number(new, shown, cell.value)) is not None:
            cell.value = number
        else:
            cell.value, cell.data_type = fixed, "s"
        cell.fill = _MARK
        cell.comment = Comment(
            earlier + say("Was: {text}", text=visible(text)), cell.comment.author if cell.comment else NAME
        )
    return Outcome(sheet, row, position, text, fixed)


def _visible_runs(value: Any) -> list[TextBlock]:
    """Those that were read, in a cell that has others too."""
    if not isinstance(value, CellRichText):
        return []
    blocks = [run if isinstance(run, TextBlock) else TextBlock(InlineFont(), run) for run in value]
    value.clear()
    value.extend(blocks)
    runs = [run for run in blocks if not run.font.strike and run.font.vertAlign != "superscript"]
    return runs if len(runs) < len(value) else []


def _as_number(new: str, shown: str, stored: object) -> float | None:
    """What to store so that the cell shows `new`, under a format that may scale it or add a unit."""
    number, earlier = number_in(new), number_in(shown)
    if (
        number is not None
        and earlier
        and isinstance(stored, int | float)
        and NUMBER.sub("", new) in ("", NUMBER.sub("", shown))
    ):
        return float(f"{number * abs(stored) / earlier:.12g}")
    return number if re.fullmatch(r"[0-9]*\.?[0-9]+", new) else None
