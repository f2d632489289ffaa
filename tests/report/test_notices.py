"""What goes out to a licensee, and what it rests on."""

import json
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

from tests.support import saved, unzipped, workbook

HEADER = "licence,licensee,service,frequency_mhz,designator,M,D\n"
FAULT = "A,Ferries,Maritime,446.00625,16K0F3E,3000,2500\n"


def test_the_frequency_is_as_recorded(notices):
    assert "446.00625 MHz" in notices(HEADER + FAULT)["Ferries"]


def test_the_office_s_own_business_makes_no_letter(notices):
    book = workbook(S=[HEADER.strip().split(","), ["B", "Buses", "", 450, "16k0f3e", 3000, "#REF!"]])
    book["S"].append(["C", "Cabs", "", 450, "16K0F3E", 3000, 2500])
    for cell in book["S"][3]:
        cell.font = Font(strike=True)
    assert notices(saved(book)) == {}
    assert Path("audit-report/split/Cabs/findings.csv").exists()


def test_it_has_no_field_names_or_code_points(notices):
    text = "licence,licensee,designator,bit_rate,modulation\nA,X,28M0D7W,155000,128QAM\nB,X,16K0F3待,,\n"
    letter = notices(text)["X"]
    assert ("bit rate" in letter, re.findall(r"bit_rate|U\+|47 CFR", letter)) == (True, [])
    assert "rests on practice" in letter


def test_a_part_with_several_licensees_gets_no_letter(notices, cli):
    text = HEADER + FAULT + FAULT.replace("Ferries", "Tugs") + FAULT.replace("Maritime", "Harbour")
    (letter,) = notices(text, by="service").values()
    assert "To: Ferries" in letter
    warnings = cli("run", "register.csv", "--split-by", "service").err
    assert ("1 part gets no notice" in warnings, "[notice]" in warnings) == (True, True)


def test_nothing_internal_goes_into_a_part(notices, write):
    write('[[waiver]]\nrule = "bandwidth-mismatch"\nlicence_id = "A"\nreason = "SECRET"\n', "waivers.toml")
    assert notices(HEADER + FAULT, "--waivers", "waivers.toml") == {}
    part = Path("audit-report/split/Ferries")
    contents = [path.read_bytes() for path in part.iterdir()]
    contents += unzipped((part / "report.xlsx").read_bytes()).values()
    assert not any(b"SECRET" in content for content in contents)
    assert b"SECRET" in Path("audit-report/report.json").read_bytes()


def test_the_official_form_of_taiwan(notices, write):
    write("[notice]\nreply_by = 2031-01-31\n", "audit.toml")
    text = HEADER + FAULT + "B,Ferries,,450,16K0F3EAN,,\n"
    letter = notices(text, "--country", "TW", "--language", "zh-TW")["Ferries"]
    wanted = ("受文者：Ferries", "發文日期：中華民國", "發文字號", "主旨", "說明", "中華民國120年1月31日前")
    assert [part for part in wanted if part not in letter] == []
    assert (letter.count("附件二"), letter.count("RR ") + letter.count("附錄")) == (1, 1)


def test_roll_off_is_not_put_down_to_a_regulation(notices, cli):
    assert "47 CFR" not in notices("licensee,designator,baud,roll_off\nX,30M0G7W,30000000,0.2\n")["X"]
    assert "47 CFR" not in cli("calc", "G7W", "baud=30MBd", "roll_off=0.2").out


def test_a_ceiling_is_not_put_down_to_a_footnote(audit):
    (message,) = audit("designator,frequency_mhz\n75K0F3E,156.8\n").findings["message"]
    assert "usual limit of 25 kHz" in message
    assert message.endswith("marine channel 16 (RR 5.226). This rests on practice, not on a rule.")


@pytest.mark.parametrize(
    ("row", "is_reported"),
    [
        ("船舶,27.065,6K00A3E", False),
        ("漁船,2.638,6K00A3E", False),
        ("海岸電臺,2.638,6K00A3E", False),
        ("船舶,2.638,6K00A3E", True),
        ("漁船,156.8,6K00A3E", True),
    ],
)
def test_what_taiwan_asks_of_ships(audit, row, is_reported):
    result = audit(f"service,frequency_mhz,designator\n{row}\n", country="TW")
    assert result.findings.height == is_reported


def test_a_user_s_own_exception(cli, write):
    write("service,frequency_mhz,designator\nIG,453.1,20K0F3E\nIG,453.2,20K0F3E\nIG,453.3,20K0F3E\n")
    exception = "[[exceptions]]\nspots_mhz = [{}]\nchannel_khz = 25\n"
    write(exception.format(453.1) + exception.format(453.2) + "limit_khz = 20\n", "audit.toml")
    cli("run", "register.csv", "--country", "US", "-o", "r.json")
    assert [finding["row"] for finding in json.loads(Path("r.json").read_bytes())["findings"]] == [4]


def test_a_named_service_outranks_an_assumed_one(audit, write):
    write('title = "Own"\nassumed_services = ["fixed"]\n[columns]\ndesignator = "designator"\n', "own.toml")
    text = "service,frequency_mhz,designator\nAS,953,3M00F9W\n,953,3M00F9W\n"
    assert audit(text, profile="own.toml", country="US").findings["row"].to_list() == [3]


def test_the_standard_scale_is_suggested(audit):
    text = "designator,frequency_mhz\n40K0F1E,851.1\n400KF1E,35.1\n"
    assert audit(text).findings["suggestion"].to_list() == ["4K00F1E"]


def test_the_chinese_workbook_names_rules_and_shows_the_sheet(cli, write):
    rows = [["designator"], ["16KOF3E"]]
    cli("run", write(saved(workbook(A=rows, B=rows)), "r.xlsx"), "--language", "zh-TW")
    sheet = openpyxl.load_workbook("audit-report/report.xlsx").worksheets[1]
    first = [cell.value for cell in sheet[2]]
    assert (first[1], first[3], first[-1].isascii()) == ("designator-malformed", "A", False)
    assert not sheet.column_dimensions["D"].hidden
