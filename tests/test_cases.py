"""The labelled cases, each of the standard's examples among them, and the real registers if present."""

import json
from functools import cache
from pathlib import Path

import polars as pl
import pytest

import spectrum_audit
from tests.support import CASES, ROOT, SAMPLES

TABLES = {
    name: pl.read_csv(CASES / f"{name}.csv", infer_schema=False) for name in ("designators", "formulas")
}
FOLDERS = [CASES / "files", ROOT.parent / "shared" / "registers"]
FILES = [
    pytest.param(folder / name, expected, id=name)
    for folder in FOLDERS
    if folder.is_dir()
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items()
]


@cache
def audited(table):
    return spectrum_audit.audit(CASES / f"{table}.csv")


@pytest.mark.parametrize(
    ("table", "case"),
    [
        pytest.param(name, case, id=case["licence_id"])
        for name, table in TABLES.items()
        for case in table.to_dicts()
    ],
)
def test_case(table, case):
    findings = audited(table).findings.filter(licence_id=case["licence_id"])
    emissions = audited(table).emissions.filter(licence_id=case["licence_id"])
    assert sorted(findings["rule"]) == sorted((case["expect_rules"] or "").split())
    assert emissions["verdict"].to_list() == case["expect_verdict"].split()
    if hertz := case.get("expect_hz"):
        assert emissions["computed_hz"][0] == pytest.approx(float(hertz), rel=1e-6)
    for key in ("suggestion", "safe", "cause"):
        if expected := case.get(f"expect_{key}"):
            assert ["-" if value is None else str(value) for value in findings[key]] == [expected]


@pytest.mark.parametrize(("path", "expected"), FILES)
def test_file(cli, path, expected):
    run = cli("run", path, "-o", "report.json")
    assert run.status == expected["exit"]
    if run.status == 2:
        assert expected["says"] in run.err.lower()
        return
    report = json.loads(Path("report.json").read_text("utf-8"))
    summary = report["summary"]
    assert summary["records"] == expected["records"]
    assert summary["verdicts"].items() >= expected.get("verdicts", {}).items()
    if "findings" in expected:
        assert [[finding["rule"], finding["row"]] for finding in report["findings"]] == expected["findings"]
    else:
        assert set(summary["rules"]) == set(expected["rules"])
        for rule, count in expected["rules"].items():
            least, most = count if isinstance(count, list) else (count, count)
            assert least <= summary["rules"][rule] <= most


def test_the_worked_examples_audit_clean():
    summary = spectrum_audit.audit(SAMPLES / "worked-examples.csv").summary
    assert (summary.rules, summary.verdicts["verified"], summary.verdicts["unchecked"]) == ({}, 44, 1)


def test_the_sample_gives_the_same_as_text_and_as_a_workbook():
    text, book = (spectrum_audit.audit(SAMPLES / f"licences.{kind}") for kind in ("csv", "xlsx"))
    assert text.findings.height == 21
    assert text.findings.drop("file", "sheet", "cell").equals(book.findings.drop("file", "sheet", "cell"))
