"""Nothing is missing in silence, and a cell is read as a person sees it."""

import json
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd
import pandera.errors
import polars as pl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import spectrum_audit
from spectrum_audit.ingest import limits
from spectrum_schemas.register import Register
from tests.support import found, saved, through_libreoffice, verdicts, workbook, zipped

RECORD = {"licence": "A", "designator": "16K0F3E", "M": 3000, "D": 5000}
CSV = "licence,designator\nA,16K0F3E\n"


def rules(result):
    return result.findings["rule"].to_list()


@pytest.mark.parametrize(
    ("reply", "is_whole"),
    [
        ({"count": 5, "next": "page2", "results": [RECORD]}, False),
        ({"count": 1, "next": None, "results": [RECORD]}, True),
        ({"@odata.count": 5, "value": [RECORD]}, False),
        ({"numberMatched": 5, "numberReturned": 1, "features": [{"properties": RECORD}]}, False),
        ({"result": {"total": 1, "_links": {"next": "page2"}, "records": [RECORD]}}, True),
        ({"exceededTransferLimit": False, "features": [{"attributes": RECORD}]}, True),
        ([RECORD | {"count": 40, "total": 9}], True),
    ],
)
def test_a_reply_that_is_one_page(audit, reply, is_whole):
    assert rules(audit(json.dumps(reply))) == ["input-incomplete"] * (not is_whole)


def test_pages_that_are_audited_together_are_whole(write):
    pages = [write(json.dumps({"count": 2, "results": [RECORD | {"licence": n}]}), f"{n}.json") for n in "AB"]
    assert rules(spectrum_audit.audit(pages)) == []


@pytest.mark.parametrize("name", ["b.xlsx", "b.json", "b.parquet"])
def test_a_damaged_table_in_a_folder(write, name):
    Path("dump").mkdir()
    pl.DataFrame([RECORD]).write_parquet("whole")
    whole = {
        "b.xlsx": saved(workbook(S=[list(RECORD), list(RECORD.values())])),
        "b.json": json.dumps([RECORD] * 3).encode(),
        "b.parquet": Path("whole").read_bytes(),
    }
    write(CSV, "dump/a.csv"), write(whole[name][:-30], f"dump/{name}")
    assert rules(spectrum_audit.audit("dump")) == ["input-incomplete"]


def test_a_named_file_that_plays_no_part(cli, write):
    run = cli("run", write(CSV), write("town,people\nYilan,9\n", "towns.csv"), "-q")
    assert (run.status, "towns.csv was neither audited nor joined" in run.err) == (0, True)


@pytest.mark.parametrize("given", ["live", "link.db", "live/r.db"])
def test_a_database_is_read_with_its_log_and_left_as_it_is(given):
    Path("live").mkdir()
    with closing(sqlite3.connect("r.db")) as open_database:
        open_database.executescript(
            "PRAGMA journal_mode=WAL; CREATE TABLE t (designator); INSERT INTO t VALUES ('N0N');"
            "PRAGMA wal_checkpoint; INSERT INTO t VALUES ('16KOF3E');"
        )
        for name in ("r.db", "r.db-wal"):
            shutil.copy(name, "live")
    if given == "link.db":
        with suppress(OSError):
            Path("link.db").symlink_to("live/r.db")
        if not Path("link.db").exists():
            pytest.skip("Windows makes a symbolic link only with a privilege, and Wine makes none")
    before = {path: path.read_bytes() for path in Path("live").iterdir()}
    assert "designator-malformed" in rules(spectrum_audit.audit(given))
    assert {path: path.read_bytes() for path in Path("live").iterdir()} == before


@pytest.mark.parametrize("kind", ["csv", "json", "jsonl", "parquet", "html", "db", "sql"])
def test_an_oversize_cell_is_a_finding(write, kind):
    cells = ["16K0F3E" + " " * limits.RECORD_BYTES + "x", "16K0F3E"]
    frame = pl.DataFrame({"licence": ["A", "B"], "designator": cells})
    lines = [f"{licence}\t{cell}\n" for licence, cell in frame.rows()]
    if kind == "db":
        with closing(sqlite3.connect("r.db")) as database, database:
            database.execute("CREATE TABLE t (licence, designator)")
            database.executemany("INSERT INTO t VALUES (?, ?)", frame.rows())
    elif kind == "sql":
        write("COPY t (licence, designator) FROM stdin;\n" + "".join(lines) + "\\.\n", "r.sql")
    elif kind == "html":
        rows = "".join(f"<tr><td>{a}<td>{b.replace(' ', 'x')}" for a, b in [frame.columns, *frame.rows()])
        write(f"<table>{rows}</table>", "r.html")
    else:
        getattr(frame, f"write_{kind.replace('jsonl', 'ndjson')}")(f"r.{kind}")
    result = spectrum_audit.audit(f"r.{kind}")
    assert (rules(result), result.emissions.height) == (["record-malformed"], 2)


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_struck_text_and_footnote_marks_as_libreoffice_saves_them(write, tmp_path, kind):
    struck, raised = InlineFont(strike=True), InlineFont(vertAlign="superscript")
    book = workbook(
        S=[
            ["licence", "designator", "M (kHz)", "D (kHz)"],
            ["A", CellRichText(TextBlock(struck, "20K0F3E"), " 16K0F3E"), 3, 5],
            [
                "B",
                CellRichText("16K0F3E", TextBlock(raised, "a")),
                CellRichText("3", TextBlock(raised, "1")),
                5,
            ],
            ["C", "11K0F3E", 3, 5],
        ]
    )
    book["S"]["B4"].font = Font(strike=True)
    result = spectrum_audit.audit(through_libreoffice(write(saved(book), "r.xlsx"), kind, tmp_path))
    assert verdicts(result) == ["verified", "verified", "mismatch"]
    assert ("struck" in result.findings["message"][0], "Struck" in str(result.notes)) == (True, True)


@pytest.mark.parametrize(
    "document",
    [
        [list(RECORD), list(RECORD.values())],
        {"columns": list(RECORD), "index": [0], "data": [list(RECORD.values())]},
        {"fields": [{"id": name} for name in RECORD], "records": [list(RECORD.values())]},
        [
            {
                "licence": "A",
                "sites": [{"name": "Hill", "emissions": [{"designator": "16K0F3E", "M": 3e3, "D": 5e3}]}],
            }
        ],
        [
            {
                "licence": "A",
                "rx": {"designator": "11K0F3E"},
                "tx": {"designator": "16K0F3E"},
                "M": 3e3,
                "D": 5e3,
            }
        ],
    ],
)
def test_shapes_of_json(audit, document):
    emissions = audit(json.dumps(document)).emissions["licence_id", "designator", "verdict"].rows()
    assert emissions[0] == ("A", "16K0F3E", "verified")
    if isinstance(document, list) and isinstance(document[0], dict):
        lines = "".join(json.dumps(record) + "\n" for record in document * 2)
        assert audit(lines).emissions["licence_id", "designator", "verdict"].rows() == emissions * 2


def test_struct_columns_of_a_frame():
    frame = pl.DataFrame([{"licence": "A", "M": 3000, "tx": {"designator": "16K0F3E", "deviation": 2500}}])
    assert rules(spectrum_audit.audit(frame)) == ["bandwidth-mismatch"]


def test_bare_classes_get_advice_on_class_and_width(cli, write):
    run = cli("run", write("licence,kind,size\nA,F3E,16\nB,A3E,6\n"))
    assert (run.status, "emission_class=" in run.err, "designator=" in run.err) == (2, True, False)


def test_a_zip_with_a_damaged_picture_is_whole(audit):
    assert found(audit(zipped({"a.csv": CSV, "logo.png": b"\x89PNG\r\n"}))) == []


@pytest.mark.parametrize("make", [pl.DataFrame, pd.DataFrame])
def test_the_model_fails_in_words(make):
    Register.validate(make({"designator": ["16K0F3E"]}))
    with pytest.raises(pandera.errors.SchemaError, match="designator") as failure:
        Register.validate(make({"designator": ["16KOF3E"]}))
    assert ("16KOF3E" in str(failure.value), "[0-9]" in str(failure.value)) == (True, False)


def test_struck_text_in_an_xml_spreadsheet(audit):
    def row(*cells):
        return "<Row>" + "".join(f'<Cell><Data ss:Type="String">{c}</Data></Cell>' for c in cells) + "</Row>"

    names = 'xmlns="{0}" xmlns:ss="{0}"'.format("urn:schemas-microsoft-com:office:spreadsheet")
    rows = row("designator", "M", "D") + row("<S>20K0F3E</S> 16K0F3E<Sup>a</Sup>", 3000, 5000)
    result = audit(f'<Workbook {names}><Worksheet ss:Name="S"><Table>{rows}</Table></Worksheet></Workbook>')
    assert (verdicts(result), "deleted in: A2" in str(result.notes)) == (["verified"], True)
