import errno
import sys
from pathlib import Path

import openpyxl
import pytest

from spectrum_audit.report import publish, xlsx
from tests.support import CASES, SAMPLES

REGISTER = "id,designator\n007,16KOF3E\n"


def folder():
    return {path.name: path.read_bytes() for path in Path("audit-report").iterdir()}


@pytest.mark.parametrize(
    ("failure", "status"),
    [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 130), (ValueError("x"), 2)],
)
def test_a_failure_leaves_the_earlier_reports_whole(cli, write, monkeypatch, failure, status):
    cli("run", write(REGISTER))
    before = folder()

    def fail(views, file):
        file.write(b"half")
        raise failure

    monkeypatch.setitem(publish._FORMATS, ".json", fail)
    run = cli("run", SAMPLES / "licences.csv")
    assert (run.status, run.err.strip().count("\n"), folder()) == (status, 0, before)


def test_a_workbook_that_is_open_undoes_the_other_reports(cli, write, monkeypatch):
    cli("run", write(REGISTER))
    before, replace = folder(), Path.replace

    def refuse_workbooks(self, target):
        if target.suffix == ".xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refuse_workbooks)
    run = cli("run", SAMPLES / "licences.csv")
    assert (run.status, "report.xlsx" in run.err, folder()) == (2, True, before)


@pytest.mark.parametrize("suffix", ["csv", "json", "html", "xlsx", "xml", "md", "parquet"])
def test_a_real_write_error_in_each_writer(cli, write, monkeypatch, suffix):
    resource = pytest.importorskip("resource")
    write("earlier", f"r.{suffix}")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # or the limit would cut compiled modules short
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, usual[1]))
    try:
        done = cli("run", SAMPLES / "licences.csv", "-o", f"r.{suffix}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (done.status, done.err.startswith(f"audit: cannot write r.{suffix}")) == (2, True), done.err
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {f"r.{suffix}": b"earlier"}


def test_a_folder_gets_the_four_reports(cli, write):
    cli("run", write(REGISTER), "-o", "night/")
    assert sorted(path.name for path in Path("night").iterdir()) == [
        "findings.csv",
        "report.html",
        "report.json",
        "report.xlsx",
    ]


def test_the_workbook_is_ready_to_work_in(cli):
    cli("run", CASES / "files" / "offset-table.xlsx", "-o", "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    sheet = book["Findings"]
    finding = dict(zip(*sheet.values, strict=True))
    assert book.sheetnames == ["Summary", "Findings", "Grouped", "Not checked", "Inventory"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:W2")
    assert [finding[name] for name in ("Licence", "Cell", "Row", "Stated (Hz)")] == ["008", "D8", 8, 16000]


def test_a_capped_workbook_points_to_the_csv(cli, monkeypatch):
    monkeypatch.setattr(xlsx.book, "MOST_FINDINGS", 10)
    monkeypatch.setattr(xlsx.summary, "MOST_FINDINGS", 10)
    cli("run", SAMPLES / "licences.csv", "-o", "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    note = "Showing 10 of 22 findings. The CSV report, findings.csv, holds them all."
    assert (book["Findings"].max_row, book["Findings"]["A12"].value) == (12, note)
    assert any(note in row for row in book["Summary"].values)


def test_views_stay_small_whatever_the_register(cli, write):
    rows = "".join(f"{'<' * 700}{n},{'<' * 300}{n}\n" for n in range(6000))
    run = cli(
        "run",
        write("id,designator\n" + rows),
        CASES / "formulas.csv",
        CASES / "designators.csv",
        "-o",
        "r.html",
        "-o",
        "r.md",
    )
    assert Path("r.html").stat().st_size < 5_000_000
    assert "Showing 50 of 6,0" in Path("r.md").read_text("utf-8")
    assert run.out.count("\n") <= 40
