"""A workbook that an earlier release wrote may have shown another correction, cell or rule."""

from hashlib import sha256
from pathlib import Path

import openpyxl
import pytest

from tests.support import saved, workbook

HEADINGS = ["Rule", "Licence", "Row", "Column", "Value", "Suggestion", "Fingerprint", "Decision"]
LINK = "licence,designator,modulation,bit_rate_mbps\nA,{},256QAM,{}\n"
FM = "licence,designator,M,D\nA,{},3000,{}\n"


def accepted(write, rule, identity, column, value, suggestion, name="reviewed.xlsx"):
    fingerprint = sha256(f"A\x1f{rule}\x1f{identity}".encode()).hexdigest()[:20]
    row = [rule, "A", 2, column, value, suggestion, fingerprint, "accept"]
    return write(saved(workbook(Findings=[HEADINGS, row])), name)


def fixed(cli, write, register, reviewed):
    run = cli("fix", write(register), "--reviewed", reviewed, "-o", "fixed.csv")
    return Path("fixed.csv").read_text(), run.out


def test_accept_takes_a_parameter_that_is_no_longer_blamed(cli, write):
    reviewed = accepted(write, "rate-mismatch", "36M7D7W 337500e1", "bit_rate_mbps", "27", "270")
    assert fixed(cli, write, LINK.format("36M7D7W", 27), reviewed)[0] == LINK.format("36M7D7W", 270)


def test_accept_takes_a_designator_where_a_parameter_is_now_blamed(cli, write):
    reviewed = accepted(write, "bandwidth-mismatch", "16K0F3E 260000e-1", "designator", "16K0F3E", "26K0F3E")
    assert fixed(cli, write, FM.format("16K0F3E", 10000), reviewed)[0] == FM.format("26K0F3E", 10000)


def test_accept_takes_nothing_that_its_workbook_did_not_show(cli, write):
    register = "licence,designator,modulation\nA,6K00F3E,AM\n"
    reviewed = accepted(write, "modulation-mismatch", "6K00F3E AM", "designator", "6K00F3E", None)
    text, out = fixed(cli, write, register, reviewed)
    assert (text, "no suggestion to accept" in out) == (register, True)


def test_accept_finds_a_fault_that_another_rule_now_reports(cli, write):
    register = "licence,designator,modulation,M\nA,{},USB,2700\n"
    reviewed = accepted(write, "bandwidth-mismatch", "2K35A3E 540000e-2", "designator", "2K35A3E", "2K35J3E")
    assert fixed(cli, write, register.format("2K35A3E"), reviewed)[0] == register.format("2K35J3E")


@pytest.mark.parametrize(
    ("register", "shown"),
    [
        (
            "licence,designator,modulation\nA,6K00F3E,AM\n",
            ("modulation-mismatch", "6K00F3E AM", "designator", "6K00F3E", None),
        ),
        (FM.format("16K0F3E", 10000), ("bandwidth-mismatch", "16K0F3E 260000e-1", "M", "3000", "300")),
    ],
)
def test_an_acceptance_is_not_carried_to_a_suggestion_that_nobody_saw(cli, write, register, shown):
    accepted(write, *shown, name="report.xlsx")
    cli("run", write(register), "-o", "report.xlsx")
    header, row = openpyxl.load_workbook("report.xlsx")["Findings"].values
    assert (row[header.index("Suggestion")] is not None, row[header.index("Decision")]) == (True, None)
