"""Runs that are stopped, overlap, or have odd surroundings."""

import os
import subprocess
import sys
import threading
import webbrowser
from pathlib import Path

import pytest

from spectrum_audit.files.locks import in_turn
from spectrum_audit.files.whole import write_whole

FAULTY = "licence,licensee,designator\nA,台北,16KOF3E\n"
AUDIT = [sys.executable, "-m", "spectrum_audit", "run", "register.csv"]
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals or locales")

SIGNALLED = """
import os, signal
from spectrum_audit.cli.main import main
from spectrum_audit.review import history
history.append_to_history = lambda *_: os.kill(os.getpid(), signal.SIGTERM)
main()
"""


@on_posix
def test_a_signal_after_the_reports_are_replaced_changes_nothing(write):
    command = [sys.executable, "-c", SIGNALLED, "run", write(FAULTY), "-o", "r.json", "--history", "h.jsonl"]
    run = subprocess.run(command, capture_output=True, check=False)
    assert (run.returncode, run.stderr, Path("r.json").exists()) == (1, b"", True)


@on_posix
def test_closed_streams(write):
    write(FAULTY)
    assert subprocess.run(["sh", "-c", '"$@" >&- 2>&-', "sh", *AUDIT], check=False).returncode == 1


@on_posix
def test_a_strict_ascii_locale(write):
    write(FAULTY.replace("16KOF3E", "待"))
    strict = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [*AUDIT, "--split-by", "licensee", "--format", "github", "-o", "f.csv"]
    run = subprocess.run(command, env=strict, capture_output=True, check=False)
    assert (run.returncode, "待" in run.stdout.decode(), Path("split/台北/f.csv").exists()) == (1, True, True)


def test_a_very_long_licensee(cli, write):
    options = ("-o", "f.csv", "--split-by", "licensee")
    assert cli("run", write(FAULTY.replace("台北", "x " * 70_000)), *options).status == 1
    assert cli("run", write(FAULTY), *options).status == 1
    assert {path.name for path in Path("split").iterdir()} == {"index.csv", "台北"}


def test_runs_that_split_take_turns(cli, write):
    run = threading.Thread(target=cli, args=("run", write(FAULTY), "-o", "f.csv", "--split-by", "licensee"))
    Path("split").mkdir()
    with in_turn(Path("split")):
        run.start()
        run.join(1)
        assert not Path("f.csv").exists()
    run.join()
    assert Path("split/index.csv").exists()


def test_a_kept_header_is_inert_in_csv(cli, write):
    cli("run", write("designator,=1+1\n16KOF3E,x\n"), "--keep", "=1+1", "-o", "f.csv")
    assert ",'=1+1," in Path("f.csv").read_text("utf-8")


@pytest.mark.parametrize(("folder", "given"), [(".", "data"), (".", "./data/r.csv"), ("data", "r.csv")])
def test_an_annotation_has_the_path_from_the_repository_s_root(cli, write, monkeypatch, folder, given):
    for name in (".git", "data"):
        Path(name).mkdir()
    write(FAULTY, "data/r.csv")
    monkeypatch.chdir(folder)
    assert "::error file=data/r.csv,line=2," in cli("run", given, "--format", "github", "-o", "r.xml").out


def test_a_commit_of_a_catalogue_alone(cli, write):
    catalogue = write("model,deviation\nX1,2500\n")
    assert cli("run", catalogue).status == 2
    run = cli("run", "--skip-non-registers", catalogue)
    assert (run.status, "Nothing was audited" in run.err) == (0, True)
    assert cli("run", "--skip-non-registers", write(b"PK\x03\x04", "cut.xlsx")).status == 2


def test_the_report_is_opened(cli, write, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    assert cli("run", write(FAULTY), "--open").status == 1
    page = Path("audit-report/report.html").resolve()
    assert opened == [str(page) if sys.platform == "win32" else page.as_uri()]
    assert cli("run", "register.csv", "--open", "-o", "f.csv").status == 2


def test_a_run_leaves_the_drafts_of_one_that_is_still_writing(cli, write):
    def write_meanwhile(file):
        assert cli("run", write(FAULTY), "-o", "f.csv").status == 1
        file.write(b"the slower run's")

    write_whole({Path("f.csv"): write_meanwhile})
    assert Path("f.csv").read_bytes() == b"the slower run's"
    assert sorted(path.name for path in Path().iterdir()) == ["f.csv", "register.csv"]
