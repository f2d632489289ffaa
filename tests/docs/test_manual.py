"""The manual is run: generated tables, commands with their output, recipes and Python examples."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.docs import generated
from tests.support import ROOT, SAMPLES, assert_current

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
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
    for name, content in re.findall(r"(?s)```\w+ file=(\S+)\n(.*?)```", text):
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


def test_the_recipes(cli):
    shutil.copy(SAMPLES / "licences.xlsx", "export.xlsx")
    cli("run", "export.xlsx")
    commands = re.findall(
        r"audit (run export\.xlsx[^>\n]*)", (ROOT / "docs" / "automation.md").read_text("utf-8")
    )
    assert [cli(*shlex.split(command)).status for command in commands] == [0, 1, 1]
    assert all(Path(name).exists() for name in ("summary.md", "junit.xml", "report.html"))


def test_the_python_examples():
    results = doctest.testfile(
        str(ROOT / "docs" / "python.md"),
        module_relative=False,
        optionflags=doctest.ELLIPSIS,
        encoding="utf-8",
    )
    assert (results.failed, results.attempted > 10) == (0, True)
