"""A corrected workbook holds what was meant, and opens rightly. openpyxl is the reader here."""

import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.worksheet.formula import ArrayFormula

import spectrum_audit
from tests.support import decided, found, saved, seeds, through_libreoffice, unzipped, workbook, zipped

HEADER = ["licence", "designator", "max audio (Hz)", "deviation (kHz)"]
SHEET = "xl/worksheets/sheet1.xml"
RAISED = InlineFont(vertAlign="superscript")


def copy_of(cli, *options):
    run = cli("fix", "r.xlsx", *options, "-o", "fixed.xlsx")
    assert run.status == 0, run.err
    return openpyxl.load_workbook("fixed.xlsx", rich_text=True)["S"], run.out


def with_replaced(book, part, old, new):
    parts = unzipped(saved(book))
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    return zipped(parts)


@pytest.mark.parametrize("typed", ["0.2", "20", "20%", 0.2])
def test_a_per_cent_cell_stores_the_fraction(cli, write, typed):
    book = workbook(
        S=[["licence", "designator", "symbol rate (MBd)", "roll-off"], ["A1", "36M0G7W", 30, 1.2]]
    )
    book["S"]["D2"].number_format = "0%"
    sheet, _ = copy_of(cli, *decided(cli, write(saved(book), "r.xlsx"), {2: typed}))
    assert (sheet["D2"].value, sheet["D2"].number_format) == (0.2, "0%")


@pytest.mark.parametrize(
    ("stored", "code", "expected", "new_code"),
    [
        (46144, "d-mmm", 2.5, "General"),
        (2500, '0.0 "kHz"', 2.5, '0.0 "kHz"'),
        (2_500_000, '0.0, "kHz"', 2500, '0.0, "kHz"'),
        ("2500", "@", 2.5, "@"),
    ],
)
def test_a_number_is_stored_so_that_its_format_shows_it(cli, write, stored, code, expected, new_code):
    book = workbook(S=[HEADER, ["A1", "11K0F3E", 3000, stored]])
    book["S"]["D2"].number_format = code
    sheet, _ = copy_of(cli, *decided(cli, write(saved(book), "r.xlsx"), {2: "2500 Hz"}))
    assert (sheet["D2"].value, sheet["D2"].number_format) == (expected, new_code)
    assert found(spectrum_audit.audit("fixed.xlsx")) == []


@pytest.mark.parametrize(("decisions", "expected"), [({2: "accept"}, 0), ({2: "accept", 3: "accept"}, 1)])
def test_a_merged_cell_changes_only_if_all_its_rows_agree(cli, write, decisions, expected):
    book = workbook(S=[HEADER, ["A1", "16K0F3E", 3000, 2.5], ["A2", None, 3000, 2.5]])
    book["S"].merge_cells("B2:B3")
    reviewed = decided(cli, write(saved(book), "r.xlsx"), decisions)
    assert copy_of(cli, *reviewed)[0]["B2"].value == ["16K0F3E", "11K0F3E"][expected]
    assert f"Listed {expected} change" in cli("fix", "r.xlsx", *reviewed, "--changes", "changes.json").out


def test_a_cell_that_an_array_formula_fills_is_left(cli, write):
    book = workbook(S=[["licence", "designator"], ["A1", "x"], ["A2", "16KOF3E"], ["A3", "16KOF3E"]])
    book["S"]["B2"] = ArrayFormula("B2:B3", '={"11K0F3E";"16KOF3E"}')
    write(saved(book), "r.xlsx")
    sheet, said = copy_of(cli)
    assert (sheet["B3"].value, sheet["B4"].value, "holds a formula" in said) == ("16KOF3E", "16K0F3E", True)


def test_footnote_marks_and_struck_text_stay_where_they_were(cli, write):
    struck = TextBlock(InlineFont(strike=True), "20K0F3E")
    rest = [TextBlock(RAISED, "1"), " / 11K0F3E", TextBlock(RAISED, "2")]
    text = CellRichText(struck, "16K", TextBlock(InlineFont(b=True), "OF3E"), *rest)
    write(saved(workbook(S=[["licence", "designator"], ["A1", text]])), "r.xlsx")
    assert list(copy_of(cli)[0]["B2"].value) == [struck, "16K0F3E", *rest]


def test_markup_and_escapes_in_a_changed_cell_stay_text(cli, write):
    book = workbook(S=[["licence", "designator"], ["A1", "16KOF3E; <b>&amp; _x005F_x0041_"]])
    write(saved(book), "r.xlsx")
    assert "1 cell corrected" in copy_of(cli)[1]
    assert b"16K0F3E; &lt;b&gt;&amp;amp; _x005F_x0041_<" in unzipped(Path("fixed.xlsx").read_bytes())[SHEET]


@pytest.mark.parametrize("settings", [b"", b'<calcPr calcId="191029" iterate="1"/>'])
def test_formulas_are_worked_out_on_opening_and_called_stale_until_then(cli, write, tmp_path, settings):
    book = workbook(S=[[*HEADER, "copied"], ["A1", "16KOF3E", "=0", 5, "=LEFT(B2,4)"]])
    parts = unzipped(with_replaced(book, "xl/workbook.xml", b"<calcPr[^>]*>", settings))
    parts[SHEET] = re.sub(b"<f>0</f><v ?/?>(</v>)?", b"<f>0</f><v>0</v>", parts[SHEET])
    write(zipped(parts), "r.xlsx")
    sheet, said = copy_of(cli)
    assert (sheet["B2"].value, "keeps its old result" in said) == ("16K0F3E", True)
    assert b'fullCalcOnLoad="1"' in unzipped(Path("fixed.xlsx").read_bytes())["xl/workbook.xml"]
    assert bool(sheet.parent.calculation.iterate) == bool(settings)
    assert found(spectrum_audit.audit("fixed.xlsx")) == []
    opened = openpyxl.load_workbook(through_libreoffice("fixed.xlsx", "xlsx", tmp_path), data_only=True)
    assert opened["S"]["E2"].value == "16K0"


@pytest.mark.parametrize(("name", "copy"), [("r.xlsx", "fixed.xlsm"), ("r.xlsm", "fixed.xlsx")])
def test_a_copy_keeps_the_extension_of_its_kind(cli, write, name, copy):
    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main"
    kind = b"application/vnd.ms-excel.sheet.macroEnabled.main" if name == "r.xlsm" else plain
    write(with_replaced(workbook(S=[["designator"], ["16KOF3E"]]), "[Content_Types].xml", plain, kind), name)
    run = cli("fix", name, "-o", copy)
    assert (run.status, f"extension {name[1:]}" in run.err) == (2, True)
    assert cli("fix", name, "-o", f"fixed{name[1:]}").status == 0


def test_the_notes_shapes_have_a_defined_type_and_numbers_of_their_own(cli, write):
    rows = [["designator"], ["16KOF3E"], ["11KOF3E"]]
    write(saved(workbook(S=rows, T=rows)), "r.xlsx")
    copy_of(cli)
    parts = unzipped(Path("fixed.xlsx").read_bytes())
    drawings = [ElementTree.fromstring(xml) for name, xml in parts.items() if name.endswith(".vml")]
    assert [[child.get("id") for child in drawing][1:] for drawing in drawings] == [
        ["_x0000_t202", "_x0000_s1025", "_x0000_s1026"],
        ["_x0000_t202", "_x0000_s2049", "_x0000_s2050"],
    ]
    assert [drawing[0][0].get("data") for drawing in drawings] == ["1", "2"]


COLUMNS = ["licence", "designator", "symbol rate (MBd)", "roll-off", "remarks"]
MEANINGLESS = ["no", "pending", "待確認", "?", None]


def draw_block(random):
    """One to three rows that share a designator's cell: its text, and each row's cells and decision."""
    kind = random.choice(["right", "spelling", "width", "roll-off", "date"])
    designator = {"spelling": "36MOG7W", "width": "52M7G7W"}.get(kind, "36M0G7W")
    good = {"width": ["accept", "36M0G7W"], "roll-off": ["20%", 0.2], "date": ["30", "30000 kBd"]}
    choices = 4 * good.get(kind, [None]) + MEANINGLESS + ["waive"]
    return kind, designator, [random.choice(choices) for _ in range(random.randint(1, 3))]


def test_a_copy_holds_what_was_meant_and_nothing_else(cli, write):
    for random in seeds(6):
        is_text = random.random() < 0.35
        book = workbook(S=[COLUMNS])
        sheet = book["S"]
        expected = [COLUMNS]
        decisions = {}
        for kind, designator, own in (draw_block(random) for _ in range(12)):
            top = len(expected) + 1
            is_meant = [decision not in (*MEANINGLESS, "waive") for decision in own]
            is_mended = {"spelling": not any(own), "width": all(is_meant)}.get(kind, False)
            is_merged = not is_text and random.random() < 0.5
            mark = "1" if not is_text and random.random() < 0.3 else ""
            for row, decision in enumerate(own, top):
                decisions[row] = decision
                rate = "2026-03-30" if kind == "date" else 30
                cells = [
                    f"L{row:04}",
                    None if is_merged else "同上",
                    rate,
                    1.2 if kind == "roll-off" else 0.2,
                ]
                cells.append(random.choice(["a & b", "x" if is_text else f"=B{row}"]))
                meant = list(cells)
                if row == top:
                    cells[1] = CellRichText(designator, TextBlock(RAISED, mark)) if mark else designator
                    meant[1] = ("36M0G7W" if is_mended else designator) + mark
                if is_meant[row - top] and kind in ("date", "roll-off"):
                    meant[2:4] = 30, 0.2
                sheet.append(cells)
                sheet.cell(row, 4).number_format = random.choice(["0%", "General"])
                if kind == "date" and not is_text:
                    sheet.cell(row, 3, 46111).number_format = "d-mmm"
                expected.append(meant)
            if is_merged:
                sheet.merge_cells(f"B{top}:B{len(expected)}")
        name = "r.csv" if is_text else "r.xlsx"
        lines = (",".join(map(str, cells)) for cells in sheet.values)
        write("\n".join(lines) if is_text else saved(book), name)
        run = cli("fix", name, *decided(cli, name, decisions), "-o", f"fixed-{name}")
        assert run.status == 0, run.err
        assert read_back(f"fixed-{name}") == [list(map(str, cells)) for cells in expected], run.out


def read_back(name):
    if name.endswith(".csv"):
        return list(csv.reader(Path(name).read_text("utf-8").splitlines()))
    rows = openpyxl.load_workbook(name)["S"].values
    return [[str(value).removesuffix(" 00:00:00") for value in row] for row in rows]
