import io
import os
import re
import shutil
from pathlib import Path

import pypdf
import pytest

from tests.report import hostile
from tests.support import SAMPLES, saved, workbook

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("REQUIRE_BROWSER"), reason="no Chromium")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


@pytest.fixture
def open_report(browser, cli):
    page = browser.new_page(viewport={"width": 1366, "height": 800}, offline=True)
    problems = []
    page.on("pageerror", lambda error: problems.append(error))  # noqa: PLW0108
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: request.url.endswith("r.html") or problems.append(request.url))

    def open_report(source, *options):
        cli("run", source, "-o", "r.html", *options)
        page.goto(Path("r.html").resolve().as_uri())
        return page

    yield open_report
    page.close()
    assert problems == []


def column(page, number):
    return page.locator(f"#rows td:nth-child({number})").all_inner_texts()


def test_the_first_screen_has_the_answer(open_report):
    page = open_report(SAMPLES / "licences.xlsx")
    assert page.inner_text(".headline h2") == "22 findings: 16 errors, 5 warnings, 1 note"
    for selector in (".headline", ".coverage", "main > .pair"):
        box = page.locator(selector).bounding_box()
        assert box["y"] + box["height"] <= 800


def test_filter_search_and_sort(open_report):
    page = open_report(SAMPLES / "licences.xlsx")
    page.select_option("#severity", "warning")
    assert len(column(page, 1)) == 5
    page.click(".pair a[data-rule=designator-malformed]")
    assert page.inner_text("#count") == "Showing 6 of 6 that match."
    page.click("[data-sort=value]")
    assert column(page, 4) == ["6A3", "7K6FXE", "11KOF3EJN"]
    page.click("[data-sort=value]")
    assert column(page, 4)[0] == "11KOF3EJN"
    page.fill("#search", "before 1982")
    assert column(page, 4) == ["6A3"]
    assert "Source: RR Appendix 1" in column(page, 5)[0]


def test_findings_that_say_the_same_are_one_entry(open_report, write):
    page = open_report(write("licence,designator\nA,16KOF3E\nB,6A3\nC,16KOF3E\n"))
    assert (column(page, 1)[0], column(page, 4)) == ("2 findings", ["16KOF3E", "6A3"])
    page.press(".group button", "Enter")
    assert page.locator(".member td:nth-child(2)").all_inner_texts() == ["A", "C"]
    assert page.inner_text("#rows").count("letter 'O'") == 1
    page.press(".group button", "Enter")
    assert page.locator(".member").count() == 0
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".member").count() == 2


def test_a_mark_is_named_and_filters_the_findings(open_report):
    page = open_report(SAMPLES / "published.csv")
    slip = page.locator("path[data-mark]", has_text="11M2F3E")
    slip.hover()
    assert "1 emission, 1 with findings" in page.inner_text("#pointed")
    slip.click()
    assert column(page, 4) == ["11M2F3E"]
    page.click("#chosen")
    assert len(column(page, 4)) == 4
    page.focus("[data-mark][tabindex='0']")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    (value,) = column(page, 4)
    assert page.inner_text("#pointed").startswith(value)
    page.click("[data-designator='112KF3E']")
    assert column(page, 4) == ["112KF3E"]


def test_a_mark_brings_its_findings_into_view(open_report):
    page = open_report(SAMPLES / "published.csv")
    page.locator("path[data-mark]", has_text="11M2F3E").click()
    assert 0 <= page.locator("#rows").bounding_box()["y"] < 800


LICENSEES = """licence,licensee,designator,M,D
1,Bell Mobility Canada,16k0f3e,,
12,Télébec,16k0f3e,,
13,Télébec Nord,16K0F3E,3000,5
"""


def test_one_licensee_can_be_found(open_report, write):
    page = open_report(write(LICENSEES), "--language", "zh-TW")
    assert column(page, 6)[0].startswith("5000"), "the error is first, with its parameter's correction"
    assert "Bell Mobility Canada, Télébec" in column(page, 2)[1]
    page.select_option("#licensee", "Télébec")
    assert column(page, 2) == ["12\nTélébec"]
    page.select_option("#licensee", "")
    page.select_option("#licence_id", "1")
    assert column(page, 2) == ["1\nBell Mobility Canada"]
    page.select_option("#licence_id", "")
    for words in ("ＴＥＬＥＢＥＣ nord", "錯誤", "error"):
        page.fill("#search", words)
        assert column(page, 2) == ["13\nTélébec Nord"]
    page.emulate_media(media="print")
    assert "error" in page.inner_text("#filter")


def test_after_back_the_list_agrees_with_its_controls(open_report, write):
    page = open_report(write(LICENSEES))
    assert "3 of 3 records are at fault" in page.inner_text(".headline")
    page.select_option("#severity", "error")
    page.goto("about:blank")
    page.go_back()
    is_filtered = page.input_value("#severity") == "error"
    assert page.inner_text("#count") == ("Showing 1 of 1 that match." if is_filtered else "Showing 3 of 3.")


def test_a_capped_page_spends_its_places_on_errors(open_report, write):
    rows = ["16k0f3e"] * 4000 + ["16KOF3E"] * 4000 + ["11k0f3e"]
    page = open_report(write("designator\n" + "\n".join(rows)))
    assert "Left out: designator-untidy (3,001)" in page.inner_text("#count")
    assert page.locator("a[data-designator]").all_inner_texts() == ["4,000"]


def test_it_follows_a_dark_theme(open_report):
    page = open_report(SAMPLES / "published.csv")
    page.emulate_media(color_scheme="dark")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(17, 23, 30)"


def test_a_mismatch_is_drawn_as_one_beside_an_invalid_cell(open_report, write):
    page = open_report(write("designator,M,D,frequency_mhz\n16K0F3E,3000,2500,#REF!\n"))
    assert [page.locator(f"#compared svg .{kind}").count() for kind in ("mismatch", "verified")] == [1, 0]


@pytest.mark.parametrize(("language", "says"), [("en", "Please reply by"), ("zh-TW", "前回覆")])
def test_a_notice_is_a_letter_of_one_page(browser, cli, write, language, says):
    write('[notice]\noffice = "Spectrum Office"\ncontact = "Room 4"\nreply_by = 2031-01-31\n', "audit.toml")
    rows = [["licence", "licensee", "designator", "frequency_mhz", "M", "D"]]
    rows += [[f"L{n}", "<b>Ferries</b>", "16K0F3E", 460 + n / 8, 3000, 2500] for n in range(3)]
    book = workbook(S=[*rows, ["L9", "<b>Ferries</b>", "16K0F3E", 470.5, 3000, 5]])
    book["S"].row_dimensions[2].hidden = True
    cli("run", write(saved(book), "r.xlsx"), "--split-by", "licensee", "--language", language)
    (notice,) = Path("audit-report/split").glob("*/notice.html")
    with browser.new_page(offline=True) as page:
        page.goto(notice.resolve().as_uri())
        text, printed = page.inner_text("body"), page.pdf(prefer_css_page_size=True)
    wanted = (
        "<b>Ferries</b>",
        "Spectrum Office",
        "Room 4",
        "2031-01-31",
        says,
        "460.125 MHz",
        "11K0F3E",
        "5000",
    )
    assert [part for part in (*wanted, "47 CFR 2.202") if part not in text] == []
    assert not re.search(r"r\.xlsx|\bC2\b|bandwidth-mismatch|[0-9a-f]{20}|hidden|隱藏", text)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1


def test_it_fits_a_phone_and_prints(open_report):
    page = open_report(SAMPLES / "licences.xlsx")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate("document.querySelector('#findings .scroll').scrollWidth") <= 390
    page.set_viewport_size({"width": 690, "height": 980})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 690
    assert (page.is_visible("#search"), page.is_visible("#rows")) == (False, True)


def test_register_text_stays_text(open_report, write):
    page = open_report(write(hostile.register()))
    assert (page.title(), page.locator("img").count()) == ("Audit of register.csv", 0)
    for button in page.locator(".group button").all():
        button.click()
    assert hostile.PAYLOADS[5] in column(page, 2)


def test_a_capped_page_says_so_and_keeps_rare_rules(open_report, write):
    page = open_report(write("id,designator\n" + "".join(f"1,x{n}\n" for n in range(6000)) + "2,1K00N0D\n"))
    assert "5,000 of 6,001" in page.inner_text("#count")
    page.click("#more")
    assert len(column(page, 1)) == 500
    page.select_option("#rule", "class-inconsistent")
    assert column(page, 2) == ["2"]


def test_a_clean_register(open_report, write):
    page = open_report(write("designator,M\n6K00A3E,3000\n"))
    assert (page.inner_text(".headline h2"), page.is_visible("#findings")) == ("No findings", False)


def printed_sheets(browser, path):
    with browser.new_page(offline=True) as page:
        page.goto(path.resolve().as_uri())
        printed = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    return [" ".join(sheet.extract_text().split()) for sheet in printed.pages]


def test_printed_letters_break_in_the_right_places(browser, cli, write):
    # One of these lengths fills its sheet to the last line, wherever that is.
    rows = [
        f"L{count}x{item},Holder{count:02},16K0F3E,{460 + item / 8},3000,2500\n"
        for count in range(1, 21)
        for item in range(count)
    ]
    cli(
        "run",
        write("licence,licensee,designator,frequency_mhz,M,D\n" + "".join(rows)),
        "--split-by",
        "licensee",
    )
    sheets = printed_sheets(browser, Path("audit-report/split/notices.html"))
    assert len(sheets) > 20
    assert [len(set(re.findall(r"Holder\d\d", sheet))) for sheet in sheets] == [1] * len(sheets)
    signed = [sheet for sheet in sheets if "Name and signature" in sheet]
    assert ["16K0F3E" in sheet for sheet in signed] == [True] * 20


def test_the_filter_groups_licensees_as_the_letters_do(open_report, write):
    rows = "A,TELUS Inc,16K0Z3E\nB,Telus  inc,16K0Z3A\nC,TELUS Inc,16K0Z3B\nD,Other,16K0Z3C\nE,N/A,16K0Z3D\n"
    page = open_report(write("licence,licensee,designator\n" + rows))
    assert page.locator("#licensee option").count() == 3  # with the one for all
    page.select_option("#licensee", "TELUS Inc")
    assert len(column(page, 4)) == 3


def test_a_finding_is_found_by_its_frequency_and_designator(open_report, write):
    page = open_report(write("licence,designator,frequency_mhz,M,D\nA,16K0F3E,453.125,3000,5\nB,6A3,460,,\n"))
    for words in ("453.125", "16K0F3E"):
        page.fill("#search", words)
        assert page.inner_text("#count") == "Showing 1 of 1 that match."
        assert words in page.inner_text("#rows")


def test_findings_that_could_not_be_checked_again_are_listed(open_report, cli, write):
    cli("run", write("licence,designator,M,D\nLOST1,16K0F3E,3000,2500\n"), "-o", "b.json")
    page = open_report(write("licence,designator,M\nLOST1,16K0F3E,3000\n"), "--baseline", "b.json")
    listed = page.inner_text("main").partition("Could not be checked again")[2]
    assert "LOST1" in listed
