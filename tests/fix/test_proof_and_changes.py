"""A copy differs from its original only where it says, and corrections get back to a database."""

import csv
import io
import json
import re
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from spectrum_audit.fix import workbook as workbook_editor
from tests.support import ROOT, decided, saved, seeds, through_libreoffice, unzipped, workbook, zipped

SLIPS = {"16KOF3E": "16K0F3E", "7K6F1W": "7K60F1W", "11k0f3e": "11K0F3E"}
REMARKS = ["", "Flat 2, Mill, Town\nUK", '24" dish', "16KOF3E was wrong", "台北", "a;b", "0042"]


def accept_all(decision="accept"):
    book = openpyxl.load_workbook("audit-report/report.xlsx")
    sheet = book["Findings"]
    column = [cell.value for cell in sheet[1]].index("Decision") + 1
    for row in range(2, sheet.max_row + 1):
        sheet.cell(row, column, decision)
    book.save("reviewed.xlsx")
    return "--reviewed", "reviewed.xlsx"


def changes():
    return json.loads(Path("changes.json").read_bytes())["changes"]


def test_an_address_with_a_line_break_is_left_alone(cli, write):
    text = 'licence,address,bandwidth code,emission class\nA,"Flat 2, Mill, Town\nUK",{},F3E\n'
    cli("fix", write(text.format("16KO")), "-o", "fixed.csv")
    assert Path("fixed.csv").read_bytes().decode() == text.format("16K0")


def test_a_workbook_keeps_what_openpyxl_would_lose(cli, write):
    book = workbook(S=[["licence", "designator", "issued"], ["A", "16KOF3E", 20240131]])
    book["S"]["C2"].number_format = "yyyy-mm-dd"
    parts = unzipped(saved(book))
    ranges = b'<protectedRanges><protectedRange sqref="A1:B2" name="Own"/></protectedRanges>'
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", b"</sheetData>" + ranges)
    cli("fix", write(zipped(parts), "r.xlsx"), "-o", "fixed.xlsx")
    fixed = unzipped(Path("fixed.xlsx").read_bytes())[sheet]
    assert (ranges in fixed, b"<v>20240131</v>" in fixed, b"16K0F3E" in fixed) == (True, True, True)


def test_libreoffice_opens_a_corrected_workbook(cli, write, tmp_path):
    write(saved(workbook(S=[["licence", "designator"], ["A", "16KOF3E"]])), "r.xlsx")
    cli("fix", through_libreoffice("r.xlsx", "xlsx", tmp_path), "-o", "fixed.xlsx")
    cell = openpyxl.load_workbook(through_libreoffice("fixed.xlsx", "xlsx", tmp_path))["S"]["B2"]
    assert (cell.value, "16KOF3E" in cell.comment.text) == ("16K0F3E", True)


def test_a_cell_that_is_written_wrongly_is_left_out(cli, write, monkeypatch):
    monkeypatch.setattr(workbook_editor, "as_xml", lambda *_: "<t>damaged</t>")
    run = cli("fix", write(saved(workbook(S=[["designator"], ["16KOF3E"]])), "r.xlsx"), "-o", "fixed.xlsx")
    assert "would not read as the value that was meant" in run.out
    assert Path("fixed.xlsx").read_bytes() == Path("r.xlsx").read_bytes()


def test_a_copy_in_which_another_cell_differs_is_never_delivered(cli, write, monkeypatch):
    cells_of = workbook_editor._cells_of
    monkeypatch.setattr(workbook_editor, "_cells_of", lambda row: {0: cells_of(row)[0]})
    register = write(saved(workbook(S=[["designator", "site"], ["16KOF3E", "Hill"]])), "r.xlsx")
    run = cli("fix", register, "-o", "fixed.xlsx")
    assert (run.status, "row 2" in run.err, Path("fixed.xlsx").exists()) == (2, True, False)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
def test_the_copy_has_the_original_s_permissions(cli, write):
    Path(write("designator\n16KOF3E\n")).chmod(0o600)
    cli("fix", "register.csv", "-o", "fixed.csv")
    assert Path("fixed.csv").stat().st_mode & 0o777 == 0o600


def test_a_stored_width_follows_its_designator(cli, write):
    cli("run", write("licence,designator,necessary bandwidth (kHz),M,D\nA,16K0F3E,16,3000,2500\n"))
    cli("fix", "register.csv", *accept_all(), "-o", "fixed.csv")
    assert Path("fixed.csv").read_text().splitlines()[1] == "A,11K0F3E,11,3000,2500"
    assert cli("run", "fixed.csv").status == 0


def random_rows(random):
    header = ["licence", "designator", "address", "remark"]
    random.shuffle(header)
    rows = [header]
    for number in range(random.randint(1, 12)):
        cells = {"licence": f"L{number}", "designator": random.choice([*SLIPS, "N0N"])}
        rows.append([cells.get(name) or random.choice(REMARKS) for name in header])
    return rows


def with_changes(rows):
    """The rows with the listed cells changed. Each must have held the listed value."""
    expected = [list(row) for row in rows]
    for change in changes():
        (row,) = [row for row in expected if change["licence_id"] in row]
        column = rows[0].index(change["column"])
        assert (row[column], SLIPS[row[column]]) == (change["old_value"], change["new_value"])
        row[column] = change["new_value"]
    assert not any(row[rows[0].index("designator")] in SLIPS for row in expected)
    return expected


def test_only_the_listed_cells_change(cli, write):
    for random in seeds(8):
        rows = random_rows(random)
        delimiter = random.choice(",;\t")
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=random.choice(["\n", "\r\n"])).writerows(rows)
        cli("fix", write(text.getvalue()), "-o", "fixed.csv", "--changes", "changes.json")
        fixed = io.StringIO(Path("fixed.csv").read_bytes().decode(), newline="")
        assert list(csv.reader(fixed, delimiter=delimiter)) == with_changes(rows)

        cli("fix", write(saved(workbook(S=rows)), "r.xlsx"), "-o", "fixed.xlsx", "--changes", "changes.json")
        values = openpyxl.load_workbook("fixed.xlsx")["S"].values
        assert [[value or "" for value in row] for row in values] == with_changes(rows)


def test_changes_are_exact_in_json_and_inert_in_csv(cli, write):
    write('[{"licence": "=A", "designator": "16KOF3E"}]', "r.json")
    cli("fix", "r.json", "--changes", "changes.json")
    cli("fix", "r.json", "--changes", "changes.csv")
    assert [(change["licence_id"], change["kind"]) for change in changes()] == [("=A", "safe")]
    assert "'=A" in Path("changes.csv").read_text("utf-8")


REGISTER = """
CREATE TABLE equipment (model TEXT PRIMARY KEY, max_mod_freq_hz INTEGER, deviation_hz INTEGER);
CREATE TABLE assignments (id INTEGER PRIMARY KEY, licence TEXT, frequency_mhz REAL, designator TEXT,
                          model TEXT REFERENCES equipment);
INSERT INTO equipment VALUES ('narrow', 3000, 2500), ('wide', 3000, 5000);
INSERT INTO assignments VALUES (11, 'A', 450.1, '16K0F3E', 'narrow'), (12, 'A', 460.2, '16K0F3E', 'wide'),
    (15, 'A', 461.3, '16KOF3E', 'wide'), (21, 'B', 450.2, '11K0F3E', 'narrow'),
    (22, 'B', 450.3, '110KF3E', 'narrow');
"""


def apply_as_the_manual_does():
    manual = (ROOT / "docs" / "nightly.md").read_text("utf-8")
    (program,) = [text for text in re.findall(r"(?s)```python\n(.*?)```", manual) if "sqlite3" in text]
    exec(program, {})


def test_the_whole_loop_on_a_database(cli):
    with closing(sqlite3.connect("register.db")) as database:
        database.executescript(REGISTER)
    assert cli("run", "register.db").status == 1
    cli("fix", "register.db", *accept_all(), "--changes", "changes.json")
    assert [change["key"] for change in changes()] == [{"id": "11"}, {"id": "15"}, {"id": "22"}]
    apply_as_the_manual_does()
    assert cli("run", "register.db").status == 0
    with pytest.raises(SystemExit, match="has changed"):
        apply_as_the_manual_does()


NUMBERS = """
CREATE TABLE assignment (id INTEGER PRIMARY KEY, designator TEXT, max_audio_hz INTEGER, deviation_khz REAL,
                         necessary_bandwidth_khz REAL);
INSERT INTO assignment VALUES (1, '16K0F3E', 3000, 2.5, 16), (2, '11K0F3E', 3000, 2500, NULL),
    (3, NULL, NULL, NULL, 8);
"""


def test_the_manual_s_script_changes_numbers_and_empty_cells(cli):
    with closing(sqlite3.connect("register.db")) as database:
        database.executescript(NUMBERS)
    reviewed = decided(cli, "register.db", {2: "accept", 3: "accept", 4: "8K00F3E"})
    cli("fix", "register.db", *reviewed, "--changes", "changes.json")
    apply_as_the_manual_does()
    with closing(sqlite3.connect("register.db")) as database:
        assert database.execute("SELECT * FROM assignment").fetchall() == [
            (1, "11K0F3E", 3000, 2.5, 11),
            (2, "11K0F3E", 3000, 2.5, None),
            (3, "8K00F3E", None, None, 8),
        ]


SHARED = """
CREATE TABLE emission (id INTEGER PRIMARY KEY, designator TEXT);
CREATE TABLE licence (licence_no TEXT PRIMARY KEY, emission_id INTEGER REFERENCES emission (id),
                      max_audio_hz REAL, deviation_khz REAL);
INSERT INTO emission VALUES (1, '16K0F3E'), (2, '20K0F3E');
INSERT INTO licence VALUES ('A1', 1, 3000, 2.5), ('A2', 1, 3000, 5),
    ('A3', 2, 3000, 2.5), ('A4', 2, 3000, 2.5);
"""


def test_a_joined_cell_changes_only_if_every_row_that_shares_it_agrees(cli):
    with closing(sqlite3.connect("register.db")) as database:
        database.executescript(SHARED)
    cli("run", "register.db")
    run = cli("fix", "register.db", *accept_all(), "--changes", "changes.json")
    assert [(change["key"], change["new_value"]) for change in changes()] == [({"id": "2"}, "11K0F3E")]
    assert "row 3 shares the cell" in run.out
