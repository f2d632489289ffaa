"""The Chinese quick start, followed from top to bottom."""

import re
import shlex
import webbrowser
from pathlib import Path

import openpyxl
import pytest

from tests.support import ROOT, saved, workbook

PAGE = (ROOT / "docs" / "quick-start.zh-TW.md").read_text("utf-8")
BATCH_FILES = dict(re.findall(r"(?s)```bat file=(\S+)\n(.*?)```", PAGE))
REGISTER = [
    [
        "執照號碼",
        "設置者",
        "通訊地址",
        "執照狀態",
        "頻率(MHz)",
        "發射標識",
        "最高調變頻率(kHz)",
        "最大頻率偏移(kHz)",
    ],
    ["A1", "甲客運", "範例市一路1號", "有效", 150.125, "160KF3E", 3, 5],
    ["B2", "乙保全", "範例市二路2號", "有效", 467.5125, "16K0F3E", 3, 2.5],
    ["C3", "丙營造", "範例市三路3號", "註銷", 467.525, "160KF3E", 3, 5],
    ["D4", "丁農場", "範例市四路4號", "有效", 152.25, "110KF3E", 3, 2.5],
]
LETTERS = Path("audit-report/split/notices.html")


@pytest.fixture
def drop(cli, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", lambda place: True)

    def drop(register, batch_file):
        text = BATCH_FILES[batch_file].replace("%~nx1", register)
        if "type nul > waivers.toml" in text:
            Path("waivers.toml").touch()
        (command,) = re.findall(r"(?m)^py -P -m spectrum_audit (.*)", text)
        run = cli(*shlex.split(command))
        assert run.status in (0, 1), run.err

    return drop


def addressees():
    return sorted(re.findall(r"受文者：(\w+)", LETTERS.read_text("utf-8")))


def enter_replies(replies):
    book = openpyxl.load_workbook("audit-report/report.xlsx")
    sheet = book["發現事項"]
    headings = [cell.value for cell in sheet[1]]
    for row in sheet.iter_rows(min_row=2):
        row[headings.index("處理決定")].value = replies.get(
            row[headings.index("執照持有人")].value, row[headings.index("處理決定")].value
        )
    book.save("audit-report/report.xlsx")


def test_only_those_who_have_not_replied_are_written_to_again(drop, write):
    settings = re.search(r"(?s)```toml\n(.*?)```", PAGE)[1]
    write(settings, "audit.toml")
    write(saved(workbook(S=REGISTER)), "清冊.xlsx")
    drop("清冊.xlsx", "1-check.bat")
    write(settings.replace("# where", "where"), "audit.toml")
    drop("清冊.xlsx", "2-leave-out.bat")
    drop("清冊.xlsx", "3-letters.bat")
    assert addressees() == ["丁農場", "乙保全", "甲客運"]
    enter_replies({"甲客運": "同意更正", "乙保全": "原登載無誤"})
    drop("清冊.xlsx", "4-replies.bat")
    drop("清冊.xlsx", "5-correct.bat")
    assert openpyxl.load_workbook("corrected-清冊.xlsx")["S"]["F2"].value == "16K0F3E"
    drop("corrected-清冊.xlsx", "6-check-again.bat")
    assert addressees() == ["丁農場"]
    enter_replies({"丁農場": "同意更正"})
    drop("清冊.xlsx", "5-correct.bat")  # the first round's reply still counts
    drop("corrected-清冊.xlsx", "6-check-again.bat")
    assert not LETTERS.exists()


def test_the_batch_files_mean_the_same_in_every_code_page():
    assert [text.isascii() for text in BATCH_FILES.values()] == [True] * 6
