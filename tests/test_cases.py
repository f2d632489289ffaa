"""The labelled cases, each of the standard's examples among them."""

import json
from functools import cache
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import spectrum_audit
from tests.support import CASES, SAMPLES

TABLES = {
    name: pl.read_csv(CASES / f"{name}.csv", infer_schema=False)
    for name in ("designators", "formulas", "evidence", "bands", "digital")
}
FILES = [
    pytest.param(listing.parent, name, expected, id=f"{listing.parent.name}/{name}")
    for listing in sorted(CASES.glob("*/expected.json"))
    for name, expected in json.loads(listing.read_text("utf-8")).items()
]


def is_within(count, bounds):
    return bounds[0] <= count <= bounds[1] if isinstance(bounds, list) else count == bounds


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
    if case["expect_verdict"]:
        assert emissions["verdict"].to_list() == case["expect_verdict"].split()
    if hertz := case.get("expect_hz"):
        assert emissions["computed_hz"][0] == pytest.approx(float(hertz), rel=1e-6)
    for key in ("suggestion", "safe", "cause"):
        if expected := case.get(f"expect_{key}"):
            assert ["-" if value is None else str(value) for value in findings[key]] == [expected]


@pytest.mark.parametrize(("folder", "name", "expected"), FILES)
def test_file(cli, folder, name, expected):
    options = [option.replace("{}", str(folder)) for option in expected.get("options", [])]
    run = cli("run", folder / name.partition("#")[0], "-o", "report.json", *options)
    assert run.status == expected["exit"], run.err
    assert expected.get("says", "") in (run.out + run.err).lower()
    assert expected.get("says_not", "\0") not in (run.out + run.err).lower()
    if run.status == 2:
        return
    report = json.loads(Path("report.json").read_text("utf-8"))
    summary, findings = report["summary"], report["findings"]
    assert summary["records"] == expected.get("records", summary["records"])
    for rule in {*summary["rules"], *expected["rules"]} if "rules" in expected else ():
        assert is_within(summary["rules"].get(rule, 0), expected["rules"].get(rule, 0)), rule
    for verdict, bounds in expected.get("verdicts", {}).items():
        assert is_within(summary["verdicts"][verdict], bounds), verdict
    assert {finding["licence_id"] for finding in findings}.isdisjoint(expected.get("spares", ()))
    if "findings" in expected:
        assert [[finding["rule"], finding["row"]] for finding in findings] == expected["findings"]
    for key, values in expected.get("with", {}).items():
        assert [finding[key] for finding in findings] == values


def test_the_worked_examples_audit_clean():
    summary = spectrum_audit.audit(SAMPLES / "worked-examples.csv").summary
    assert (summary.rules, summary.verdicts["verified"], summary.verdicts["unchecked"]) == ({}, 44, 1)


def test_the_sample_gives_the_same_as_text_and_as_a_workbook():
    text, book = (spectrum_audit.audit(SAMPLES / f"licences.{kind}") for kind in ("csv", "xlsx"))
    assert text.findings.height == 22
    assert text.findings.drop("file", "sheet", "cell").equals(book.findings.drop("file", "sheet", "cell"))


def test_the_engineering_sample_has_a_finding_for_each_planted_mistake_and_no_other():
    book = openpyxl.load_workbook(SAMPLES / "engineering.xlsx")
    rows = [(sheet.title, row[-1]) for sheet in book for row in sheet.iter_rows(min_row=2)]
    planted = [(title, remark.row) for title, remark in rows if (remark.value or "").startswith("Planted")]
    result = spectrum_audit.audit(SAMPLES / "engineering.xlsx")
    assert (len(rows), len(planted)) == (64, 16)
    assert result.findings["sheet", "row"].rows() == planted
    assert result.summary.verdicts["unchecked"] == 1  # LoRa, with no sweep stored
    assert {"digits-swapped", "factor-of-two", "wrong-class"} <= set(result.findings["cause"])
