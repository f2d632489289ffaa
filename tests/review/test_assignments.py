"""A finding belongs to one assignment, and a table is paired with its own earlier self."""

import json
import shutil
import tomllib
from pathlib import Path

import polars as pl
import pytest

import spectrum_audit
from tests.support import CASES

HEADER = "licence,frequency_mhz,designator,M,D\n"
BASELINE = ("--baseline", "audit-report/report.json")


def row(licence="A", megahertz=450.1, is_faulty=True):
    return f"{licence},{megahertz},{'16K0F3E' if is_faulty else '11K0F3E'},3000,2500\n"


def report(name="audit-report/report.json"):
    return json.loads(Path(name).read_bytes())


def statuses(key="frequency_hz"):
    return [(finding[key], finding["status"]) for finding in report()["findings"]]


def waive_first(cli):
    return cli("waive", report()["findings"][0]["fingerprint"], "--reason", "measured on site")


def test_a_waiver_is_for_one_assignment(cli, write):
    cli("run", write(HEADER + row()))
    waive_first(cli)
    (waiver,) = tomllib.loads(Path("waivers.toml").read_text())["waiver"]
    assert {"bandwidth-mismatch", "A", "16K0F3E"} <= set(waiver.values())
    run = cli("run", write(HEADER + row() + row(megahertz=460.2)), "--waivers", "waivers.toml")
    assert (run.status, statuses()) == (1, [(450.1e6, "waived"), (460.2e6, None)])


def test_mending_one_assignment_does_not_excuse_its_sibling(cli, write):
    cli("run", write(HEADER + row() + row(megahertz=460.2, is_faulty=False)))
    run = cli("run", write(HEADER + row(is_faulty=False) + row(megahertz=460.2)), *BASELINE)
    assert (run.status, statuses(), len(report()["resolved"])) == (1, [(460.2e6, "new")], 1)


def test_an_assignment_with_an_id_may_change_its_frequency(cli, write):
    header = "assignment_id," + HEADER
    cli("run", write(header + "7," + row()))
    cli("run", write(header + "7," + row(megahertz=460.2) + "8," + row()), *BASELINE)
    assert statuses("assignment_id") == [("7", "known"), ("8", "new")]


def test_a_baseline_without_frequencies_still_matches(cli, write):
    cli("run", write("licence,designator,M,D\nA,16K0F3E,3000,2500\n"))
    assert cli("run", write(HEADER + row()), *BASELINE).status == 0


@pytest.mark.parametrize(("before", "after"), [("1001", "1001.0"), ("0042", "42")])
def test_a_retyped_id_stays_known_and_waived(cli, write, before, after):
    cli("run", write(HEADER + row(before)))
    waive_first(cli)
    assert cli("run", write(HEADER + row(after)), *BASELINE).status == 0
    assert cli("run", "register.csv", "--waivers", "waivers.toml").status == 0
    assert cli("run", write(HEADER + row("420")), "--waivers", "waivers.toml").status == 1


def test_waiving_what_the_report_lacks_is_warned_of(cli, write):
    cli("run", write(HEADER + row()))
    run = cli("waive", "0" * len(report()["findings"][0]["fingerprint"]), "--reason", "why")
    assert "report.json" in run.err
    assert "waivers.toml" in cli("run", "register.csv").err


def test_a_table_is_known_under_the_next_date(cli, write):
    rows = [row(f"L{number}") for number in range(40)]
    cli("run", write(HEADER + "".join(rows), "land_2026-12-21.csv"))
    run = cli("run", write(HEADER + "".join(rows[:2]), "land_2026-12-22.csv"), *BASELINE)
    assert (run.status, report()["resolved"]) == (1, [])


def test_another_table_is_not_taken_for_the_baseline_s(cli, write):
    north = write(HEADER + "".join(row(f"N{number}") for number in range(40)), "north.csv")
    cli("run", north)
    east = write(HEADER + row("E1", is_faulty=False), "east.csv")
    assert (cli("run", east, *BASELINE).status, report()["resolved"]) == (0, [])
    assert cli("run", north, east, *BASELINE).status == 0, "north's findings were carried"


def test_a_program_can_run_a_night(write):
    spectrum_audit.audit(write(HEADER + row())).write("night.json")
    result = spectrum_audit.audit(write(HEADER + row() + row("B")), baseline="night.json")
    assert result.findings["status", "correction"].rows() == [("known", "11K0F3E"), ("new", "11K0F3E")]
    result.write("folder/")
    assert {"report.html", "report.json", "report.xlsx"} <= {path.name for path in Path("folder").iterdir()}


def test_frames_are_joined_and_columns_kept():
    licences = pl.DataFrame({"licence": ["A"], "designator": ["16K0F3E"], "model": ["X1"], "town": ["Hull"]})
    models = pl.DataFrame({"model": ["X1"], "max_mod_freq": [3000], "deviation": [2500]})
    result = spectrum_audit.audit(licences, join=[models], keep=["town"])
    assert result.emissions["verdict", "town"].rows() == [("mismatch", "Hull")]


@pytest.mark.parametrize("stored", [("--baseline", "report.json"), ("--waivers", "waivers.toml")])
def test_what_1_2_knew_stays_known_under_another_rule_or_figure(cli, stored):
    """Release 1.2.0 wrote the report and the waivers in cases/version-1.2-rejudged."""
    shutil.copytree(CASES / "version-1.2-rejudged", ".", dirs_exist_ok=True)
    run = cli("run", "register.csv", *stored, "-o", "tonight.json")
    earlier = {finding["fingerprint"] for finding in report("report.json")["findings"]}
    tonight = report("tonight.json")["findings"]
    assert any(finding["fingerprint"] not in earlier for finding in tonight)
    assert (run.status, {finding["status"] for finding in tonight} - {"known", "waived"}) == (0, set())
