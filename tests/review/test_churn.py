"""Night after night, what is called new and resolved is what is truly new and resolved."""

import itertools
import json
import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest

import spectrum_audit
from tests.support import ROOT, found, seeds

HEADER = "assignment_id,licence,frequency (MHz),designator,M,D\n"
SOUND = "".join(f"X{n},S{n},{160 + n},16K0F3E,3000,5000\n" for n in range(9))
FAULT = "7,A,150,16K0F3E,3000,2500\n"


def report():
    return json.loads(Path("r.json").read_bytes())


@pytest.fixture
def night(cli, write):
    def night(text, *options, header=HEADER):
        against = ["--baseline", "r.json"] * Path("r.json").exists()
        return cli("run", write(header + text + SOUND), "-o", "r.json", "-o", "r.md", *against, *options)

    return night


def outcome():
    lists = ((key, report().get(key, [])) for key in ("findings", "resolved", "not_rechecked"))
    return [
        (f["assignment_id"], f["status"] if key == "findings" else key) for key, own in lists for f in own
    ]


def waive_all(cli):
    cli("waive", report()["findings"][0]["fingerprint"], "--report", "r.json", "--reason", "Seen", "--row", 2)
    return "--waivers", "waivers.toml"


def test_the_summary_and_the_markdown_lead_with_what_is_new(night):
    header = HEADER.replace("\n", ",licensee\n")
    night(FAULT + "8,B,151,16KOF3E,3000,5000\n", "--where", "licence!=Z", header=header)
    out = night(FAULT + "9,C,152.5,16K0F3E,3000,2500,Cabs\n", "--where", "licence!=Z", header=header).out
    counts, new, _, resolved, *_ = out.splitlines()
    assert "1 new, 1 known, 1 resolved" in counts
    assert new.startswith("  New: C (Cabs), 152.5 MHz, assignment 9, row 3: bandwidth-mismatch")
    assert (new.endswith("-> 11K0F3E"), "B, 151 MHz" in resolved) == (True, True)
    assert ("150 MHz" in out, "left out 0" in out, "left out 0" in str(report())) == (False, False, True)
    titles = re.findall("(?m)^## (.*)", Path("r.md").read_text("utf-8"))
    assert (titles[:2], titles[-1]) == (["New", "Removed with their licence"], "Known and waived")


@pytest.mark.parametrize("header", [HEADER, "x,licence,y,designator,M,D\n"])
def test_a_mended_fault_is_resolved_though_another_row_of_its_licence_is_blank(night, header):
    blank = "8,A,151,,,\n"
    night(FAULT + blank, header=header)
    night(FAULT.replace("16K0", "11K0") + blank, header=header)
    assert (len(report()["resolved"]), report()["summary"]["not_rechecked"]) == (1, 0)
    assert night(FAULT + blank, header=header).status == 1


def test_a_fault_whose_own_designator_is_blank_is_carried_until_it_is_back(night):
    night(FAULT)
    for _ in range(2):
        night(FAULT.replace("16K0F3E", ""))
        assert ("7", "not_rechecked") in outcome()
    assert night(FAULT).status == 0


def test_a_sibling_that_was_checked_does_not_resolve_a_row_that_was_not(night):
    sibling = "8,A,151,16K0F3E,3000,5000\n"
    night(FAULT + sibling)
    night(FAULT.replace("2500", "") + sibling)
    assert outcome() == [("7", "not_rechecked")]


@pytest.mark.parametrize("has_baseline", [True, False])
def test_a_waiver_is_unused_only_if_its_row_was_checked(night, cli, has_baseline):
    night(FAULT)
    waivers = waive_all(cli)
    for row, unused in ((FAULT.replace("2500", ""), 0), (FAULT.replace("2500", "5000"), 1)):
        if not has_baseline:
            Path("r.json").unlink()
        assert ("Unused waivers" in night(row, *waivers).out) == bool(unused)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (FAULT.replace("7,", "70,"), [("70", "waived")]),
        (FAULT.replace("150", "155"), [("7", "waived")]),
        (FAULT + FAULT.replace("7,", "8,"), [("7", "waived"), ("8", "new")]),
        (FAULT.replace("7,A,150", "8,A,"), [("8", "new"), ("7", "resolved")]),
    ],
)
def test_a_waiver_follows_its_assignment_and_no_other(night, cli, rows, expected):
    night(FAULT)
    night(rows, *waive_all(cli))
    assert outcome() == expected


def test_a_waiver_does_not_move_to_a_row_that_was_there_beside_it(night, cli):
    twin = FAULT.replace("7,", "8,")
    night(FAULT + twin)
    waivers = waive_all(cli)
    night(FAULT + twin, *waivers)
    night(twin, *waivers)
    assert outcome()[0] == ("8", "known")


def test_rows_that_are_renumbered_with_a_gap_keep_their_own_waivers(night, cli):
    header = HEADER.replace("assignment_id", "id")
    night("1,A,150,16K0F3E,3000,2500\n3,A,151,16K0F3E,3000,2500\n", header=header)
    night("3,A,150,16K0F3E,3000,2500\n1,A,151,16K0F3E,3000,2500\n", *waive_all(cli), header=header)
    assert outcome() == [("3", "waived"), ("1", "known")]


@pytest.mark.parametrize("first", ["16KOF3E", "16K0F3E"])
def test_a_waiver_does_not_cover_the_row_s_second_designator(cli, write, first):
    header = "assignment_id,licence,Designator 1,Frequency 1 (MHz),Designator 2,Frequency 2 (MHz)\n"
    cli("run", write(header + "X1,A1,16KOF3E,150,16K0F3E,160\n"), "-o", "r.json")
    waivers = waive_all(cli)
    assert cli("run", write(header + f"X1,A1,{first},150,16KOF3E,160\n"), *waivers).status == 1


def test_a_file_that_was_not_given_has_not_shrunk_unless_it_is_gone(cli, write):
    Path("registers").mkdir()
    write(HEADER + FAULT + SOUND, "registers/a.csv")
    write(HEADER + SOUND.replace("S", "T"), "registers/b.csv")
    cli("run", "registers/", "-o", "accepted.json")
    assert cli("run", "registers/b.csv", "--baseline", "accepted.json", "-o", "r.json").status == 0
    assert outcome() == [("7", "not_rechecked")]
    Path("registers/a.csv").unlink()
    run = cli("run", "registers/b.csv", "--baseline", "accepted.json")
    assert (run.status, bool(re.search("a.csv.*register-shrank", run.out))) == (1, True)


def test_the_manual_s_hook_is_given_only_registers():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    (pattern,) = re.findall(r"(?m)^ +files: (\S+)", manual)
    names = ["registers/a.csv", "registers/north/b.XLSX", "registers/plan.pdf", "other/a.csv"]
    assert [name for name in names if re.search(pattern, name)] == names[:2]


def test_a_row_with_too_many_settings_is_unchecked_and_the_report_says_so(cli, write):
    lists = "6/12/24/33/45,20/40/80/160/320,7/14/28/40/56,7.2/14.4/28.8/39.6/54"
    header = "designator,roll-off,symbol rate (MBd),bit rate (Mbit/s),channel width (MHz),"
    header += "necessary bandwidth (MHz)"
    run = cli("run", write(f"{header}\n54M0D7W,0.2,{lists}\n54M0D7W,0.2,6/12/24/33/45,,,\n"))
    assert (run.status, "1 verified" in run.out, "at most 256 combinations" in run.out) == (0, True, True)


def test_rows_with_many_settings_are_read_a_few_at_a_time(audit, monkeypatch):
    rows = "".join(f"16K0F3E,3000/2000,{5000 if n % 5 else 1000}/{n + 1}\n" for n in range(30))
    whole = found(audit("designator,M,D\n" + rows))
    monkeypatch.setattr("spectrum_audit.normalise.choices._MOST_ADDED_ROWS", 10)
    assert (found(spectrum_audit.audit("register")), len(whole) >= 6) == (whole, True)


@pytest.mark.parametrize(("quote", "is_named"), [('"', True), ("'", False)])
def test_a_windows_path_in_double_quotes_is_explained(cli, write, quote, is_named):
    write(f"baseline = {quote}C:\\Users\\r.json{quote}\n", "audit.toml")
    assert ("backslash starts an escape" in cli("run", write(HEADER + SOUND)).err) == is_named


@dataclass
class Emission:
    id: int
    licence: int
    megahertz: float
    is_faulty: bool


def export(emissions, cancelled, lost, deviation):
    """Tonight's database. The licences in `lost` are missing from their table."""
    Path("register.db").unlink(missing_ok=True)
    with closing(sqlite3.connect("register.db")) as database, database:
        database.executescript(f"""
            CREATE TABLE licences (id INTEGER PRIMARY KEY, licence_no TEXT, status TEXT);
            CREATE TABLE emissions (id INTEGER PRIMARY KEY, licence_id INTEGER REFERENCES licences (id),
                frequency_mhz REAL, designator TEXT, max_audio_hz INTEGER, {deviation} INTEGER);""")
        for number in set(range(12)) - lost:
            status = "cancelled" if number in cancelled else "active"
            database.execute("INSERT INTO licences VALUES (?, ?, ?)", (number, f"LM-{number}", status))
        for e in emissions:
            row = e.id, e.licence, e.megahertz, 2500 if e.is_faulty else 5000
            database.execute("INSERT INTO emissions VALUES (?, ?, ?, '16K0F3E', 3000, ?)", row)


def test_many_nights_agree_with_a_plain_model(cli):
    for random in seeds(2):
        Path("r.json").unlink(missing_ok=True)
        numbers = itertools.count(1000)
        channels = (150 + step / 40 for step in itertools.count())
        emissions = [Emission(next(numbers), n % 12, next(channels), n % 3 == 0) for n in range(60)]
        cancelled = set()
        known = {}  # by the model's own identity of a row, the id that it was last seen under
        for number, trouble in enumerate(
            [None, *random.sample([None] * 5 + ["lost"] * 3 + ["renamed"] * 2, 10)]
        ):
            # A damaged export of an unchanged register, or a sound one with a few changes.
            for e in random.sample(emissions, 8) if number and not trouble else ():
                change = random.choice(["flip", "flip", "retune", "save", "add", "cancel"])
                if change == "flip":
                    e.is_faulty = not e.is_faulty
                elif change == "retune":
                    e.megahertz = next(channels)
                elif change == "save":
                    e.id = next(numbers)
                elif change == "add":
                    emissions.append(Emission(next(numbers), e.licence, next(channels), True))
                elif len(cancelled) < 2 and random.random() < 0.4:
                    cancelled.add(e.licence)
            lost = set(random.sample(sorted(set(range(12)) - cancelled), 2)) if trouble == "lost" else set()
            export(emissions, cancelled, lost, "swing" if trouble == "renamed" else "deviation_hz")
            against = ["--baseline", "r.json"] * bool(number)
            assert cli("run", "register.db", "--where", "status=active", "-o", "r.json", *against).status < 2
            faulty = {id(e): str(e.id) for e in emissions if e.is_faulty and e.licence not in cancelled}
            if number:
                new = ids_of(f for f in report()["findings"] if f["status"] == "new")
                assert new == sorted(faulty[key] for key in faulty.keys() - known.keys())
                assert ids_of(report()["resolved"]) == sorted(
                    known[key] for key in known.keys() - faulty.keys()
                )
            known = faulty


def ids_of(findings):
    return sorted(f["assignment_id"] for f in findings if f["rule"] == "bandwidth-mismatch")
