"""Inputs on which the obvious guess is wrong. More are in cases/misreads."""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import spectrum_audit
from spectrum_audit import AuditError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.database.sqlite import address_of
from spectrum_audit.ingest.workbook import xlsx
from spectrum_audit.plan.sections import SectionPlanner
from tests.support import found, saved, verdicts, workbook


def notes(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("language", ["en", "zh-TW"])
def test_only_its_own_markdown_is_replaced(cli, write, language):
    Path("data").mkdir()
    write("# South\n\n| licence | designator |\n|---|---|\n| A | 16KOF3E |\n", "data/south.md")
    assert cli("run", "data", "-o", "data/south.md").status == 2
    assert [cli("run", "data", "-o", "data/r.md", "--language", language).status for _ in range(2)] == [1, 1]
    assert spectrum_audit.audit("data").summary.records == 1


@pytest.mark.parametrize(
    ("row", "records"),
    [
        ("Total,1002,,460.2", 2),
        ("台北合計,1002,,", 2),
        ("聯合計程車行,,,460.2", 2),
        ("Total,1,,", 1),
        ("合計筆數,,1,", 1),
    ],
)
def test_a_row_with_a_licence_is_no_total(audit, row, records):
    result = audit(f"licensee,licence,designator,frequency_mhz\nCabs,1001,16K0F3E,460.1\n{row}\n")
    assert result.summary.records == records


RECORDS = [{"licence": "A", "designator": "16K0F3E"}]


@pytest.mark.parametrize(
    ("reply", "is_whole"),
    [
        ({"features": [{"attributes": RECORDS[0]}], "fields": [{"name": "designator", "type": "x"}]}, True),
        ({"data": RECORDS, "recordsTotal": 900, "recordsFiltered": 1}, True),
        ({"data": RECORDS, "filtered_table_rows_count": 5}, False),
        ({"data": RECORDS, "meta": {"next_cursor": "abc"}}, False),
        ({"data": RECORDS, "meta": {"next_cursor": None}}, True),
        ({"data": RECORDS, "pageInfo": {"hasNextPage": True}}, False),
        ({"data": RECORDS, "next": "?page=2"}, False),
        ({"data": RECORDS, "next": "?page=2", "total": 1}, True),
        ({"data": RECORDS, "count": 1, "has_more": True}, False),
        ({"data": RECORDS, "_links": {"next": "?page=2"}}, True),
        ({"data": RECORDS, "fee": {"total": 1500}}, True),
    ],
)
def test_whether_a_reply_is_whole(audit, reply, is_whole):
    assert found(audit(json.dumps(reply))) == ([] if is_whole else [("input-incomplete", 1)])


def test_pages_that_end_with_a_last_one_are_whole(cli, write):
    pages = [
        write(json.dumps({"items": RECORDS, "nextPageToken": token}), f"{token}.json")
        for token in ("a", "b", None)
    ]
    assert (cli("run", *pages).status, cli("run", *pages[:2]).status) == (0, 1)


@pytest.mark.parametrize("size", ["whole", "small batches"])
def test_the_marks_of_a_merge_conflict(audit, shrink, size):
    if size != "whole":
        shrink()
    row = "A1,Hill,16K0F3E,3000,5000\n"
    lines = ["licence,site,designator,M,D\n", "=======\n", row, row, "<<<<<<< HEAD\n", row, "=======\n", row]
    result = audit("".join([*lines, ">>>>>>> theirs\n", row]))
    assert found(result) == [("record-malformed", row) for row in (5, 7, 9)]
    assert result.findings["message"].str.contains("conflict").all()


@pytest.mark.parametrize("size", ["whole", "small batches"])
def test_a_ditto_mark_takes_nothing_from_beyond_a_damaged_row(audit, shrink, size):
    if size != "whole":
        shrink()
    text = "licence,site,designator\nA,x,16K0F3E\nB,x, y,11K0F3E\nC,x,do.\nD,x,do.\nE,x,N0N\nF,x,do.\n"
    assert audit(text).emissions["designator"].to_list() == ["16K0F3E", None, "do.", "do.", "N0N", "N0N"]


@pytest.mark.parametrize("order", [1, -1])
def test_the_weight_of_the_evidence_decides_the_decimal_mark(audit, order):
    commas = [f"11K0F3E;462,{number:04d};3000;2,500\n" for number in range(200)]
    points = [f"11K0F3E;462.{number:02d};3000;2,500\n" for number in range(60)]
    result = audit("designator;frequency_mhz;M;deviation_khz\n" + "".join((commas + points)[::order]))
    assert (found(result), "both decimal marks" in notes(result)) == ([], True)


def test_a_comma_far_down_is_noted(audit):
    result = audit("designator;frequency_mhz\n" + "11K0F3E;462.5\n" * 12_000 + "11K0F3E;462,5\n")
    assert "both decimal marks" in notes(result)


DUMP = """SET client_encoding = 'UTF8';
CREATE TABLE public.radios (
    max_mod_freq integer,
    model text NOT NULL,
    deviation integer
);
COPY public.radios (max_mod_freq, model, deviation) FROM stdin;
3000\t2.0\t5000
3000\t2\t2500
\\.
CREATE TABLE public.licences (
    designator text,
    model character varying(9)
);
COPY public.licences (designator, model) FROM stdin;
16K0F3E\t2.0
11K0F3E\t2
\\.
"""


def test_keys_that_are_declared_text_stay_apart(audit):
    with closing(sqlite3.connect("r.db")) as database:
        database.executescript("""
            CREATE TABLE radios (model TEXT PRIMARY KEY, max_mod_freq, deviation);
            CREATE TABLE licences (designator, model VARCHAR(9) REFERENCES radios);
            INSERT INTO radios VALUES ('2.0', 3000, 5000), ('2', 3000, 2500);
            INSERT INTO licences VALUES ('16K0F3E', '2.0'), ('11K0F3E', '2');
        """)
    assert verdicts(spectrum_audit.audit("r.db")) == verdicts(audit(DUMP)) == ["verified"] * 2


@pytest.mark.parametrize(
    ("style", "row"),
    [
        ("", "<td>A<td hidden>old<td>16K0F3E<td>3000<td>5000"),
        ("", "<td hidden>A<td>16K0F3E<td>3000<td>5000"),
        (".x{display:none}", "<td>A<td>16K0F3E<td>3000<td><b class=x>5000</b>"),
        ("@media (max-width:9em){.x{display:none}}", "<td>A<td>16K0F3E<td>3000<td><b class=x>5</b>000"),
        (".x{display:none} td .x{display:inline}", "<td>A<td>16K0F3E<td>3000<td><b class=x>5</b>000"),
    ],
)
def test_hiding_neither_moves_a_cell_nor_loses_a_column(audit, style, row):
    table = f"<table><tr><th>licence<th>designator<th>M<th>D<tr>{row}</table>"
    assert verdicts(audit(f"<html><style>{style}</style>{table}</html>")) == ["verified"]


@pytest.mark.parametrize("order", [1, -1])
def test_one_shifted_row_in_a_small_table_with_no_known_header(audit, order):
    rows = ["A1,Hill,16K0F3E\n", "A2,Mill Road, Box 2,11K0F3E\n"][::order]
    assert found(audit("licence,site,Code\n" + "".join(rows))) == [
        ("record-malformed", 3 if order > 0 else 2)
    ]


def test_a_second_designator_column_is_noted_however_late(audit):
    result = audit("licence,designator,Secondary\n" + "A,11K0F3E,\n" * 300 + "B,11K0F3E,110KF3E\n")
    assert "'Secondary' holds designators too" in notes(result)


def sections(count):
    units = ("khz", "mhz")
    return [
        row for n in range(count) for row in (["designator", f"frequency_{units[n % 2]}"], ["N0N", "462"])
    ]


def test_a_sheet_is_not_read_again_for_each_section(audit, monkeypatch):
    readings = []
    read = xlsx.raw_cells
    monkeypatch.setattr(xlsx, "raw_cells", lambda *given: readings.append(1) or read(*given))
    assert audit(saved(workbook(S=sections(25)))).summary.records == 25
    assert len(readings) < 5


def test_too_many_sections_are_refused_before_most_are_planned(audit, monkeypatch):
    plans = []
    plan = SectionPlanner.plan
    monkeypatch.setattr(SectionPlanner, "plan", lambda *given: plans.append(1) or plan(*given))
    with pytest.raises(AuditError, match="changes its header"):
        audit("".join(",".join(row) + "\n" for row in sections(limits.SECTIONS + 2)))
    assert len(plans) < 30


def test_a_gz_past_the_limit_is_refused_before_it_is_audited(audit, monkeypatch):
    monkeypatch.setattr(limits, "COMPRESSION_GRACE_BYTES", limits.MIB)
    monkeypatch.setattr(limits, "COMPRESSION_RATIO", 10)
    monkeypatch.setattr(SectionPlanner, "plan", None)
    with pytest.raises(AuditError, match="compression limit"):
        audit(gzip.compress(b"designator\n" + b"N0N\n" * limits.MIB))


def test_a_database_on_a_network_share():
    assert address_of(PureWindowsPath("//host/share/r.db")) == "file:////host/share/r.db"
    assert address_of(PureWindowsPath("C:/r.db")) == "file:///C:/r.db"
