"""The manual is run: generated tables, commands with their output, recipes and Python examples."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.docs import generated
from tests.support import ROOT, SAMPLES, assert_current

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FILE_BLOCK = r"(?s)```\w+ file=(\S+)\n(.*?)```"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")


@pytest.fixture(autouse=True)
def _with_the_samples(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples")


@each_page
def test_the_page_is_current(page, cli, write):
    def transcript(block):
        shown = ""
        for command in re.findall(r"(?m)^\$ audit (.*)$", block[1]):
            run = cli(*shlex.split(command))
            assert run.status in (0, 1), run.err
            shown += f"$ audit {command}\n{run.out}"
        return f"```console\n{shown}```"

    text = page.read_text("utf-8")
    for name, content in re.findall(FILE_BLOCK, text):
        write(content, name)
    text = re.sub(r"(?s)```console\n(.*?)```", transcript, text)
    text = re.sub(
        r"(?s)(<!-- generated: (\w+) -->\n).*?(<!-- end -->)",
        lambda m: f"{m[1]}{getattr(generated, m[2])()}\n{m[3]}",
        text,
    )
    assert_current(page, text)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
            ]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_the_ci_recipes_fail_only_for_a_new_fault(cli):
    Path("registers").mkdir()
    register = Path("registers/a.csv")
    register.write_text("licence,designator\nA,16KOF3E\n")
    accept, *checks = re.findall(r"(?m)audit (run registers/ .*)$", text_of("ci.md"))
    assert cli(*shlex.split(accept)).status == 0
    assert [cli(*shlex.split(check)).status for check in checks] == [0, 0]
    register.write_text(register.read_text() + "B,6A3\n")
    assert [cli(*shlex.split(check)).status for check in checks] == [1, 1]
    assert all(Path(name).exists() for name in ("summary.md", "junit.xml", "report.html"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cron")
def test_the_cron_line_mails_a_new_fault_once(cli, write):
    def mail():
        line = re.search(r"cd /srv/register && (.*)", text_of("nightly.md"))[1]
        line = line.replace("/opt/audit/bin/audit", f"{shlex.quote(sys.executable)} -m spectrum_audit")
        return subprocess.run(["sh", "-c", line], capture_output=True, text=True, check=True).stdout

    for name, content in re.findall(FILE_BLOCK, text_of("nightly.md")):
        write(content, name)
    shutil.copytree(SAMPLES / "dump", "export")
    cli("run", "export")
    emissions = Path("export/emissions.csv")
    emissions.write_text(emissions.read_text().replace("11K0F3E", "11K0Z3E", 1))
    assert "11K0Z3E" in mail()
    assert mail() == ""


def test_the_python_examples():
    results = doctest.testfile(
        str(ROOT / "docs" / "python.md"),
        module_relative=False,
        optionflags=doctest.ELLIPSIS,
        encoding="utf-8",
    )
    assert (results.failed, results.attempted > 10) == (0, True)
