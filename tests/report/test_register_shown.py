"""What the reports say of the register itself, and how briefly."""

import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import spectrum_audit
from tests.review.test_decisions import decide, decisions
from tests.support import SAMPLES, zipped

REGISTER = """licence,licensee,designator,frequency_mhz,M,D
A,Ferries,11K0F3E,460.1,,
B,Ferries,11k0f3e,461.3375,3000,5000
C,Buses,11K0F3E,151.2|470.25,,
D,Buses,6K00A3E,,,
E,Buses,16KOF3E,460.1,,
"""


def report(folder="audit-report"):
    return json.loads(Path(folder, "report.json").read_bytes())


@pytest.mark.parametrize("is_small", [False, True])
def test_the_inventory(cli, write, shrink, is_small):
    if is_small:
        shrink()
    header, rows = REGISTER.split("\n", 1)
    cli("run", write(f"{header}\n{rows * 4}"))
    listed = [tuple(row.values()) for row in report()["inventory"]]
    assert listed == [
        ("11K0F3E", 12, 151.2e6, 470.25e6, "FM voice, 12.5 kHz channel", 4),
        ("6K00A3E", 4, None, None, listed[1][4], 0),
    ]
    sheet = openpyxl.load_workbook("audit-report/report.xlsx")["Inventory"]
    assert list(sheet.values)[1][:5] == ("11K0F3E", 12, 151.2e6, 470.25e6, 4)


def test_a_parts_inventory_is_its_own(cli, write, shrink):
    shrink(rows=2)
    cli("run", write(REGISTER), "--split-by", "licensee")
    (row,) = report("audit-report/split/Ferries")["inventory"]
    assert (row["emissions"], row["lowest_frequency_hz"], row["highest_frequency_hz"]) == (
        2,
        460.1e6,
        461.3375e6,
    )


def test_the_inventory_and_the_plot_are_capped(cli, write):
    rows = (f"{100 + n % 900}{'HKM'[n % 7 % 3]}XXX,{1.004**n:.3f}\n" for n in range(6000))
    cli("run", write("designator,frequency_khz\n" + "".join(rows)))
    marks = Path("audit-report/report.html").read_text("utf-8").count(' data-mark="')
    assert (len(report()["inventory"]), 100 < marks <= 1500) == (1000, True)


@pytest.mark.parametrize(
    ("rows", "options", "screened"),
    [
        (["11K0F3E,460.1,"], {}, 1),
        (["11K0F3E,460.1,12.5"], {}, 0),
        (["1M23XXX,70000,"] * 29, {}, 0),
        (["1M23XXX,70000,"] * 30, {}, 30),
        (["1M23XXX,70000,"] * 1200, {}, 1200),
        (["11K0F3E,460.1,"] * 30, {"select": ["designator-malformed"]}, 0),
    ],
)
def test_what_counts_as_screened(audit, rows, options, screened):
    text = "\n".join(["designator,frequency_mhz,channel_width_khz", *rows])
    assert audit(text, **options).summary.screened == screened


def test_a_note_is_said_once_and_paths_are_short(cli, write):
    Path("far").mkdir()
    members = {f"lists/{n}.csv": "Title\nlicence,designator\nA,16KOF3E/16KOF3E\n" for n in "abc"}
    run = cli("run", write(zipped(members | {"towns.csv": "town\nYilan\n"}), "far/all.zip"))
    notes = [line for line in run.out.splitlines() if line.startswith("Note")]
    assert ("Not audited" in notes[0], notes[1].startswith("Note: 3 tables: "), len(notes)) == (True, True, 2)
    assert (run.out.count("far/"), ": a.csv row 3; b.csv row 3; c.csv row" in run.out) == (1, True)
    assert Path("audit-report/report.html").read_text("utf-8").count("Above the header") == 1
    assert len(spectrum_audit.audit("far/all.zip").notes) == 2


def test_rows_in_chinese(cli, write):
    table = "licence,designator\n" + "A,16KOF3E\n" * 2
    assert "第 2、3 列" in cli("run", write(table), "--language", "zh-TW").out
    assert "a.csv 第 2、3 列" in cli("run", write(table, "a.csv"), "register.csv", "--language", "zh-TW").out


def test_one_licensee_however_it_is_spelt(cli, write):
    write('[notice]\noffice = "Spectrum Office"\n', "audit.toml")

    def split(*names):
        rows = "".join(f"{len(name)}{name},{name},16KOF3E\n" for name in names)
        run = cli("run", write("licence,licensee,designator\n" + rows), "--split-by", "licensee")
        return run.err, pl.read_csv("audit-report/split/index.csv")["value", "findings"].rows()

    assert split("Acme Co", "ACME  CO", "Acme Co", "Ａｃｍｅ　Ｃｏ") == ("", [("Acme Co", 4)])
    decide((None, None), ("waive", "Seen"), path="audit-report/split/Acme Co/report.xlsx")
    assert split("ACME  CO", "ACME  CO".lower(), "ACME  CO".lower())[1] == [("acme  co", 3)]
    (book,) = Path("audit-report/split").glob("*/report.xlsx")
    assert decisions(book)[0] == ("8ACME  CO", "waive", "Seen")


def test_findings_with_no_licensee_are_warned_of(cli, write):
    run = cli("run", write(REGISTER), write("licence,designator\nF,6A3\n", "b.csv"), "--split-by", "licensee")
    assert ("1 finding has no licensee" in run.err, "found in: b.csv." in run.err) == (True, True)


@pytest.mark.parametrize(("language", "choices"), [("en", '"accept,waive"'), ("zh-TW", '"接受,豁免"')])
def test_the_workbook_opens_ready_for_decisions(cli, language, choices):
    cli("run", SAMPLES / "taiwan.xlsx", "--language", language)
    sheet = openpyxl.load_workbook("audit-report/report.xlsx").worksheets[1]
    shown = {letter: column.width for letter, column in sheet.column_dimensions.items() if not column.hidden}
    assert "".join(shown) == "ABCEHILSTUV"
    assert sum(width for letter, width in shown.items() if letter <= "T") < 210  # as far as the decision
    assert sheet.data_validations.dataValidation[0].formula1 == choices
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    assert sheet.row_dimensions[2].height >= 45


@pytest.mark.parametrize(("folder", "given"), [(".", "."), ("far", "far/")])
def test_a_note_names_its_table_however_the_folder_is_given(cli, write, folder, given):
    Path(folder).mkdir(exist_ok=True)
    write("Title\nlicence,designator\nA,N0N\n", f"{folder}/a.csv")
    write("licence,designator\nB,N0N\n", f"{folder}/b.csv")
    write("town\nYilan\n", f"{folder}/towns.csv")
    out = cli("run", given).out
    assert ("Note: a.csv: Above the header" in out, "fartowns" in out) == (True, False)
