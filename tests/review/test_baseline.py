import json
import shutil
from pathlib import Path

import pytest

from tests.support import CASES

HEADER = "id,designator,M,D\n"
TYPO, NARROWED, SOUND = "A,16KOF3E,,\n", "B,16K0F3E,3000,2500\n", "C,16K0F3E,3000,5000\n"
REPORT = Path("audit-report/report.json")


def night(cli, write, name, rows, *options):
    status = cli("run", write(HEADER + rows, name), *options).status
    report = json.loads(REPORT.read_text("utf-8"))
    return (
        status,
        report["summary"]["baseline"],
        [(f["licence_id"], f["status"]) for f in report["findings"] + report["resolved"]],
    )


@pytest.mark.parametrize("is_small", [False, True])
def test_three_nights(cli, write, shrink, is_small):
    if is_small:
        shrink(rows=1)
    assert night(cli, write, "mon.csv", TYPO + NARROWED + SOUND) == (1, None, [("A", None), ("B", None)])
    # Reordered, renamed and with a number respelt, against the very report that is being rewritten.
    assert night(
        cli, write, "tue.csv", SOUND + NARROWED.replace("2500", "2.5 kHz") + TYPO, "--baseline", REPORT
    ) == (
        0,
        {"new": 0, "known": 2, "resolved": 0, "removed": 0},
        [("B", "known"), ("A", "known")],
    )
    assert night(cli, write, "wed.csv", NARROWED + SOUND + NARROWED, "--baseline", REPORT) == (
        1,
        {"new": 1, "known": 1, "resolved": 1, "removed": 1},
        [("B", "known"), ("B", "new"), ("A", "resolved")],
    )


def test_a_changed_value_is_a_new_finding(cli, write):
    night(cli, write, "a.csv", NARROWED)
    assert night(cli, write, "a.csv", NARROWED.replace("2500", "2000"), "--baseline", REPORT)[1] == {
        "new": 1,
        "known": 0,
        "resolved": 1,
        "removed": 0,
    }


def test_an_ignored_rule_resolves_nothing(cli, write):
    night(cli, write, "a.csv", TYPO)
    assert night(cli, write, "a.csv", TYPO, "--baseline", REPORT, "--ignore", "designator-malformed") == (
        0,
        {"new": 0, "known": 0, "resolved": 0, "removed": 0},
        [],
    )


@pytest.mark.parametrize("indent", [None, 0, 2])
def test_a_report_that_was_laid_out_afresh(cli, write, indent):
    night(cli, write, "a.csv", TYPO + NARROWED)
    baseline = write(json.dumps(json.loads(REPORT.read_bytes()), indent=indent), "b.json")
    assert night(cli, write, "a.csv", TYPO + SOUND, "--baseline", baseline)[1] == {
        "new": 0,
        "known": 1,
        "resolved": 1,
        "removed": 1,
    }


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda text: text[:-60], "not a whole report"),
        (lambda text: "[]", "no format_version"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
        (lambda text: text.replace('"fingerprint"', '"f"'), "no fingerprint"),
    ],
)
def test_an_unusable_baseline_is_refused(cli, write, change, says):
    night(cli, write, "a.csv", TYPO)
    run = cli("run", "a.csv", "--baseline", write(change(REPORT.read_text("utf-8")), "b.json"))
    assert (run.status, says in run.err) == (2, True), run.err


def test_what_users_stored_with_version_1_still_opens(cli):
    """The files in cases/version-1 stand for users' own. Never regenerate them."""
    stored = CASES / "version-1"
    assert cli("run", stored / "register.csv", "--config", stored / "audit.toml", "-o", "r.json").status == 0
    summary = json.loads(Path("r.json").read_text("utf-8"))["summary"]
    assert (summary["baseline"], len(summary["rules"])) == (
        {"new": 0, "known": 12, "resolved": 0, "removed": 0},
        12,
    )


def test_what_users_stored_with_release_1_1_still_opens(cli):
    """The files in cases/version-1.1 stand for users' own. Never regenerate them."""
    shutil.copytree(CASES / "version-1.1", ".", dirs_exist_ok=True)
    run = cli("run", "emissions.csv", "-o", "r.json", "-o", "r.html")
    findings = json.loads(Path("r.json").read_bytes())["findings"]
    assert (run.status, [(f["row"], f["status"]) for f in findings]) == (
        0,
        [(4, "known"), (6, "waived"), (7, "waived")],
    )
    assert Path("r.html").read_text("utf-8").count('<circle class="trend"') == 9
    assert (
        "'16K0F3E' -> '11K0F3E'"
        in cli("fix", "emissions.csv", "--reviewed", "reviewed.xlsx", "-o", "f.csv").out
    )


def test_what_users_stored_with_release_1_2_still_opens(cli):
    """The files in cases/version-1.2 stand for users' own. Never regenerate them."""
    shutil.copytree(CASES / "version-1.2", ".", dirs_exist_ok=True)
    run = cli("run", "register.csv", "-o", "r.json")
    findings = json.loads(Path("r.json").read_bytes())["findings"]
    assert (run.status, [(f["rule"], f["status"]) for f in findings]) == (
        0,
        [
            ("register-shrank", "known"),
            ("bandwidth-mismatch", "known"),
            ("bandwidth-unusual", "known"),
            ("class-not-permitted", "waived"),
            ("designator-malformed", "known"),
        ],
    )
    assert "Room 4" in Path("split/Ferries/notice.html").read_text("utf-8")
    cli("fix", "register.csv", "--reviewed", "reviewed.xlsx", "-o", "f.csv")
    assert Path("f.csv").read_text().splitlines()[1:3] == [
        "A,Ferries,16K0F3E,460.1,3000,5000",
        "B,Ferries,11K2F3E,461.2,,",
    ]


def test_what_users_stored_with_release_1_3_still_opens(cli):
    """The files in cases/version-1.3 stand for users' own. Never regenerate them."""
    shutil.copytree(CASES / "version-1.3", ".", dirs_exist_ok=True)
    with Path("register.csv").open("a") as register:
        register.write("A,13,IG,461.3,16K0F3E,3000,2500,,\n")
    cli("run", "register.csv", "-o", "r.json")
    findings = json.loads(Path("r.json").read_bytes())["findings"]
    statuses = [(finding["assignment_id"], finding["status"]) for finding in findings]
    assert statuses == [("11", "waived"), ("12", "known"), ("21", "known"), ("13", "new")]
    cli("fix", "register.csv", "--reviewed", "reviewed.xlsx", "--changes", "c.json")
    changes = json.loads(Path("c.json").read_bytes())["changes"]
    assert [(change["assignment_id"], change["new_value"]) for change in changes] == [("12", "11K0F3E")]


def test_files_that_release_1_4_stored(cli):
    """The files in cases/version-1.4 stand for users' own. Never regenerate them."""
    shutil.copytree(CASES / "version-1.4", ".", dirs_exist_ok=True)
    cli("run", "register.xlsx", "-o", "r.json")
    findings = json.loads(Path("r.json").read_bytes())["findings"]
    statuses = [(finding["licence_id"], finding["status"]) for finding in findings]
    assert statuses == [("A", "known"), ("B", "known"), ("C", "waived")]
    assert len(Path("history.jsonl").read_bytes().splitlines()) == 2
    cli("fix", "register.xlsx", "--reviewed", "reviewed.xlsx", "--changes", "now.json")
    (stored,), (now,) = (
        json.loads(Path(name).read_bytes())["changes"] for name in ("changes.json", "now.json")
    )
    assert stored.items() <= now.items()
