"""The catalogues are whole, and a language changes nothing that a program reads."""

import os
import re
import subprocess
import sys
from pathlib import Path
from string import Formatter

import openpyxl
import pytest

import spectrum_audit
from spectrum_audit import AuditError
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.printable import display_width
from tests.support import SAMPLES
from tests.wording import texts

each_catalogue = pytest.mark.parametrize(
    "path", sorted(texts.LOCALES.glob("*.po")), ids=lambda path: path.stem
)
CHINESE = re.compile("[\u4e00-\u9fff]")
ENGLISH_PROSE = re.compile(r"\b(?:the|is|are|of|not|and|with|rows?|would)\b [a-z0-9]")
ZH = ("--language", "zh-TW")


def placeholders(text):
    return {parts[1:] for parts in Formatter().parse(text) if parts[1] is not None}


@each_catalogue
def test_no_text_is_missing_or_stale(path):
    entries = [entry for entry in texts.read(path) if entry.id]
    assert {entry.id for entry in entries} == {entry.id for entry in texts.template() if entry.id}, (
        "run make texts"
    )
    assert [e.id for e in entries if e.fuzzy or not all(e.string if e.pluralizable else [e.string])] == []


@each_catalogue
def test_each_translation_has_the_placeholders_of_its_text(path):
    pairs = [(e.id[1], text) for e in texts.read(path) if e.pluralizable for text in e.string[-1:]]
    pairs += [(e.id, e.string) for e in texts.read(path) if e.id and not e.pluralizable]
    assert [text for text, translation in pairs if placeholders(text) != placeholders(translation)] == []


def test_no_refusal_is_worded_outside_the_catalogues():
    pattern = re.compile(r"""(?:AuditError\(|Skipped\([\w.]+, |damaged\([\w.]+, )\s*f?["'][^"]*[a-z] [a-z]""")
    assert [path.name for path in texts.SOURCE.rglob("*.py") if pattern.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("name", ["licences.xlsx", "taiwan.xlsx", "dump"])
def test_only_the_words_for_people_change(name, shrink):
    shrink(block_bytes=8192, rows=50)  # so that other threads word some findings
    chinese, english = (
        spectrum_audit.audit(SAMPLES / name, language=language) for language in ("zh_tw", None)
    )
    assert chinese.findings.drop("message").equals(english.findings.drop("message"))
    assert (chinese.summary, chinese.emissions.rows()) == (english.summary, english.emissions.rows())
    worded = [*chinese.findings["message"], *chinese.notes]
    assert [text for text in worded if not CHINESE.search(text) or ENGLISH_PROSE.search(text)] == []
    assert all(map(str.isascii, english.findings.filter(rule="designator-missing")["message"]))


def test_every_report_and_command_speaks_it(cli, write):
    write('language = "zh-TW"', "audit.toml")
    shown = [
        cli(
            "run",
            SAMPLES / "licences.xlsx",
            "-o",
            "out/",
            "-o",
            "r.md",
            "-o",
            "r.xml",
            "--history",
            "h.jsonl",
        ).out
    ]
    commands = [
        ["rules"],
        ["calc", "A1A", "B=20"],
        ["fix", SAMPLES / "licences.csv", "-o", "f.csv"],
        ["waive", "a" * 20, "--reason", "x"],
        ["run", "none.csv"],
    ]
    commands += [
        ["explain", name] for name in (*RULES, *FORMULAS, "16KOF3E", "16K0F3EJN", "F3E", "verified", "LTE")
    ]
    shown += ["".join(cli(*command)[1:]) for command in commands]
    page = Path("out/report.html").read_text("utf-8")
    cells = (
        cell for sheet in openpyxl.load_workbook("out/report.xlsx") for row in sheet.values for cell in row
    )
    shown += [re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", "\n", page), "\n".join(map(str, cells))]
    shown += [Path(name).read_text("utf-8") for name in ("r.md", "r.xml")]
    assert [found for text in shown for found in ENGLISH_PROSE.findall(text)] == []
    assert all(map(CHINESE.search, shown))
    assert '<html lang="zh-TW">' in page


def test_columns_line_up(cli):
    lines = cli("calc", "F3E", "M=3000", "D=5000", *ZH).out.splitlines()
    assert len({display_width(re.match(r"\S+ +", line)[0]) for line in lines}) == 1


def test_a_baseline_and_a_reviewed_workbook_serve_in_the_other_language(cli, write):
    cli("run", write("licence,designator,M,D\nA,16K0F3E,3000,2500\n"), *ZH)
    assert (
        "0 new, 1 known"
        in cli("run", "register.csv", "--baseline", "audit-report/report.json", "-o", "r.csv").out
    )
    book = openpyxl.load_workbook("audit-report/report.xlsx")
    book["發現事項"].cell(2, book["發現事項"].max_column - 4, "接受")
    book.save("reviewed.xlsx")
    assert (
        "'16K0F3E' -> '11K0F3E'"
        in cli("fix", "register.csv", "--reviewed", "reviewed.xlsx", "-o", "f.csv").out
    )


def test_the_api_keeps_its_language_to_one_call():
    assert spectrum_audit.parse_designator("16K0F3E", language="zh-TW").meanings[0] == "頻率調變"
    assert "假設" in spectrum_audit.compute_bandwidth("F3E", M=3000, D=5000, language="zh-TW").working
    with pytest.raises(AuditError, match="不存在"):
        spectrum_audit.audit("none.csv", language="zh-TW")
    with pytest.raises(AuditError, match="unknown language 'xx'"):
        spectrum_audit.audit("none.csv", language="xx")


def test_a_terminal_that_cannot_show_it():
    command = [sys.executable, "-m", "spectrum_audit", "run", SAMPLES / "taiwan.xlsx", *ZH]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, check=False
    )
    assert (done.returncode, done.stderr) == (1, b"")
