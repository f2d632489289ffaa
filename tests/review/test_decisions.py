"""A reviewer's work outlives the next run, and does what was meant."""

import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.support import saved, workbook

HEADER = "licence,licensee,designator,M,D\n"
A, B = "A,Ferries,16K0F3E,3000,2500\n", "B,Buses,16KOF3E,,\n"
BOOK = "audit-report/report.xlsx"


def decide(*decisions, path=BOOK):
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[1]
    column = [cell.value for cell in sheet[1]].index("Decision") + 1
    for row, (decision, comment) in enumerate(decisions, 2):
        sheet.cell(row, column, decision), sheet.cell(row, column + 1, comment)
    book.save(path)


def decisions(path=BOOK, sheet="Findings"):
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    return [tuple(row[header.index(name)] for name in ("Licence", "Decision", "Comment")) for row in rows]


def test_decisions_follow_their_findings(cli, write):
    cli("run", write(HEADER + A + B))
    decide(("waive", "Measured"), (None, "Asked"))
    assert "Kept 2 decisions" in cli("run", write(HEADER + B + "C,Cabs,,,\n" + A)).out
    kept = [("B", None, "Asked"), ("C", None, None), ("A", "waive", "Measured")]
    assert decisions() == kept
    cli("run", "register.csv", "--lang", "zh-TW")
    cli("run", "register.csv")
    assert decisions() == kept


def test_a_decision_whose_finding_is_away_waits_for_it(cli, write):
    cli("run", write(HEADER + A + B))
    decide(("waive", "Measured"))
    cli("run", write(HEADER + B))
    assert decisions(sheet="Earlier decisions") == [("A", "waive", "Measured")]
    cli("run", write(HEADER + A + B))
    assert decisions()[0] == ("A", "waive", "Measured")


def test_decisions_in_a_licensees_part(cli, write):
    cli("run", write(HEADER + A + B), "--split-by", "licensee")
    part = "audit-report/split/Buses/report.xlsx"
    decide(("accept", "Agreed"), path=part)
    cli("run", "register.csv", "--split-by", "licensee")
    assert decisions(part) == [("B", "accept", "Agreed")]


def test_fix_leaves_a_waived_cell_alone(cli, write):
    cli("run", write(HEADER + B + B.replace("B,", "C,")))
    first = json.loads(Path("audit-report/report.json").read_bytes())["findings"][0]
    cli("waive", first["fingerprint"], "--reason", "As issued")
    assert "Left alone: 1" in cli("fix", "register.csv", "-o", "fixed.csv").out
    assert pl.read_csv("fixed.csv")["designator"].to_list() == ["16KOF3E", "16K0F3E"]


def test_one_waiver_cannot_serve_two_decisions(cli, write):
    cli("run", write(HEADER + A * 2))
    decide(("waive", "Measured"), ("accept", None))
    assert "another decision" in cli("waive", "--reviewed", BOOK).out
    assert "[[waiver]]" not in Path("waivers.toml").read_text()


@pytest.mark.parametrize(("decision", "value"), [("accept", "5000"), ("4900", "4900")])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_parameter_is_mended(cli, write, decision, value, kind):
    rows = [["licence", "designator", "M", "D"], ["A", "16K0F3E", 3000, 5]]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    cli("run", write(text if kind == "csv" else saved(workbook(S=rows)), f"r.{kind}"))
    decide((decision, None))
    cli("fix", f"r.{kind}", "--reviewed", BOOK, "-o", f"fixed.{kind}")
    if kind == "csv":
        assert Path("fixed.csv").read_text().splitlines()[1] == f"A,16K0F3E,3000,{value}"
    else:
        assert list(openpyxl.load_workbook("fixed.xlsx")["S"].values)[1] == ("A", "16K0F3E", 3000, int(value))


def test_fix_keeps_struck_text_and_footnote_marks(cli, write):
    old, mark = (
        TextBlock(InlineFont(strike=True), "20K0F3E "),
        TextBlock(InlineFont(vertAlign="superscript"), "a"),
    )
    write(saved(workbook(S=[["id", "designator"], ["A", CellRichText(old, "16KOF3E", mark)]])), "r.xlsx")
    cli("fix", "r.xlsx", "-o", "fixed.xlsx")
    runs = openpyxl.load_workbook("fixed.xlsx", rich_text=True)["S"]["B2"].value
    assert list(map(str, runs)) == ["20K0F3E ", "16K0F3E", "a"]
    assert (runs[0].font.strike, runs[2].font.vertAlign) == (True, "superscript")


def test_a_history_saved_as_utf_16(cli, write):
    cli("run", write(HEADER + A), "--history", "h.jsonl")
    write(Path("h.jsonl").read_text("utf-8").encode("utf-16"), "h.jsonl")
    for _ in range(2):
        assert "damaged" not in cli("run", "register.csv", "--history", "h.jsonl").out
    assert Path("audit-report/report.html").read_text("utf-8").count('<circle class="trend"') == 9


@pytest.mark.parametrize("folder", ["audit-report", "audit-report/split/Buses"])
@pytest.mark.parametrize("spoil", [lambda book: book[:-200], lambda book: b"\xd0\xcf\x11\xe0" + book])
def test_a_reviewed_workbook_that_cannot_be_opened_is_kept(cli, write, folder, spoil):
    cli("run", write(HEADER + A + B), "--split-by", "licensee")
    report = Path(folder, "report.xlsx")
    report.write_bytes(spoilt := spoil(report.read_bytes()[:3000]))
    run = cli("run", "register.csv", "--split-by", "licensee")
    (copy,) = Path(folder).glob("report-unread-*.xlsx")
    assert (copy.read_bytes(), f"It is kept as {copy.name}" in run.err) == (spoilt, True)
    assert "kept as" not in cli("run", "register.csv", "--split-by", "licensee").err
    assert "unread" not in cli("run", ".", "--format", "json", "-o", "r.csv").out
