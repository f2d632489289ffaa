"""No night only looks clean."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from spectrum_audit.engine import audit as engine
from spectrum_audit.version import VERSION
from tests.support import CASES, saved, unzipped, workbook, zipped

HEADER = "licence,designator,M,D\n"
FAULT = "A,16K0F3E,3000,2500\n"
SOUND = "".join(f"S{n},16K0F3E,3000,5000\n" for n in range(9))


@pytest.fixture
def night(cli, write):
    def night(text, *options, name="r.csv"):
        against = ["--baseline", "r.json"] * Path("r.json").exists()
        run = cli("run", write(text, name), "-o", "r.json", *against, *options)
        report = json.loads(Path("r.json").read_bytes())
        return run.status, [
            (f["rule"], f["row"], f["status"]) for f in report["findings"] + report["resolved"]
        ]

    return night


def test_a_renamed_column_resolves_nothing_until_it_is_back(night):
    night(HEADER + FAULT + SOUND)
    renamed = "Title\n" + HEADER.replace(",D", ",Swing") + FAULT + SOUND
    assert night(renamed, name="tuesday.csv") == (1, [("column-lost", 2, "new")])
    assert night(renamed) == (0, [("column-lost", 2, "known")])
    assert night(HEADER + FAULT + SOUND) == (
        0,
        [("bandwidth-mismatch", 2, "known"), ("column-lost", 2, "resolved")],
    )


@pytest.mark.parametrize("row", ["A,16K0F3E,3000,\n", "A,16K0F3E,3000,tbd\n", "A,16K0F3E,3000,2500,x\n"])
@pytest.mark.parametrize("is_small", [False, True])
def test_a_row_that_can_no_longer_be_checked_is_not_resolved(night, shrink, row, is_small):
    if is_small:
        shrink()
    night(HEADER + FAULT + SOUND)
    assert "resolved" not in [status for *_, status in night(HEADER + row + SOUND)[1]]
    assert ("bandwidth-mismatch", 2, "resolved") in night(HEADER + "A,16K0F3E,3000,5000\n" + SOUND)[1]


def test_half_the_file_is_an_error_until_the_records_are_back(night):
    night(HEADER + SOUND + FAULT)
    half = HEADER + SOUND[: 5 * 21]
    assert night(half) == (1, [("register-shrank", 1, "new")])
    assert night(half) == night(half) == (0, [("register-shrank", 1, "known")])
    assert night(HEADER + SOUND + FAULT) == (
        0,
        [("bandwidth-mismatch", 11, "known")],
    )


def test_a_waived_shrinking_is_the_new_size(night, cli):
    night(HEADER + SOUND + FAULT)
    half = HEADER + SOUND[: 5 * 21]
    night(half)
    (finding,) = json.loads(Path("r.json").read_bytes())["findings"]
    cli("waive", finding["fingerprint"], "--reason", "Moved to another register")
    status, findings = night(half, "--waivers", "waivers.toml")
    assert (status, ("register-shrank", 1, "waived") in findings) == (0, True)
    assert night(HEADER + SOUND[: 2 * 21], "--waivers", "waivers.toml")[0] == 1


def test_an_emptied_column_is_lost(night):
    night(HEADER + FAULT + SOUND)
    emptied = HEADER + (FAULT + SOUND).replace(",2500", ",").replace(",5000", ",")
    assert night(emptied) == (1, [("column-lost", 1, "new")])
    assert night(emptied) == (0, [("column-lost", 1, "known")])
    assert ("bandwidth-mismatch", 2, "known") in night(HEADER + FAULT + SOUND)[1]


@pytest.mark.parametrize("name", ["r.xlsx", "r.zip"])
def test_a_sheet_or_member_is_gone(night, name):
    def packed(**tables):
        if name == "r.zip":
            return zipped({f"{title}.csv": text for title, text in tables.items()})
        rows = {title: [line.split(",") for line in text.splitlines()] for title, text in tables.items()}
        return saved(workbook(**rows))

    night(packed(north=HEADER + SOUND, south=HEADER + FAULT + FAULT.replace("A", "B") * 3), name=name)
    assert night(packed(north=HEADER + SOUND), name=name) == (1, [("register-shrank", 1, "new")])


def test_a_revoked_licence_is_counted_apart_from_a_corrected_one(night, cli):
    night(HEADER + FAULT + FAULT.replace("A", "B") + SOUND)
    night(HEADER + FAULT.replace("2500", "5000") + SOUND)
    counts = json.loads(Path("r.json").read_bytes())["summary"]["baseline"]
    assert counts == {"new": 0, "known": 0, "resolved": 2, "removed": 1}


def test_an_expired_waivers_finding_is_new_once(night, write, cli):
    waiver = '[[waiver]]\nrule = "bandwidth-mismatch"\nlicence_id = "A"\nreason = "Soon"\nuntil = {}-01-01\n'
    nights = [
        night(HEADER + FAULT, "--waivers", write(waiver.format(year), "w.toml"))
        for year in (2999, 2001, 2001)
    ]
    assert [(status, findings[0][2]) for status, findings in nights] == [
        (0, "waived"),
        (1, "new"),
        (0, "known"),
    ]
    Path("r.json").unlink()
    assert night(HEADER + FAULT, "--waivers", "w.toml") == (1, [("bandwidth-mismatch", 2, None)])


def test_a_fifth_fewer_is_no_shrinking(night):
    night(HEADER + SOUND + FAULT)
    assert night(HEADER + SOUND[: 8 * 21]) == (0, [("bandwidth-mismatch", 11, "resolved")])


def test_a_subset_of_the_files_raises_nothing_and_resolves_nothing(night, write):
    night("designator\nN0N\n", write(HEADER + FAULT + SOUND, "other.csv"))
    assert night("designator\nN0N\n") == (0, [])
    assert night("designator\nN0N\n", "other.csv") == (0, [("bandwidth-mismatch", 2, "known")])


def test_one_of_several_files_loses_its_designators(night, write):
    night(HEADER + SOUND, write(HEADER + FAULT, "other.csv"))
    assert night(HEADER + SOUND, write("licence,M\nA,3000\n", "other.csv"), "--format", "github") == (
        1,
        [("column-lost", 1, "new")],
    )


def test_a_new_filter_is_no_shrinking(night):
    night(HEADER + FAULT + SOUND)
    assert night(HEADER + FAULT + SOUND, "--where", "licence=S1") == (0, [])


@pytest.mark.parametrize(
    ("text", "says"),
    [("designator\n16KOF3E\n", "No licence column"), ("id,designator\n1,N0N\n2,N0N\n", "row counter")],
)
def test_a_weak_licence_column_is_named(cli, write, text, says):
    assert says not in cli("run", write(text)).out
    assert says in cli("run", "register.csv", "--baseline", "audit-report/report.json").out


@pytest.mark.parametrize("is_same_file", [True, False])
def test_findings_of_1_0_stay_known_though_their_licences_are_now_read(cli, write, is_same_file):
    """The report in cases/version-1-reread was written by release 1.0.0."""
    shutil.copytree(CASES / "version-1-reread", ".", dirs_exist_ok=True)
    for name in () if is_same_file else ("book.xlsx", "dump.zip"):
        write(zipped(unzipped(Path(name).read_bytes())) + b" ", name)
    cli("run", "book.xlsx", "dump.zip", "--baseline", "report.json", "-o", "r.json")
    report = json.loads(Path("r.json").read_bytes())
    known = [f["licence_id"] for f in report["findings"] if f["status"] == "known"]
    assert known == ["A1", "A2", "A3", "B1", "B1", "000042", "LM-1003"]
    assert [f["value"] for f in report["resolved"]] == ([] if is_same_file else ["tbd"])  # it is no fault


@pytest.mark.parametrize("later", ["", HEADER + SOUND + FAULT])
def test_a_file_that_changes_while_it_is_read(cli, write, monkeypatch, later):
    audit = engine.audit
    monkeypatch.setattr(engine, "audit", lambda *given: write(later) and audit(*given))
    status, _, complaint = cli("run", write(HEADER + FAULT + SOUND))
    assert (status, "changed while" in complaint, Path("audit-report").exists()) == (2, True, False)


def test_lack_of_memory_is_no_fault_of_the_program(cli, write, monkeypatch):
    monkeypatch.setattr(engine, "audit", lambda *_: bytearray(1 << 62))
    assert "not enough memory" in cli("run", write(HEADER + FAULT)).err


AUDIT = [sys.executable, "-m", "spectrum_audit", "run"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and signals")


@on_linux
def test_a_summary_that_cannot_be_printed_leaves_the_earlier_reports(night, write):
    night(HEADER + SOUND)
    before = Path("r.json").read_bytes()
    with Path("/dev/full").open("w") as full:
        options = ["-o", "r.json", "-o", "new/", "--baseline", "r.json", "--history", "h.jsonl"]
        done = subprocess.run(
            [*AUDIT, write(HEADER + FAULT, "r.csv"), *options],
            stdout=full,
            stderr=subprocess.PIPE,
            check=False,
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert (Path("r.json").read_bytes(), sorted(path.name for path in Path().iterdir())) == (
        before,
        ["r.csv", "r.json"],
    )


@on_linux
@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL"])
def test_no_temporary_file_outlasts_the_next_run(write, tmp_path, request, name):
    # Under nohup a child would inherit the ignoring of hang-ups. It does not inherit a handler.
    earlier = signal.signal(signal.SIGHUP, lambda *_: None)
    request.addfinalizer(lambda: signal.signal(signal.SIGHUP, earlier))
    (scratch := tmp_path / "scratch").mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}

    def other_run():
        subprocess.run([*AUDIT, write(HEADER + SOUND), "-q", "-o", "r.json"], env=environment, check=True)

    with subprocess.Popen(
        [*AUDIT, "-"], env=environment, stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as waiting:
        while not list(scratch.glob("*/tmp*")):
            assert waiting.poll() is None
            time.sleep(0.02)
        other_run()
        assert list(scratch.glob("*/tmp*"))
        waiting.send_signal(getattr(signal, name))
        status = waiting.wait(30)
    if name == "SIGKILL":
        write("", ".r.json.0123abcd.4567cdef.tmp")
        write("", ".spectrum-audit-0123abcd.lock")
        other_run()
    assert (status, list(scratch.iterdir()), list(tmp_path.glob(".*"))) == (
        130 if name == "SIGHUP" else -9,
        [],
        [],
    )


def test_an_interrupt_while_the_libraries_load():
    code = """
import signal, sys
class Hook:
    def find_spec(self, name, *_):
        if name == "typer":
            signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Hook())
import spectrum_audit.__main__
"""
    done = subprocess.run([sys.executable, "-c", code, "rules"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "audit: interrupted. Earlier reports are unchanged.\n")


def test_rows_that_1_0_took_for_records_are_no_shrinking(night):
    night(HEADER + FAULT + "X1,,,\nX2,,,\n")
    Path("r.json").write_bytes(Path("r.json").read_bytes().replace(VERSION.encode(), b"1.0.0"))
    assert "register-shrank" not in str(night(HEADER + FAULT + "Subtotal,,,\nTotal,,,\n"))
