"""A letter says what the record says, and can be posted."""

import json
import webbrowser
from pathlib import Path

import openpyxl
import pytest

from tests.report.test_notices import FAULT, HEADER
from tests.support import saved, workbook

ALL_LETTERS = Path("audit-report/split/notices.html")


def of(licensee, licence="A"):
    return FAULT.replace("A,Ferries", f"{licence},{licensee}")


@pytest.mark.parametrize(
    ("cell", "printed"), [("453.1/458.1", "453.1 MHz, 458.1 MHz"), ("450-470", "450 MHz – 470 MHz")]
)
def test_a_cell_s_frequencies_are_all_given(notices, cell, printed):
    assert printed in notices(HEADER + FAULT.replace("446.00625", cell))["Ferries"]


def test_the_register_s_words_are_quoted_as_they_are(notices):
    text = "licensee,designator,modulation\nX,6K00A3E,frequency modulation\n"
    assert "「frequency modulation」" in notices(text, "--language", "zh-TW")["X"]


def test_a_symbol_rate_is_not_called_the_bandwidth(notices):
    text = "licensee,designator,bit_rate,modulation,roll_off,fec_rate\nX,17M0G7W,25000000,QPSK,0.2,1/2\n"
    letter = notices(text, "--language", "zh-TW")["X"]
    assert letter.index("25,000,000") < letter.index("必需頻帶寬度")


@pytest.mark.parametrize("designator", ["#REF!", "11KOF3E"])
def test_what_the_office_can_mend_is_not_asked(notices, designator):
    assert notices(f"licensee,designator\nX,{designator}\n") == {}


@pytest.mark.parametrize("row", ["X,,", "X,16K0Z3E,", "X,1K00N0D,"])
def test_other_faults_of_a_record_are_asked(notices, row):
    assert "Licensee: X" in notices(f"licensee,designator,M\n{row}\nY,16K0F3E,\n").get("X", "")


def test_a_part_does_not_name_the_office_s_files(notices, cli, write):
    cli("run", write(HEADER + FAULT), "-o", "secret-baseline.json")
    write("", "secret-waivers.toml")
    notices(HEADER + FAULT, "--baseline", "secret-baseline.json", "--waivers", "secret-waivers.toml")
    part = Path("audit-report/split/Ferries")
    assert [path.name for path in part.iterdir() if b"secret-" in path.read_bytes()] == []


def test_lines_of_the_address_and_the_sender_are_lines(notices, write):
    write('[notice]\noffice = "Spectrum Office\\nRoom 4"\n', "audit.toml")
    notices('licensee,Postal address,designator\nX,"1 Quay St\nPortville",16K0Z3E\n')
    page = ALL_LETTERS.read_text("utf-8")
    assert "1 Quay St<br>Portville" in page
    assert "Spectrum Office<br>Room 4" in page


def test_a_station_s_address_is_not_the_licensee_s(notices):
    assert "Hill" not in notices("licensee,Site address,designator\nX,Mast Hill,16K0Z3E\n")["X"]


@pytest.mark.parametrize("name", ["-", "N/A", "Unknown", "不詳"])
def test_no_letter_goes_to_nobody(notices, name):
    assert list(notices(HEADER + of(name) + of("Tugs", "B"))) == ["Tugs"]


def test_a_blank_holder_is_that_of_its_licence(notices):
    assert "2 questions" in notices(HEADER + FAULT + of("").replace("446.", "447."))["Ferries"]


def test_a_blank_holder_of_a_licence_with_two_is_not_guessed(notices):
    letters = notices(HEADER + FAULT + of("Tugs") + of("").replace("446.", "447."))
    assert ["1 question " in letter for letter in letters.values()] == [True, True]


def test_the_two_forms_of_tai_are_one_licensee(notices):
    assert len(notices(HEADER + of("台灣航運") + of("臺灣航運", "B"))) == 1


def test_the_file_of_all_letters_goes_with_the_last_question(notices):
    notices(HEADER + FAULT + of("Tugs", "B"))
    assert ALL_LETTERS.read_text("utf-8").count("<article>") == 2
    notices(HEADER + FAULT.replace("16K0", "11K0"))
    assert not ALL_LETTERS.exists()


@pytest.mark.parametrize(("day", "is_warned"), [("2020-01-31", True), ("2999-01-31", False)])
def test_a_date_for_replies_that_has_passed(cli, write, day, is_warned):
    write(f'[notice]\noffice = "O"\nreply_by = {day}\n', "audit.toml")
    assert ("has passed" in cli("run", write(HEADER + FAULT), "--split-by", "licensee").err) == is_warned


def test_taiwan_s_form_has_its_places(notices):
    letter = notices(HEADER + FAULT, "--country", "TW", "--language", "zh-TW")["Ferries"]
    assert [part for part in ("速別", "附件：", "正本：Ferries", "副本", "印信") if part not in letter] == []


def test_taiwan_s_annex_is_not_cited_for_the_bandwidth_code(notices):
    letter = notices("licensee,designator\nX,16X0F3E\n", "--country", "TW")["X"]
    assert ("RR Appendix 1" in letter, "附件二" in letter) == (True, False)


def test_a_letter_asks_which_exception_applies(notices):
    letter = notices(HEADER + "A,X,IG,453.1,20K0F3E,,\n", "--country", "US")["X"]
    (finding,) = json.loads(Path("audit-report/report.json").read_bytes())["findings"]
    assert "The rule has exceptions." in finding["message"]
    assert ("tell us which" in letter, "tell us which" in finding["message"]) == (True, False)


def test_the_workbook_shows_whose_item_it_is(cli, write):
    cli("run", write(HEADER + FAULT))
    sheet = openpyxl.load_workbook("audit-report/report.xlsx")["Findings"]
    folded = [range(c.min, c.max + 1) for c in sheet.column_dimensions.values() if c.hidden]
    shown = [cell.value for cell in sheet[2] if not any(cell.column in columns for columns in folded)]
    assert {"Ferries", 446_006_250} <= set(shown)


def test_a_column_with_no_header_is_numbered_in_chinese(cli, write):
    book = workbook(S=[[f"L{number}", "16K0F3E"] for number in range(9)] + [["L9", "16K0Z3E"]])
    run = cli("run", write(saved(book), "r.xlsx"), "--language", "zh-TW")
    assert "column 2" not in run.out + Path("audit-report/report.html").read_text("utf-8")


def test_windows_is_given_a_path_to_open(cli, write, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    monkeypatch.setattr("spectrum_audit.cli.run._IS_WINDOWS", True)
    cli("run", write(HEADER + FAULT), "-o", "報告.html", "--open")
    assert opened == [str(Path("報告.html").resolve())]


def test_a_full_stop_makes_no_second_licensee(notices):
    assert len(notices(HEADER + of("Acme Ltd") + of("ACME LTD.", "B"))) == 1


def test_the_letter_goes_to_the_address_of_the_licence_in_question(notices):
    text = "licence,licensee,Postal address,designator\nA,X,Town Hall,16K0F3E\nB,X,Depot,16K0Z3E\n"
    assert "Depot" in notices(text)["X"]
