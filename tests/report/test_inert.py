import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import polars as pl
import pytest
from markdown_it import MarkdownIt

from tests.report import hostile

HIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e\uffff]")


@pytest.fixture
def report(cli, write):
    def report(*options):
        run = cli("run", write(hostile.register(), "=a.csv"), *options)
        assert run.status == 1, run.err
        return run.out

    return report


@pytest.mark.parametrize("option", ["-o", "--emissions"])
def test_csv(report, option):
    report(option, "r.csv")
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert {"'=1+1", "'{=2+2}", "'=a.csv"} <= set(cells)
    assert [cell for cell in cells if re.match(r"\s*([-=+@]|\{=)", cell) or HIDDEN.search(cell)] == []


def test_xlsx(report):
    report("-o", "r.xlsx")
    cells = [
        cell for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet for cell in row if cell.value
    ]
    assert {"=1+1", "{=2+2}"} <= {cell.value for cell in cells}
    assert [
        c.value for c in cells if c.data_type not in "sn" or c.hyperlink or HIDDEN.search(str(c.value))
    ] == []


def test_json_and_parquet_keep_the_text_exactly(report):
    shown = report("-o", "r.parquet", "--format", "json")
    assert not HIDDEN.search(shown)
    assert "##[" not in shown
    assert {finding["licence_id"] for finding in json.loads(shown)["findings"]} >= set(hostile.PAYLOADS)
    assert set(pl.read_parquet("r.parquet")["licence_id"]) >= set(hostile.PAYLOADS)


def test_junit(report):
    report("-o", "r.xml")
    failures = "".join(failure.text for failure in ElementTree.parse("r.xml").iter("failure"))
    assert "<img src=x" in failures
    assert not HIDDEN.search(failures)


def test_markdown(report):
    report("-o", "r.md")
    source = Path("r.md").read_text("utf-8")
    html = MarkdownIt("commonmark").enable("table").render(source)
    assert set(re.findall(r"<(\w+)", html)) == {
        "h1",
        "h2",
        "p",
        "strong",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert (html.count("<strong>"), "@someone" in source, bool(HIDDEN.search(source))) == (1, False, False)


def test_html(report):
    report("-o", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert (page.count("<script"), "<img" in page, bool(HIDDEN.search(page))) == (2, False, False)


@pytest.mark.parametrize("name", ["text", "github"])
def test_standard_output(report, name):
    shown = report("--format", name)
    commands = re.findall(r"(?m)^::error (?:file==a\.csv,line=\d+,)?title=[a-z-]+::", shown)
    assert len(commands) == (10 if name == "github" else 0)
    assert (shown.count("::"), "##[" in shown, bool(HIDDEN.search(shown))) == (
        2 * len(commands),
        False,
        False,
    )


def test_an_error_message(cli, write):
    run = cli("run", write("\x1b[2J,::error::x\n1,2\n"))
    assert (run.status, "::" in run.err, bool(HIDDEN.search(run.err))) == (2, False, False)
