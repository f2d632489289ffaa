import os
import shutil
from pathlib import Path

import pytest

from tests.report import hostile
from tests.support import SAMPLES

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
    assert len(column(page, 1)) == 6
    page.click("[data-sort=value]")
    assert column(page, 4) == ["6A3", "7K6FXE", "7K6FXE", *["11KOF3EJN"] * 3]
    page.click("[data-sort=value]")
    assert column(page, 4)[0] == "11KOF3EJN"
    page.fill("#search", "before 1982")
    assert column(page, 4) == ["6A3"]
    assert "Source: RR Appendix 1" in column(page, 5)[0]


def test_it_fits_a_phone_and_prints(open_report):
    page = open_report(SAMPLES / "licences.xlsx")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size({"width": 690, "height": 980})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 690
    assert (page.is_visible("#search"), page.is_visible("#rows")) == (False, True)


def test_register_text_stays_text(open_report, write):
    page = open_report(write(hostile.register()))
    assert (page.title(), page.locator("img").count()) == ("Audit of register.csv", 0)
    assert hostile.PAYLOADS[5] in column(page, 2)


def test_a_capped_page_says_so_and_keeps_rare_rules(open_report, write):
    page = open_report(write("id,designator\n" + "1,x\n" * 6000 + "2,1K00N0D\n"))
    assert "5,000 of 6,001" in page.inner_text("#count")
    page.click("#more")
    assert len(column(page, 1)) == 500
    page.select_option("#rule", "class-inconsistent")
    assert column(page, 2) == ["2"]


def test_a_clean_register(open_report, write):
    page = open_report(write("designator,M\n6K00A3E,3000\n"))
    assert (page.inner_text(".headline h2"), page.is_visible("#findings")) == ("No findings", False)
